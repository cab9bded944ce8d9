// Pointing at something in a frame, to name and track it.
import { get, send } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { ask, noted, textInput, undo } from "../lib/feedback.js";
import { refuseIfTaken } from "./corrections.js";

/** `sides` are left, top, right and bottom, as shares of the frame. @type {(sweep: Sweep, frame: Frame, sides: number[]) => HTMLDialogElement} */
export const askToTrack = (sweep, frame, sides) => {
  const field = textInput();
  const corners = textInput(
    sides.map((share, index) => Math.round(share * (index % 2 ? frame.height : frame.width))).join(", "),
  );
  Object.assign(corners, { pattern: String.raw`\s*\d+(\s*,\s*\d+){3}\s*`, title: "Four numbers, with commas between" });
  /** @type {(name: string, same: boolean) => Promise<void>} */
  const track = async (name, same) => {
    const pixels = corners.value.split(",").map(Number);
    /** @type {Thing} */
    const thing = await send("POST", "/v1/objects", {
      name,
      sweep: sweep.id,
      frame: frame.frame,
      pixels,
      same,
    });
    /** @type {Page<Correction>} */
    const { items } = await get("/v1/corrections", { object: thing.id, limit: 1 });
    await noted(`${thing.title} is tracked now.`, () => undo(items[0].id));
  };
  const fields = [
    h("label", "", "Name", field),
    h("label", "", `Left, top, right and bottom, in ${frame.width} × ${frame.height} pixels`, corners),
  ];
  return ask("Name it and track it", fields, {
    Track: async () => {
      const name = field.value.trim();
      await refuseIfTaken(name, null, (bearer) => track(bearer.title, true));
      return track(name, false);
    },
  });
};

/** Lets a rectangle be dragged while `holder` has the class `pointable`. @type {(holder: HTMLElement, dragged: (sides: number[]) => HTMLDialogElement | null) => void} */
export const allowDragging = (holder, dragged) => {
  holder.addEventListener("pointerdown", (down) => {
    // A finger scrolls the page, unless the button has been pressed.
    if (down.button !== 0 || !holder.matches(down.pointerType === "touch" ? ".pointable.armed" : ".pointable")) return;
    const area = holder.getBoundingClientRect();
    /** @type {(event: PointerEvent) => number[]} */
    const shares = (event) =>
      [(event.clientX - area.left) / area.width, (event.clientY - area.top) / area.height].map((share) =>
        Math.min(Math.max(share, 0), 1),
      );
    const box = holder.appendChild(h("div", "box"));
    const drag = new AbortController();
    let sides = [0, 0, 0, 0];
    holder.setPointerCapture(down.pointerId);
    holder.addEventListener(
      "pointermove",
      (move) => {
        const [from, to] = [shares(down), shares(move)];
        sides = [
          Math.min(from[0], to[0]),
          Math.min(from[1], to[1]),
          Math.max(from[0], to[0]),
          Math.max(from[1], to[1]),
        ];
        box.style.inset = [sides[1], 1 - sides[2], 1 - sides[3], sides[0]].map((share) => `${100 * share}%`).join(" ");
      },
      { signal: drag.signal },
    );
    holder.addEventListener(
      "lostpointercapture",
      () => {
        drag.abort();
        holder.classList.remove("armed");
        if (sides[2] - sides[0] < 0.01 || sides[3] - sides[1] < 0.01) return box.remove();
        dragged(sides)?.addEventListener("close", () => box.remove());
      },
      { signal: drag.signal },
    );
  });
};
