// The time that the map shows: the past on the left, and the forecast on the right.
import { button, h } from "../lib/dom.js";
import { atPresent, isRecording, present, site } from "../lib/site.js";
import { clock, span } from "../lib/words.js";

const STEPS_BACK = 300;
const STEPS_AHEAD = 100;
const FORECAST = 7 * 864e5;

export class TimeSlider {
  /** Null while it follows the present. @type {number | null} */
  time = null;
  #input = h("input", {
    type: "range",
    min: -STEPS_BACK,
    max: STEPS_AHEAD,
    value: 0,
    "aria-label": "Time",
    input: () => this.#read(),
  });
  #text = h("output", { "aria-live": "off" });
  #reset = button(isRecording() ? "Last sweep" : "Now", () => (this.step = 0));

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
    this.element = h(
      "div",
      "card timeline",
      h("div", "row apart", this.#text, this.#reset),
      h("div", "row", h("small", "", "History"), this.#input, h("small", "", "Forecast")),
    );
    this.#describe();
  }

  /** As a parameter. @returns {Query} */
  get at() {
    return this.time === null ? atPresent() : { at: new Date(this.time).toISOString() };
  }

  get step() {
    return this.#input.valueAsNumber;
  }

  set step(step) {
    this.#input.valueAsNumber = step;
    this.#read();
  }

  /** Steps grow with the distance from the present, so that both minutes and months are in reach. */
  #read() {
    const { step } = this;
    const history = Math.max(present() - Date.parse(site.status?.oldest_sweep ?? ""), 36e5) || 36e5;
    const offset = step < 0 ? -history * (step / STEPS_BACK) ** 2 : FORECAST * (step / STEPS_AHEAD) ** 2;
    this.time = step === 0 ? null : Math.ceil(present() + offset);
    this.#describe();
    this.onChange();
  }

  #describe() {
    const { time } = this;
    if (time === null) this.#text.value = isRecording() ? clock(present()) : "Now";
    else
      this.#text.value = `${clock(time)} · ${time > present() ? `forecast, ${span(time - present())} ahead` : `${span(time - present())} back`}`;
    this.#input.ariaValueText = this.#text.value;
    this.#reset.disabled = time === null;
  }
}
