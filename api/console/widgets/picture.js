// Pictures are fetched by script, since an <img> cannot send a token.
import { request } from "../lib/api.js";
import { fill, h, twoLines } from "../lib/dom.js";
import { may, present } from "../lib/site.js";
import { ago, inBrief, inRow, placeName } from "../lib/words.js";

/** @type {(path: string, alt: string, signal?: AbortSignal, query?: Query) => Promise<HTMLImageElement>} */
export const fetchImage = async (path, alt, signal, query) => {
  const address = URL.createObjectURL((await request(path, query, { signal })).body);
  const image = h("img", { alt, src: address, draggable: "false" });
  await image.decode().finally(() => URL.revokeObjectURL(address));
  return image;
};

const watcher = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries) {
    if (!isIntersecting) continue;
    watcher.unobserve(target);
    // Without its picture the initial stays, and the next update tries again.
    fetchImage(target.getAttribute("data-path") ?? "", "").then(
      (image) => fill(target, image),
      () => target.setAttribute("data-key", "failed"),
    );
  }
});

/** It is fetched once it comes into view. @type {(path: string | null, title: string, large?: boolean) => HTMLElement} */
export const picture = (path, title, large = false) => {
  const initial = [...title][0]?.toUpperCase();
  const kept = { "data-key": `${path} ${initial}`, "data-settled": true };
  const holder = h(
    "span",
    { class: large ? "picture large" : "picture", "data-path": path, "aria-hidden": "true", ...kept },
    initial,
  );
  if (path && may("pictures")) watcher.observe(holder);
  return holder;
};

/** @type {(id: string) => string} */
export const objectPage = (id) => `#/objects/${encodeURIComponent(id)}`;

/** Where it probably is, or for want of an answer where it was last seen. @type {(thing: Identity | Answer) => string | null} */
const captionOf = (thing) =>
  "hypotheses" in thing
    ? inBrief(thing)
    : thing.last_seen && `Seen in ${placeName(thing.last_seen.location)}, ${ago(thing.last_seen.time, present())}`;

/** So that it can be matched to its sticker. @type {(thing: Identity) => string | false} */
export const tagOf = ({ tag, title }) => tag !== null && tag !== title && `tag ${tag}`;

/** @type {(thing: Identity, caption?: Child) => Child} */
export const thumbnail = (thing, caption = captionOf(thing)) => [
  picture(thing.picture, thing.title),
  twoLines(h("strong", "", inRow(thing.title, tagOf(thing))), caption),
];

/** @type {(thing: Identity, href?: string, caption?: Child) => HTMLElement} */
export const tile = (thing, href = objectPage(thing.id), caption) =>
  h("a", { class: "card tile", href, "data-key": thing.id }, thumbnail(thing, caption));
