// A clip frame by frame: the image with its boxes, beside the same moment from above.
import { route } from "../lib/api.js";
import { button, fill, h, pause, turns } from "../lib/dom.js";
import { may } from "../lib/site.js";
import { fetchImage } from "./picture.js";

/** @type {(clip: Clip, signal: AbortSignal) => {element: HTMLElement, seek: (frame: number) => Promise<void>}} */
export const player = (clip, signal) => {
  const last = clip.frame_count - 1;
  const turn = turns(signal);
  const image = clip.camera !== null && may("pictures") && h("div", "frame");
  const above = h("div", "frame");
  const text = h("output");

  /** @type {(frame: number, current: AbortSignal) => Promise<void>} */
  const show = async (frame, current) => {
    slider.valueAsNumber = frame;
    text.value = `Frame ${frame}`;
    const [top, seen] = await Promise.all([
      fetchImage(route("clips", clip.id, "top-view"), "The paths from above", current, { frame }),
      image &&
        fetchImage(route("clips", clip.id, "frames", frame, "picture"), `Frame ${frame}, with its boxes`, current),
    ]).catch((error) => {
      // Another frame's picture must not stand under this one's number.
      if (!current.aborted) {
        for (const holder of [above, image]) if (holder) fill(holder);
        toggle.textContent = "Play";
      }
      throw error;
    });
    current.throwIfAborted();
    fill(above, top);
    if (image) fill(image, seen || null);
  };

  /** @type {(frame: number) => Promise<void>} */
  const seek = async (frame) => {
    toggle.textContent = "Play";
    const current = turn();
    await pause(30, current);
    await show(frame, current);
  };

  // It keeps to the clock, and leaves out the frames that there is no time for.
  const play = async () => {
    toggle.textContent = "Pause";
    const current = turn();
    const [first, start] = [slider.valueAsNumber % last, performance.now()];
    for (let frame = first; frame < last;) {
      await pause(30, current);
      frame = Math.min(last, first + Math.ceil(((performance.now() - start) / 1000 / clip.seconds) * last));
      if (frame !== slider.valueAsNumber) await show(frame, current);
    }
    toggle.textContent = "Play";
  };

  /** @type {HTMLInputElement} */
  const slider = h("input", {
    type: "range",
    min: 0,
    max: last,
    value: 0,
    "aria-label": "Frame",
    input: () => seek(slider.valueAsNumber),
  });
  /** @type {HTMLButtonElement} */
  const toggle = button("Play", () => void (toggle.textContent === "Play" ? play() : seek(slider.valueAsNumber)));
  const element = h(
    "section",
    "card stack close",
    h("div", "player", image, above),
    last > 0 && h("div", "row", toggle, slider, text),
  );
  return { element, seek };
};
