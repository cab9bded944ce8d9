// Drawing and editing the outline of a room, by pointer on the map or as numbers.
import { route, send } from "../lib/api.js";
import { button, h, themeColor } from "../lib/dom.js";
import { textInput, toast } from "../lib/feedback.js";

/** @import {Floor} from "./floor.js" */

/** @type {(point: XY, from: XY, to: XY) => number} */
const detour = (point, from, to) =>
  Math.hypot(point[0] - from[0], point[1] - from[1]) +
  Math.hypot(point[0] - to[0], point[1] - to[1]) -
  Math.hypot(from[0] - to[0], from[1] - to[1]);

/** What sweeps have seen has many corners that barely bend it. @type {(polygon: XY[]) => XY[]} */
const simplified = (polygon) => {
  const bends = polygon.map((corner, index) =>
    detour(corner, polygon[(index || polygon.length) - 1], polygon[(index + 1) % polygon.length]),
  );
  const least = Math.min(...bends);
  return polygon.length > 4 && least < 0.08
    ? simplified(polygon.filter((_, index) => index !== bends.indexOf(least)))
    : polygon;
};

/**
 * Takes over the floor's pointer until it is saved or cancelled.
 * @param {Floor} floor @param {Room | null} room Null for a new one.
 * @param {(saved: string | null) => void} done
 * @returns {HTMLElement}
 */
export function outlineEditor(floor, room, done) {
  const { view } = floor;
  const { onTap, onGrab } = view;
  let corners = room?.polygon_given ? (room.polygon ?? []).slice() : simplified(room?.polygon ?? []);
  // A new outline is drawn in order; a corner that is added to a finished one goes into the nearest side.
  let drawing = corners.length === 0;
  const name = textInput(room?.name);
  const numbers = h("textarea", { rows: 6, spellcheck: "false" });
  const changed = () => {
    numbers.value = corners.map((corner) => corner.map((value) => value.toFixed(2)).join(", ")).join("\n");
    view.redraw();
  };
  /** @type {(pixel: XY) => number} */
  const cornerAt = ([u, v]) => corners.map(view.toPixel).findIndex(([x, y]) => Math.hypot(x - u, y - v) < 14);

  numbers.addEventListener("input", () => {
    corners = numbers.value
      .split("\n")
      .filter((line) => line.trim())
      .map(
        (line) =>
          /** @type {XY} */ (
            line
              .trim()
              .split(/[\s,;]+/)
              .map(Number)
          ),
      );
    view.redraw();
  });
  view.onGrab = (pixel) => {
    const index = cornerAt(pixel);
    if (index < 0) return null;
    return (to) => {
      corners[index] = view.toFloor(to);
      changed();
    };
  };
  view.onTap = (pixel) => {
    const point = view.toFloor(pixel);
    const detours = corners.map((corner, index) => detour(point, corner, corners[(index + 1) % corners.length]));
    if (cornerAt(pixel) >= 0) corners.splice(cornerAt(pixel), 1);
    else corners.splice(drawing ? corners.length : detours.indexOf(Math.min(...detours)) + 1, 0, point);
    changed();
  };
  floor.overlay = (context) => {
    context.strokeStyle = context.fillStyle = themeColor("accent");
    context.lineWidth = 2.5;
    context.stroke(floor.path(corners));
    for (const [u, v] of corners.map(view.toPixel)) context.fillRect(u - 6, v - 6, 12, 12);
  };

  /** @type {(saved: string | null) => void} */
  const finish = (saved) => {
    Object.assign(view, { onTap, onGrab });
    floor.overlay = null;
    view.redraw();
    done(saved);
  };
  /** @type {(event: Event) => Promise<void>} */
  const save = async (event) => {
    event.preventDefault();
    if (!room && floor.rooms.some((other) => other.name === name.value))
      return toast("There is a room of that name. Choose it to edit its outline.");
    await send("PUT", route("locations", name.value), { polygon: corners, map: floor.map }, { wait: true });
    toast("The outline is saved.");
    finish(name.value);
  };
  const clear = () => {
    [corners, drawing] = [[], true];
    changed();
  };
  changed();
  return h(
    "form",
    { class: "stack close", submit: save },
    h("h2", "", room ? `Outline of ${room.name}` : "New room"),
    h("p", "faint", "Click the map to add a corner. Drag a corner to move it, or click it to remove it."),
    !room && h("label", "", "Name", name),
    h("label", "", "Corners, as x and y in metres", numbers),
    h(
      "div",
      "row",
      h("button", "primary", "Save"),
      button("Clear", clear),
      button("Cancel", () => finish(null)),
    ),
  );
}
