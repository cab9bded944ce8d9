// A list that grows by a page at a time.
import { get } from "../lib/api.js";
import { button, h } from "../lib/dom.js";

/**
 * @template Item
 * @param {HTMLElement} list @param {string} path @param {Query} query @param {AbortSignal} signal
 * @param {(item: Item) => HTMLElement} show
 * @returns {Promise<HTMLElement | null>} Null if there are no items.
 */
export async function paged(list, path, query, signal, show) {
  /** @type {string | null} */
  let cursor = null;
  const extend = async () => {
    more.disabled = true;
    /** @type {Page<Item>} */
    const page = await get(path, { ...query, cursor }, signal).finally(() => (more.disabled = false));
    list.append(...page.items.map(show));
    cursor = page.next;
    footer.hidden = !cursor;
  };
  /** @type {HTMLButtonElement} */
  const more = button("Show more", () => {
    list.classList.add("extended");
    return extend();
  });
  const footer = h("div", "", more);
  await extend();
  return list.firstChild ? h("div", "stack close", list, footer) : null;
}

/**
 * Puts new content in, unless it is the same, or the reader is at work in the old.
 * @type {(holder: HTMLElement, content: HTMLElement) => void}
 */
export const renew = (holder, content) => {
  const busy = holder.querySelector(".extended, a:focus-visible");
  if (!busy && holder.textContent !== content.textContent) holder.replaceChildren(content);
};
