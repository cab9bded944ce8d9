// Elements are only ever made here, and text only ever becomes text nodes.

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
  for (const [name, value] of Object.entries(typeof settings === "string" ? { class: settings || null } : settings)) {
    if (typeof value === "function") element.addEventListener(name, /** @type {EventListener} */ (value));
    else if (value !== null && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  return fill(element, children);
}

/** @type {(child: Child) => (Node | string)[]} */
const flat = (child) => (Array.isArray(child) ? child.flatMap(flat) : child ? [child] : []);

/** @type {<Target extends Element>(element: Target, ...children: Child[]) => Target} */
export const fill = (element, ...children) => {
  const focused = element.contains(document.activeElement);
  element.replaceChildren(...flat(children));
  // Whoever uses a keyboard goes on from here, and not from the top of the page.
  if (focused && element instanceof HTMLElement && !element.contains(document.activeElement)) {
    element.tabIndex = -1;
    element.focus({ preventScroll: true });
  }
  return element;
};

/** A part of index.html. @type {(selector: string) => HTMLElement} */
export const part = (selector) => /** @type {HTMLElement} */ (document.querySelector(selector));

/** @type {(text: string, click: () => unknown, kind?: string) => HTMLButtonElement} */
export const button = (text, click, kind = "") => h("button", { type: "button", class: kind, click }, text);

/** @type {(href: string, ...children: Child[]) => HTMLAnchorElement} */
export const link = (href, ...children) => h("a", { href }, children);

/** @type {(title: string, ...children: Child[]) => HTMLElement} */
export const card = (title, ...children) => h("section", "card stack close", h("h2", "", title), children);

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
