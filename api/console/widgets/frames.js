// A sweep's frames beside those of the sweep before, and pointing at something in one.
import { get, route, send } from "../lib/api.js";
import { button, fill, h, turns } from "../lib/dom.js";
import { ask, noted, textInput } from "../lib/feedback.js";
import { may } from "../lib/site.js";
import { counted } from "../lib/words.js";
import { fetchImage } from "./picture.js";

/** The colours that the daemon marks detections with. */
const KEY = { "Has come": "#28dc3c", "Is gone later": "#ff3c32", "Still there": "#ffdc1e", "Pointed at": "#4696ff" };

/** @type {(sweep: Sweep, frame: Frame, pixels: number[]) => HTMLDialogElement} */
const askToTrack = (sweep, frame, pixels) => {
  const name = textInput();
  const corners = textInput(pixels.map(Math.round).join(", "));
  const fields = [
    h("label", "", "Name", name),
    h("label", "", `Left, top, right and bottom, in ${frame.width} × ${frame.height} pixels`, corners),
  ];
  return ask("Name it and track it", "Track", fields, async () => {
    await send("POST", "/v1/objects", {
      name: name.value.trim(),
      sweep: sweep.id,
      frame: frame.frame,
      pixels: corners.value.split(",").map(Number),
    });
    /** @type {Page<Correction>} */
    const latest = await get("/v1/corrections", { limit: 20 });
    await noted(
      `${name.value} is tracked now.`,
      latest.items.find((each) => each.name === name.value.trim()) ?? { id: 0 },
    );
  });
};

/** @type {(holder: HTMLElement, sweep: Sweep, frame: () => Frame) => void} */
const allowPointing = (holder, sweep, frame) => {
  holder.classList.add("pointable");
  holder.addEventListener("pointerdown", (down) => {
    // A finger scrolls the page, unless the button has been pressed.
    if (down.button !== 0 || (down.pointerType === "touch" && !holder.classList.contains("armed"))) return;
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
        const { width, height } = frame();
        askToTrack(
          sweep,
          frame(),
          sides.map((share, index) => share * (index % 2 ? height : width)),
        ).addEventListener("close", () => box.remove());
      },
      { signal: drag.signal },
    );
  });
};

/** `update` draws the marks again. @type {(sweep: Sweep, found: Frames, signal: AbortSignal) => {element: HTMLElement, update: () => Promise<void>}} */
export const frameViewer = (sweep, { frames, sweep_before: earlier }, signal) => {
  const [before, after] = [h("div", "frame"), h("div", "frame")];
  const most = frames.reduce((best, frame) => (frame.changes > best.changes ? frame : best));
  const choice = h(
    "select",
    { "aria-label": "Frame", change: () => update() },
    frames.map((frame) =>
      h(
        "option",
        { selected: frame === most },
        `Frame ${frame.frame}${frame.changes ? `: ${counted(frame.changes, "change")}` : ""}`,
      ),
    ),
  );
  const current = () => frames[choice.selectedIndex];
  const turn = turns(signal);

  const update = async () => {
    const latest = turn();
    const frame = current();
    /** @type {(holder: HTMLElement, id: string, number: number, alt: string) => Promise<void>} */
    const show = async (holder, id, number, alt) => {
      if (!holder.firstChild) holder.style.aspectRatio = `${frame.width} / ${frame.height}`;
      fill(holder, await fetchImage(route("sweeps", id, "frames", number, "picture"), alt, latest)).style.aspectRatio =
        "";
    };
    await Promise.all([
      show(after, sweep.id, frame.frame, "This sweep"),
      earlier && show(before, earlier, frame.frame_before ?? 0, "The sweep before"),
    ]);
  };
  /** @type {(by: number) => Promise<void>} */
  const step = (by) => {
    choice.selectedIndex = (choice.selectedIndex + by + frames.length) % frames.length;
    return update();
  };
  /** @type {(event: PointerEvent) => void} */
  const begin = (event) => {
    const { width, height } = current();
    if (event.detail === 0) askToTrack(sweep, current(), [width / 3, height / 3, (2 * width) / 3, (2 * height) / 3]);
    else if (after.classList.toggle("armed")) after.scrollIntoView({ block: "center" });
  };
  const pointable = sweep.state === "done" && may("correct");
  if (pointable) allowPointing(after, sweep, current);
  const key = Object.entries(KEY).map(([text, color]) => {
    const swatch = h("i", "key");
    swatch.style.background = color;
    return h("small", "", swatch, text);
  });
  const element = h(
    "section",
    "card stack close",
    frames.length > 1 &&
      h(
        "div",
        "row",
        choice,
        Object.assign(
          button("‹", () => step(-1)),
          { ariaLabel: "Previous" },
        ),
        Object.assign(
          button("›", () => step(1)),
          { ariaLabel: "Next" },
        ),
      ),
    h(
      "div",
      "columns",
      earlier
        ? h(
            "figure",
            "",
            h("figcaption", "", h("a", { href: `#/sweeps/${encodeURIComponent(earlier)}` }, "Before")),
            before,
          )
        : null,
      h("figure", "", h("figcaption", "", earlier ? "After" : "The first sweep here"), after),
      !earlier && h("div"),
    ),
    h(
      "div",
      "row apart",
      h("div", "row", key),
      pointable &&
        h(
          "div",
          "row",
          h("small", "", "Drag a rectangle round anything to track it."),
          h("button", { type: "button", click: begin }, "Mark something"),
        ),
    ),
  );
  return { element, update };
};
