// The daemon's public API. Paths are relative, so that a proxy may serve it all under a prefix.

const TOKEN = "lastseen-token";
const PATIENCE = 30_000;

export class Refusal extends Error {
  /** @param {number} status 0 if nothing answered. @param {string} detail @param {WayOut} [wayOut] */
  constructor(status, detail, wayOut) {
    super(detail);
    this.status = status;
    this.wayOut = wayOut;
  }

  /** Whether the same request may succeed later. */
  get passes() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

/** @type {(error: unknown) => never} */
const unanswered = (error) => {
  throw error instanceof DOMException && error.name === "AbortError" ? error : new Refusal(0, "no answer");
};

/** @type {(token: string | null, remember?: boolean) => void} */
export const keepToken = (token, remember = false) => {
  for (const storage of [sessionStorage, localStorage]) storage.removeItem(TOKEN);
  if (token) (remember ? localStorage : sessionStorage).setItem(TOKEN, token);
};

/** A path from its parts, which may be any text. @type {(...parts: (string | number)[]) => string} */
export const route = (...parts) => `/v1/${parts.map(encodeURIComponent).join("/")}`;

/** With the whole body, since a connection may also break in the middle of that. @type {(path: string, query?: Query, options?: RequestInit) => Promise<{body: Blob, headers: Headers}>} */
export const request = async (path, query = {}, { signal, ...options } = {}) => {
  const given = Object.entries(query).flatMap(([name, value]) =>
    value === null || value === undefined ? [] : [[name, String(value)]],
  );
  const token = sessionStorage.getItem(TOKEN) ?? localStorage.getItem(TOKEN);
  const reply = await fetch(`.${path}${given.length ? "?" : ""}${new URLSearchParams(given)}`, {
    ...options,
    signal: signal && AbortSignal.any([signal, AbortSignal.timeout(PATIENCE)]),
    headers: token ? { Authorization: `Bearer ${token}` } : {},
  }).catch(unanswered);
  if (reply.ok) return { body: await reply.blob().catch(unanswered), headers: reply.headers };
  const problem = await reply.json().catch(() => ({}));
  throw new Refusal(reply.status, problem.detail ?? `the reply was ${reply.status}`);
};

/** @type {<Reply>(path: string, query: Query | undefined, options: RequestInit) => Promise<Reply>} */
const json = async (path, query, options) => {
  const text = await (await request(path, query, options)).body.text();
  options.signal?.throwIfAborted();
  try {
    return JSON.parse(text);
  } catch (error) {
    return unanswered(error); // As from the sign-in page of a guest Wi-Fi.
  }
};

/** @type {<Reply>(path: string, query?: Query, signal?: AbortSignal) => Promise<Reply>} */
export const get = (path, query, signal) => json(path, query, { signal });

/** @type {<Reply>(method: string, path: string, body?: object, query?: Query) => Promise<Reply>} */
export const send = (method, path, body = {}, query = {}) => json(path, query, { method, body: JSON.stringify(body) });

/**
 * The first `count` items of a list, and whether there are more.
 * @template Item
 * @param {string} path @param {Query} query @param {number} count @param {AbortSignal} signal
 * @returns {Promise<{items: Item[], more: boolean}>}
 */
export async function first(path, query, count, signal) {
  /** @type {Item[]} */
  const items = [];
  /** @type {string | null} */
  let cursor = null;
  do {
    /** @type {Page<Item>} */
    const page = await get(path, { ...query, limit: Math.min(count - items.length, 1000), cursor }, signal);
    items.push(...page.items);
    cursor = page.next;
  } while (cursor && items.length < count);
  return { items, more: Boolean(cursor) };
}

/** @template Item @param {string} path @param {Query} query @param {AbortSignal} signal @returns {Promise<Item[]>} */
export const all = async (path, query, signal) =>
  /** @type {Item[]} */ ((await first(path, query, Infinity, signal)).items);

/** Null if there is no such thing. @template Reply @param {string} path @returns {Promise<Reply | null>} */
export const find = (path) =>
  /** @type {Promise<Reply>} */ (get(path)).catch((error) => {
    if (error instanceof Refusal && error.status === 404) return null;
    throw error;
  });
