// What a page remembers for when the reader comes back to it.

/** @typedef {{scroll: number, values: Map<string, unknown>}} Entry */

/** By the key in the browser's own entry. A reload forgets them. @type {Map<string, Entry>} */
const entries = new Map();
/** @type {Entry | undefined} */
let current;
history.scrollRestoration = "manual";

/** To be called when the address has changed. Gives how far that page had been scrolled. @type {() => number} */
export const arrive = () => {
  if (current) current.scroll = scrollY;
  if (!entries.has(history.state)) {
    history.replaceState(`${performance.timeOrigin} ${entries.size}`, "");
    entries.set(history.state, { scroll: 0, values: new Map() });
  }
  current = entries.get(history.state);
  return current?.scroll ?? 0;
};

/** The value that this page had under this name, or else the fresh one. @template Value @param {string} name @param {Value} fresh @returns {Value} */
export const kept = (name, fresh) => {
  if (!current?.values.has(name)) current?.values.set(name, fresh);
  return /** @type {Value} */ (current?.values.get(name) ?? fresh);
};

/** For another view of the same page. @type {(address: string) => void} */
export const setAddress = (address) => history.replaceState(history.state, "", address);

/** Likewise, but Back leads to the view before. @type {(address: string) => void} */
export const addAddress = (address) => {
  history.pushState(null, "", address);
  arrive();
};
