// The daemon's public API. Paths are relative, so that a proxy may serve it all under a prefix.

const TOKEN = "lastseen-token";

export class Refusal extends Error {
  /** @param {number} status 0 if nothing answered. @param {string} detail */
  constructor(status, detail) {
    super(detail.charAt(0).toUpperCase() + detail.slice(1));
    this.status = status;
  }
}

/** @type {(token: string | null, remember?: boolean) => void} */
export const keepToken = (token, remember = false) => {
  for (const storage of [sessionStorage, localStorage]) storage.removeItem(TOKEN);
  if (token) (remember ? localStorage : sessionStorage).setItem(TOKEN, token);
};

/** A path from its parts, which may be any text. @type {(...parts: (string | number)[]) => string} */
export const route = (...parts) => `/v1/${parts.map(encodeURIComponent).join("/")}`;

/** @type {(path: string, query?: Query, options?: RequestInit) => Promise<Response>} */
export const request = async (path, query = {}, options = {}) => {
  const given = Object.entries(query).flatMap(([name, value]) =>
    value === null || value === undefined ? [] : [[name, String(value)]],
  );
  const token = sessionStorage.getItem(TOKEN) ?? localStorage.getItem(TOKEN);
  const reply = await fetch(`.${path}${given.length ? "?" : ""}${new URLSearchParams(given)}`, {
    ...options,
    headers: token ? { Authorization: `Bearer ${token}` } : {},
  }).catch((/** @type {unknown} */ error) => {
    throw error instanceof DOMException && error.name === "AbortError"
      ? error
      : new Refusal(0, "the daemon does not answer");
  });
  if (reply.ok) return reply;
  const problem = await reply.json().catch(() => ({}));
  throw new Refusal(reply.status, problem.detail ?? `the daemon answered ${reply.status}`);
};

/** @type {<Reply>(path: string, query?: Query, signal?: AbortSignal) => Promise<Reply>} */
export const get = async (path, query, signal) => (await request(path, query, { signal })).json();

/** @type {<Reply>(method: string, path: string, body?: object, query?: Query) => Promise<Reply>} */
export const send = async (method, path, body = {}, query = {}) =>
  (await request(path, query, { method, body: JSON.stringify(body) })).json();

/**
 * All the items of a list.
 * @template Item
 * @param {string} path @param {Query} query @param {AbortSignal} signal
 * @param {(items: Item[]) => void} [progress] Given those so far, after each page.
 * @returns {Promise<Item[]>}
 */
export async function all(path, query, signal, progress) {
  /** @type {Item[]} */
  const items = [];
  /** @type {string | null} */
  let cursor = null;
  do {
    /** @type {Page<Item>} */
    const page = await get(path, { limit: 1000, ...query, cursor }, signal);
    items.push(...page.items);
    progress?.(items);
    cursor = page.next;
  } while (cursor);
  return items;
}
