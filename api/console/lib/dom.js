// Elements are only ever made here, and text only ever becomes text nodes.

/** @typedef {Record<string, ((event: Event) => unknown) | undefined>} Listeners */

/** Kept beside the elements, so that `patch` can exchange them. @type {WeakMap<EventTarget, Listeners>} */
const listeners = new WeakMap();
/** Buttons that are still at work on a click, and so take no second one. @type {WeakSet<EventTarget>} */
const working = new WeakSet();

/** @type {(this: EventTarget, event: Event) => Promise<void>} */
async function dispatch(event) {
  if (working.has(this)) return;
  if (event.type === "click") working.add(this);
  try {
    await listeners.get(this)?.[event.type]?.(event);
  } finally {
    working.delete(this);
  }
}

/** @type {(element: Element, wanted: Listeners) => void} */
const listen = (element, wanted) => {
  listeners.set(element, wanted);
  for (const name of Object.keys(wanted)) element.addEventListener(name, dispatch);
};

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string | Record<string, string | number | boolean | null | ((event: never) => unknown)>} settings
 *   A class, or attributes; a function listens for the event of its name.
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, settings = "", ...children) {
  const element = document.createElement(tag);
  /** @type {Listeners} */
  const wanted = {};
  for (const [name, value] of Object.entries(typeof settings === "string" ? { class: settings || null } : settings)) {
    if (typeof value === "function") wanted[name] = /** @type {EventListener} */ (value);
    else if (value !== null && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  listen(element, wanted);
  element.append(...flat(children));
  return element;
}

/** @type {(child: Child) => (Node | string)[]} */
const flat = (child) => (Array.isArray(child) ? child.flatMap(flat) : child ? [child] : []);

/** Whoever uses a keyboard goes on from here, and not from the top of the page. @type {<Target extends Element>(element: Target, change: () => void) => Target} */
const keepingFocus = (element, change) => {
  const focused = element.contains(document.activeElement);
  change();
  if (focused && element instanceof HTMLElement && !element.contains(document.activeElement)) {
    element.tabIndex = -1;
    element.focus({ preventScroll: true });
  }
  return element;
};

/** Puts these very nodes in. @type {<Target extends Element>(element: Target, ...children: Child[]) => Target} */
export const fill = (element, ...children) => keepingFocus(element, () => element.replaceChildren(...flat(children)));

/** @type {(node: Node) => string} */
const kindOf = (node) => (node instanceof HTMLElement ? `${node.tagName} ${node.dataset.key ?? ""}` : "text");

/** @type {(old: Node, fresh: Node) => Node} */
const makeLike = (old, fresh) => {
  if (!(old instanceof HTMLElement && fresh instanceof HTMLElement)) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return old;
  }
  if ("settled" in old.dataset) return old;
  for (const name of new Set([...old.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (value === old.getAttribute(name) || name === "tabindex" || name === "open") continue;
    if (name === "style") old.style.cssText = fresh.style.cssText;
    else if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  listen(old, listeners.get(fresh) ?? {});
  const chosen = fresh instanceof HTMLSelectElement ? fresh.value : "";
  patch(old, [...fresh.childNodes]);
  if (old instanceof HTMLSelectElement) old.value = chosen;
  if (old instanceof HTMLInputElement) old.checked = fresh.hasAttribute("checked");
  return old;
};

/**
 * Makes an element's content like these children, and keeps the nodes that it has, with their focus and scrolling.
 * Nodes are paired by tag, `data-key` and order. One with `data-settled` is left as it is.
 * @type {<Target extends Element>(element: Target, ...children: Child[]) => Target}
 */
export const patch = (element, ...children) =>
  keepingFocus(element, () => {
    const spare = Map.groupBy(element.childNodes, kindOf);
    const wanted = flat(children).map((child) => {
      const fresh = typeof child === "string" ? new Text(child) : child;
      const old = spare.get(kindOf(fresh))?.shift();
      return old ? makeLike(old, fresh) : fresh;
    });
    for (const old of [...spare.values()].flat()) old.remove();
    /** @type {Node | null} */
    let next = element.firstChild;
    for (const node of wanted) {
      if (node === next) next = node.nextSibling;
      else element.insertBefore(node, next);
    }
  });

/** A part of index.html. @type {(selector: string) => HTMLElement} */
export const part = (selector) => /** @type {HTMLElement} */ (document.querySelector(selector));

/** `name` is for those who cannot see what it stands beside. @type {(text: string, click: () => unknown, kind?: string, name?: string) => HTMLButtonElement} */
export const button = (text, click, kind = "", name) =>
  h("button", { type: "button", class: kind, click, "aria-label": name ?? null }, text);

/** A labelled menu of values and their words. @type {(label: string, options: string[][], chosen: string | null, choose: (value: string) => unknown) => HTMLElement} */
export const menu = (label, options, chosen, choose) =>
  h(
    "label",
    "",
    label,
    h(
      "select",
      { change: (/** @type {Event} */ event) => choose(/** @type {HTMLSelectElement} */ (event.target).value) },
      options.map(([value, words]) => h("option", { value, selected: value === chosen }, words ?? value)),
    ),
  );

/** Text with `code` in it. @type {(text: string | undefined) => Child} */
export const prose = (text) => text?.split("`").map((piece, index) => (index % 2 ? h("code", "", piece) : piece));

/** A list item with a name and its value. @type {(name: string, value: Child) => HTMLElement} */
export const fact = (name, value) => h("li", "", h("span", "grow", name), h("span", "faint aside", value));

/** @type {(href: string, ...children: Child[]) => HTMLAnchorElement} */
export const link = (href, ...children) => h("a", { href }, children);

/** @type {(title: string, ...children: Child[]) => HTMLElement} */
export const card = (title, ...children) =>
  h("section", { class: "card stack close", "data-key": title }, h("h2", "", title), children);

/** A list item's text. @type {(first: Child, second: Child) => HTMLElement} */
export const twoLines = (first, second) => h("span", "grow", first, h("small", "", second));

/** @type {(share: number) => HTMLElement} */
export const meter = (share) => {
  const bar = h("span");
  bar.style.width = `${100 * Math.min(share, 1)}%`;
  return h("span", "meter", bar);
};

/** The value of a colour in base.css. @type {(name: string) => string} */
export const themeColor = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** Hands out signals, each of which aborts the one before. @type {(outer: AbortSignal) => () => AbortSignal} */
export const turns = (outer) => {
  let latest = new AbortController();
  outer.addEventListener("abort", () => latest.abort());
  return () => {
    latest.abort();
    latest = new AbortController();
    if (outer.aborted) latest.abort();
    return latest.signal;
  };
};

/** Ends early, by throwing, if the signal is aborted. @type {(milliseconds: number, signal: AbortSignal) => Promise<void>} */
export const pause = async (milliseconds, signal) => {
  await new Promise((resolve) => setTimeout(resolve, milliseconds));
  signal.throwIfAborted();
};
