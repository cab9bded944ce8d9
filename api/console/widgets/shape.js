// An object in 3D: its points at once, and its mesh when that has been made.
import { get, Refusal, request, route } from "../lib/api.js";
import { button, card, fill, h } from "../lib/dom.js";
import { may } from "../lib/site.js";
import { counted, percent } from "../lib/words.js";
import { cloud } from "./cloud.js";
import { mesh } from "./mesh.js";

/** @type {(id: string, format: string) => Promise<void>} */
const download = async (id, format) => {
  const href = URL.createObjectURL((await request(route("objects", id, "mesh"), { format })).body);
  h("a", { href, download: `${id}.${format}` }).click();
  URL.revokeObjectURL(href);
};

/** @type {(shape: Shape) => string} */
const captionOf = ({ views, stays, seen, prior }) =>
  `From ${counted(views, "view")} in ${counted(stays, "place")}. ` +
  (prior
    ? `Blue was seen (${percent(seen)}); orange is a guess, from the usual ${prior}.`
    : "It has only the sides that were seen.");

/** @type {(id: string, holder: HTMLElement, points: Child, signal: AbortSignal) => Promise<void>} */
const addMesh = async (id, holder, points, signal) => {
  /** @type {Shape} */
  const shape = await get(route("objects", id, "shape"), {}, signal);
  const ply = await (await request(route("objects", id, "mesh"), { format: "ply" }, { signal })).body.arrayBuffer();
  const surface = [mesh(ply, signal), h("small", "", captionOf(shape))];
  const shown = h("div", "stack close", surface);
  /** @type {HTMLButtonElement} */
  const toggle = button("Points", () => {
    const toPoints = toggle.textContent === "Points";
    fill(shown, toPoints ? points : surface);
    toggle.textContent = toPoints ? "Mesh" : "Points";
  });
  fill(
    holder,
    shown,
    h(
      "div",
      "row",
      toggle,
      button("Save glTF", () => download(id, "glb")),
      button("Save PLY", () => download(id, "ply")),
    ),
  );
};

/** @type {(thing: Thing, signal: AbortSignal) => Promise<HTMLElement | null>} */
export const shapeOf = async (thing, signal) => {
  const path =
    thing.picture?.replace(/\/picture$/, "") ??
    (thing.last_seen?.detection && route("detections", thing.last_seen.detection));
  if (!path || !may("pictures")) return null;
  /** @type {{points: XYZ[], colors: XYZ[]}} */
  const { points, colors } = await get(path, {}, signal);
  if (points.length === 0) return null;
  const dots = [cloud(points, colors, signal), h("small", "", "The side that the camera saw. Drag to turn it.")];
  const holder = h("div", "stack close", dots);
  addMesh(thing.id, holder, dots, signal).catch((error) => {
    if (!(error instanceof Refusal) || error.status !== 404) throw error;
  });
  return card("Shape", holder);
};
