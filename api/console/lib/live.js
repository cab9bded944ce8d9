// Parts of a page that keep themselves up to date, and say so when they cannot.
import { first, Refusal } from "./api.js";
import { button, h, patch, pause, turns } from "./dom.js";
import { problemOf } from "./problems.js";
import { fallBehind, keepFresh } from "./site.js";

/** The answer to one question. An old answer never stands under a new question. */
export class Live {
  #problem = h("div", { class: "card row trouble", role: "alert", hidden: true });
  #answered = false;

  /**
   * @param {AbortSignal} signal @param {HTMLElement} content
   * @param {(latest: AbortSignal) => Promise<unknown>} load Fetches the answer, and puts it into `content`.
   */
  constructor(signal, content, load) {
    this.content = content;
    this.load = load;
    this.turn = turns(signal);
    this.element = h("div", "live stack close", this.#problem, content);
    keepFresh(signal, () => this.renew());
  }

  /** After the question has changed. @param {number} [delay] For further changes to come. */
  ask(delay) {
    this.#answered = false;
    this.content.ariaBusy = "true";
    return this.renew(delay);
  }

  /** @param {number} [delay] */
  async renew(delay) {
    const latest = this.turn();
    try {
      if (delay) await pause(delay, latest);
      await this.load(latest);
      latest.throwIfAborted();
      this.#answered = this.#problem.hidden = true;
      this.content.hidden = false;
    } catch (error) {
      if (latest.aborted) return;
      if (!(error instanceof Refusal)) throw error;
      this.#complain(error);
    }
    this.content.ariaBusy = null;
  }

  /** @param {Refusal} refusal */
  #complain(refusal) {
    if (refusal.passes) fallBehind();
    this.#answered &&= refusal.passes;
    this.content.hidden = !this.#answered;
    this.#problem.hidden = false;
    patch(
      this.#problem,
      problemOf(refusal),
      this.#answered && h("span", "", "This may be out of date."),
      refusal.passes && button("Try again", () => this.renew()),
    );
  }
}

/** One whose answer is plain content, with no state of its own. @type {(signal: AbortSignal, render: (latest: AbortSignal) => Promise<Child>) => Live} */
export const liveContent = (signal, render) => {
  const content = h("div", "stack");
  return new Live(signal, content, async (latest) => patch(content, await render(latest)));
};

/** How much of a list is shown. All of that is fetched each time, so it stays fresh however far it is opened. */
export class Extent {
  /** @param {number} step */
  constructor(step) {
    this.step = this.count = step;
  }

  reset() {
    this.count = this.step;
  }

  /** @param {Live} live */
  moreButton(live) {
    const more = () => {
      this.count *= 2;
      return live.renew();
    };
    return h("div", "", button("Show more", more));
  }

  /**
   * Null if there are no items.
   * @template Item
   * @param {Live} live @param {string} path @param {Query} query @param {AbortSignal} signal
   * @param {(items: Item[], more: boolean) => Child} show
   * @returns {Promise<Child>}
   */
  async list(live, path, query, signal, show) {
    /** @type {{items: Item[], more: boolean}} */
    const { items, more } = await first(path, query, this.count, signal);
    return items.length > 0 ? [show(items, more), more && this.moreButton(live)] : null;
  }
}
