// A sweep's frames beside those of the sweep before, with what changed between them marked in both.
import { Refusal, route } from "../lib/api.js";
import { button, fill, h, link, menu, patch } from "../lib/dom.js";
import { Live } from "../lib/live.js";
import { may } from "../lib/site.js";
import { counted } from "../lib/words.js";
import { fetchImage } from "./picture.js";
import { allowDragging, askToTrack } from "./pointing.js";

const KEY = { came: "Came", moved: "Moved", went: "Went", pointed: "Pointed at" };

export class FrameViewer {
  #controls = h("div", "row low");
  #before = h("figure");
  #caption = h("figcaption");
  #after = h("div", "frame");
  #foot = h("div", "row apart");
  /** @type {{sweep: Sweep, earlier: string | null, frames: Frame[], marks: string} | null} */
  #subject = null;
  #index = -1;
  /** What the pictures were fetched for. */
  #drawn = "";

  /** @param {AbortSignal} signal */
  constructor(signal) {
    const pictures = h("div", "columns pair", this.#before, h("figure", "", this.#caption, this.#after));
    this.live = new Live(signal, h("div", "stack close", pictures, this.#foot), (latest) => this.#draw(latest));
    this.element = h("section", { class: "card stack close", hidden: true }, this.#controls, this.live.element);
    allowDragging(this.#after, (sides) => this.#askToTrack(sides));
  }

  /** It stays at the frame that was chosen. @param {Sweep} sweep @param {Frames} found @param {Change[]} changes */
  show(sweep, { frames, sweep_before: earlier }, changes) {
    this.element.hidden = frames.length === 0 || !may("pictures");
    const marks = JSON.stringify([
      sweep.state,
      earlier,
      changes.map(({ type, now, before }) => [type, now?.id, before?.id]),
    ]);
    this.#subject = this.element.hidden ? null : { sweep, earlier, frames, marks };
    const counts = frames.map((frame) => frame.changes);
    if (!frames[this.#index]) this.#index = counts.indexOf(Math.max(...counts));
    this.#describe();
    this.live.renew();
  }

  /** @param {number} index */
  #choose(index) {
    const count = this.#subject?.frames.length ?? 1;
    this.#index = (index + count) % count;
    this.#after.classList.remove("pointable");
    this.#drawn = "";
    this.#describe();
    this.live.ask();
  }

  /** @param {number[]} sides */
  #askToTrack(sides) {
    const subject = this.#after.classList.contains("pointable") ? this.#subject : null;
    return subject && askToTrack(subject.sweep, subject.frames[this.#index], sides);
  }

  #describe() {
    const { frames = [], sweep, earlier } = this.#subject ?? {};
    const options = frames.map(({ frame, changes }, index) => [
      String(index),
      `${frame}${changes ? `: ${counted(changes, "change")}` : ""}`,
    ]);
    patch(
      this.#controls,
      frames.length > 1 && [
        menu("Frame", options, String(this.#index), (index) => this.#choose(Number(index))),
        button("‹", () => this.#choose(this.#index - 1), "", "Previous"),
        button("›", () => this.#choose(this.#index + 1), "", "Next"),
      ],
    );
    patch(this.#caption, earlier ? "After" : "No earlier picture of this room");
    /** A keyboard cannot drag, so it gets the numbers at once. @type {(event: PointerEvent) => void} */
    const begin = (event) => {
      if (event.detail === 0) this.#askToTrack([1 / 3, 1 / 3, 2 / 3, 2 / 3]);
      else if (this.#after.classList.toggle("armed")) this.#after.scrollIntoView({ block: "center" });
    };
    patch(
      this.#foot,
      h(
        "div",
        "row",
        Object.entries(KEY).map(([type, words]) => h("small", "", h("i", `key ${type}`), words)),
      ),
      sweep?.state === "done" &&
        may("correct") &&
        h(
          "div",
          "row",
          h("small", "", "Drag a rectangle round anything to track it."),
          h("button", { type: "button", click: begin }, "Mark something"),
        ),
    );
  }

  /** @param {AbortSignal} signal */
  async #draw(signal) {
    if (!this.#subject || this.#drawn === this.#subject.marks) return;
    const { sweep, earlier, frames, marks } = this.#subject;
    const frame = frames[this.#index];
    /** @type {(id: string, number: number, alt: string) => Promise<HTMLImageElement>} */
    const fetchFrame = (id, number, alt) =>
      fetchImage(route("sweeps", id, "frames", number, "picture"), alt, signal, { changes_of: sweep.id });
    const [after, before] = await Promise.all([
      fetchFrame(sweep.id, frame.frame, "This sweep"),
      earlier &&
        fetchFrame(earlier, frame.frame_before ?? 0, "The sweep before").catch((error) => {
          if (!(error instanceof Refusal) || error.passes) throw error;
          return "Its picture is no longer kept.";
        }),
    ]);
    signal.throwIfAborted();
    fill(this.#after, after).classList.toggle("pointable", sweep.state === "done" && may("correct"));
    fill(
      this.#before,
      earlier && [
        h("figcaption", "", link(`#/sweeps/${encodeURIComponent(earlier)}`, "Before")),
        h("div", "frame", before),
      ],
    );
    this.#drawn = marks;
  }
}
