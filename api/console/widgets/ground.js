// What lies under everything on a map: its floor plan, or else each room as the camera last saw it from above.
import { Refusal, request, route } from "../lib/api.js";
import { may } from "../lib/site.js";
import { boundsOf } from "./viewport.js";

/** @import {Viewport} from "./viewport.js" */
/** @typedef {{sweep: string, image?: OffscreenCanvas, bounds: number[]}} TopView */

const MOST_TOP_VIEWS = 200;
/** @type {Map<string, TopView>} */
const topViews = new Map();
let fetching = false;

/** Draws a picture anew, with the opacity that `opacity` gives each pixel. @type {(reply: {body: Blob}, opacity: (red: number) => number, ink?: number) => Promise<OffscreenCanvas>} */
const cutOut = async (reply, opacity, ink) => {
  const bitmap = await createImageBitmap(reply.body);
  const canvas = new OffscreenCanvas(bitmap.width, bitmap.height);
  const context = /** @type {OffscreenCanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.drawImage(bitmap, 0, 0);
  const image = context.getImageData(0, 0, canvas.width, canvas.height);
  for (let i = 0; i < image.data.length; i += 4) {
    image.data[i + 3] = opacity(image.data[i]);
    if (ink) image.data.fill(ink, i, i + 3);
  }
  context.putImageData(image, 0, 0);
  return canvas;
};

/** Walls become grey ink on nothing, which suits a light page and a dark one. @type {(plan: FloorPlan, signal: AbortSignal) => Promise<OffscreenCanvas>} */
export const fetchPlan = async (plan, signal) =>
  cutOut(await request(plan.picture, {}, { signal }), (red) => (red < 128 ? 255 : (255 - red) / 2), 120);

/** @type {(context: CanvasRenderingContext2D, view: Viewport, plan: FloorPlan, image: OffscreenCanvas) => void} */
export const drawPlan = (context, view, plan, image) => {
  const size = plan.resolution * view.scale;
  context.save();
  context.translate(...view.toPixel([plan.x, plan.y]));
  context.rotate(-plan.yaw);
  context.drawImage(image, 0, -plan.height * size, plan.width * size, plan.height * size);
  context.restore();
};

/** One at a time, since each takes the daemon a moment. @type {(room: Room, sweep: string, view: Viewport) => Promise<void>} */
const fetchTopView = async (room, sweep, view) => {
  fetching = true;
  /** @type {TopView} */
  const found = { sweep, bounds: [] };
  try {
    const reply = await request(route("locations", room.name, "picture"));
    found.bounds = (reply.headers.get("Lastseen-Bounds") ?? "").split(",").map(Number);
    found.image = await cutOut(reply, (red) => (red === 0 ? 0 : 255));
  } catch (error) {
    // A room without images has only its outline.
    if (error instanceof Refusal && error.passes) setTimeout(() => topViews.delete(room.name), 5000);
  }
  if (topViews.size >= MOST_TOP_VIEWS) topViews.clear();
  topViews.set(room.name, found);
  fetching = false;
  view.redraw();
};

/** Also fetches those that are missing, if they would be large enough to make out. @type {(context: CanvasRenderingContext2D, view: Viewport, rooms: Room[]) => void} */
export const drawTopViews = (context, view, rooms) => {
  if (rooms.length > 40 || !may("pictures")) return;
  for (const room of rooms) {
    const known = topViews.get(room.name);
    const [left, , right] = boundsOf(room.polygon ?? []);
    if (room.last_sweep && known?.sweep !== room.last_sweep.id && !fetching && (right - left) * view.scale > 40)
      fetchTopView(room, room.last_sweep.id, view);
    if (!known?.image) continue;
    const [x0, y0, x1, y1] = known.bounds;
    context.globalAlpha = 0.45;
    context.drawImage(known.image, ...view.toPixel([x0, y1]), (x1 - x0) * view.scale, (y1 - y0) * view.scale);
    context.globalAlpha = 1;
  }
};
