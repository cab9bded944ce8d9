// Drawing and editing the outline of a room, by pointer on the map or as numbers.
import { find, get, route, send } from "../lib/api.js";
import { button, fill, h, themeColor } from "../lib/dom.js";
import { ask, noted, textInput, toast } from "../lib/feedback.js";
import { atPresent, refresh, roomLike } from "../lib/site.js";
import { counted, the } from "../lib/words.js";
import { holds } from "./viewport.js";

/** @import {Floor} from "./floor.js" */

/** @type {(point: XY, from: XY, to: XY) => number} */
const detour = (point, from, to) =>
  Math.hypot(point[0] - from[0], point[1] - from[1]) +
  Math.hypot(point[0] - to[0], point[1] - to[1]) -
  Math.hypot(from[0] - to[0], from[1] - to[1]);

/** Whether the ends of one side lie left and right of another. @type {(side: XY[], other: XY[]) => boolean} */
const straddles = (side, [[x, y], [toX, toY]]) =>
  side.map(([u, v]) => (toX - x) * (v - y) - (toY - y) * (u - x)).reduce((a, b) => a * b) < 0;

/** @type {(polygon: XY[]) => boolean} */
const crossesItself = (polygon) => {
  const sides = polygon.map((corner, index) => [corner, polygon[(index + 1) % polygon.length]]);
  return sides.some((side) => sides.some((other) => straddles(side, other) && straddles(other, side)));
};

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

/** @type {(name: string) => Promise<void>} */
export const undoOutline = async (name) => {
  await send("POST", route("locations", name, "undo-outline"));
  toast(`The last outline of ${the(name)} is undone.`);
  await refresh();
};

/** @type {(things: {title: string}[], consequence: string) => Child} */
const thingsThat = (things, consequence) => {
  const titles = things.slice(0, 8).map((thing) => thing.title);
  if (things.length > titles.length) titles.push(`and ${things.length - titles.length} more`);
  return things.length > 0 && h("p", "", `${counted(things.length, "thing")} ${consequence}: ${titles.join(", ")}.`);
};

/** What a new outline would do to the things that are known. @type {(floor: Floor, room: Room | null, corners: XY[]) => Promise<Child[]>} */
const harmOf = async (floor, room, corners) => {
  /** @type {{objects: Content[]}} */
  const { objects } = room ? await get(route("locations", room.name), atPresent()) : { objects: [] };
  const lost = objects
    .filter(({ position }) => position && !holds(corners, position))
    .sort((a, b) => Number(b.name !== null) - Number(a.name !== null));
  const taken = floor.spots.filter((spot) => spot.location !== room?.name && holds(corners, spot.position));
  return [
    thingsThat(lost, "would be outside it, and may vanish from answers"),
    thingsThat(taken, "of other rooms would be inside it, and may count as this room's"),
  ].filter(Boolean);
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
  const problem = h("p", { class: "bad", role: "alert" });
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
  view.element.classList.add("editing");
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
    view.element.classList.remove("editing");
    floor.overlay = null;
    view.redraw();
    done(saved);
  };
  const store = async () => {
    /** @type {Room} */
    const saved = await send(
      "PUT",
      route("locations", name.value.trim()),
      { polygon: corners, map: floor.map },
      { wait: true },
    );
    await noted(`The outline of ${the(saved.name)} is saved.`, () => undoOutline(saved.name));
    finish(saved.name);
  };
  /** @type {(field: HTMLInputElement | HTMLTextAreaElement, complaint: string) => void} */
  const refuse = (field, complaint) => {
    fill(problem, complaint);
    field.focus();
  };
  /** @type {(event: Event) => Promise<unknown>} */
  const save = async (event) => {
    event.preventDefault();
    fill(problem);
    if (corners.length < 3 || !corners.every((corner) => corner.length === 2 && corner.every(Number.isFinite)))
      return refuse(numbers, "An outline needs three corners or more, each with two numbers, such as 1.5, 2.");
    if (crossesItself(corners))
      return refuse(
        numbers,
        "Two sides of the outline cross. Move a corner, or clear it and go round the room in order.",
      );
    /** @type {Room | null} */
    const known = room ? null : await find(route("locations", name.value.trim()));
    const namesake = !room && roomLike(known?.name ?? name.value.trim());
    if (namesake)
      return refuse(
        name,
        `That is the name, or an earlier name, of ${the(namesake.name)}. Choose another, or cancel and edit that room.`,
      );
    const harm = await harmOf(floor, room, corners);
    return harm.length > 0 ? ask("Save this outline?", harm, { "Save anyway": store }) : store();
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
    h("p", "faint", "Tap the map to add a corner. Drag a corner to move it, or tap it to remove it."),
    !room && h("label", "", "Name", name),
    h("label", "", "Corners, as x and y in metres", numbers),
    problem,
    h(
      "div",
      "row",
      h("button", "primary", "Save"),
      button("Clear", clear),
      button("Cancel", () => finish(null)),
    ),
  );
}
