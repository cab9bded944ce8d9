// Pictures are fetched by script, since an <img> cannot send a token.
import { request } from "../lib/api.js";
import { fill, h, twoLines } from "../lib/dom.js";
import { may, present } from "../lib/site.js";
import { ago } from "../lib/words.js";

/** @type {(path: string, alt: string, signal?: AbortSignal, query?: Query) => Promise<HTMLImageElement>} */
export const fetchImage = async (path, alt, signal, query) => {
  const address = URL.createObjectURL(await (await request(path, query, { signal })).blob());
  const image = h("img", { alt, src: address, draggable: "false" });
  await image.decode().finally(() => URL.revokeObjectURL(address));
  return image;
};

const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (!isIntersecting) continue;
    watcher.unobserve(target);
    // Without its picture, the initial stays.
    fetchImage(target.getAttribute("data-path") ?? "", "").then(
      (image) => fill(target, image),
      () => undefined,
    );
  }
});

/** It is fetched once it comes into view. @type {(path: string | null, title: string, large?: boolean) => HTMLElement} */
export const picture = (path, title, large = false) => {
  const holder = h(
    "span",
    { class: large ? "picture large" : "picture", "data-path": path, "aria-hidden": "true" },
    [...title][0]?.toUpperCase(),
  );
  if (path && may("pictures")) watcher.observe(holder);
  return holder;
};

/** @type {(id: string) => string} */
export const objectPage = (id) => `#/objects/${encodeURIComponent(id)}`;

/** @type {(thing: Identity) => Child} */
export const thumbnail = (thing) => [
  picture(thing.picture, thing.title),
  twoLines(
    h("strong", "", thing.title),
    thing.last_seen && `${thing.last_seen.location}, ${ago(thing.last_seen.time, present())}`,
  ),
];

/** @type {(thing: Identity, href?: string) => HTMLElement} */
export const tile = (thing, href = objectPage(thing.id)) => h("a", { class: "card tile", href }, thumbnail(thing));
