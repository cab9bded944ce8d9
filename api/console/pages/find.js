// One search box, and its answer.
import { get, route } from "../lib/api.js";
import { h, link, patch, prose } from "../lib/dom.js";
import { kept, setAddress } from "../lib/history.js";
import { Extent, Live } from "../lib/live.js";
import { capital } from "../lib/problems.js";
import { atPresent, roomLike, site } from "../lib/site.js";
import { counted, inRow, sentence, the } from "../lib/words.js";
import { attributesInBrief } from "../widgets/attributes.js";
import { kindCards } from "../widgets/kind.js";
import { objectPage, picture, tagOf, tile } from "../widgets/picture.js";
import { Whereabouts } from "../widgets/whereabouts.js";

const MOST_MATCHES = 1000;
const CLEAR_FIT = 0.5;

/** @typedef {{answer?: Answer, others?: Child}} Found */

/** @type {(words: string, id?: string) => string} */
const addressOf = (words, id) => `#/?${new URLSearchParams(id ? { q: words, object: id } : { q: words })}`;

/** @type {(answer: Answer) => Child} */
const headlineOf = (answer) => [
  picture(answer.picture, answer.title, true),
  h(
    "div",
    "grow",
    h("h2", "", answer.title),
    h("p", "sentence", sentence(answer)),
    h("small", "", inRow(tagOf(answer), attributesInBrief(answer))),
    link(objectPage(answer.id), "History and corrections"),
  ),
];

class FindPage {
  #headline = h("section", { class: "card headline", "aria-live": "polite" });
  #others = h("div", "stack");
  #extents = kept("extents", { named: new Extent(24), nameless: new Extent(24), matches: new Extent(12) });

  /** @param {Visit} visit */
  constructor({ signal, query }) {
    this.chosen = query.get("object");
    /** @type {HTMLInputElement} */
    this.box = h("input", {
      class: "search",
      type: "search",
      value: query.get("q"),
      maxlength: 200,
      placeholder: "Where is…",
      "aria-label": "Search for a thing",
      autocomplete: "off",
      enterkeyhint: "search",
      autofocus: !query.has("q") && matchMedia("(pointer: fine)").matches,
      input: () => this.#typed(),
      keydown: (/** @type {KeyboardEvent} */ event) =>
        event.key === "Enter" && matchMedia("(pointer: coarse)").matches && this.box.blur(),
    });
    this.whereabouts = new Whereabouts(signal, () => this.live.ask());
    this.answered = h("div", { class: "stack", hidden: true }, this.#headline, this.whereabouts.element);
    /** @type {Live} */
    this.live = new Live(signal, h("div", "stack", this.answered, this.#others), (latest) => this.#show(latest));
    this.element = h("div", "stack", h("h1", "unseen", "Find"), h("search", "", this.box), this.live.element);
  }

  #typed() {
    this.chosen = null;
    this.#extents.matches.reset();
    setAddress(this.box.value ? addressOf(this.box.value) : "#/");
    this.live.ask(180);
  }

  /** @param {AbortSignal} signal */
  async #show(signal) {
    const words = this.box.value.trim();
    /** @type {Found} */
    const { answer, others } = this.chosen
      ? { answer: await get(route("objects", this.chosen, "where"), atPresent(), signal) }
      : await (/[\p{L}\p{N}]/u.test(words) ? this.#search(words, signal) : this.#everything(signal));
    if (answer) {
      await this.whereabouts.show(answer, signal);
      patch(this.#headline, headlineOf(answer));
    }
    this.answered.hidden = !answer;
    patch(this.#others, others);
  }

  /** @param {AbortSignal} signal @returns {Promise<Found>} */
  async #everything(signal) {
    /** @type {(answers: Answer[]) => Child} */
    const tiles = (answers) =>
      h(
        "div",
        "tiles",
        answers.map((answer) => tile(answer, addressOf(answer.title, answer.id))),
      );
    const [named, nameless] = await Promise.all([
      this.#extents.named.list(this.live, "/v1/where", { named: true, ...atPresent() }, signal, tiles),
      this.#extents.nameless.list(this.live, "/v1/where", { named: false, ...atPresent() }, signal, tiles),
    ]);
    const none = [
      `${counted(site.status?.sweeps ?? 0, "sweep")} and no thing yet. One is found when it differs between two sweeps of a room, or when you mark it in `,
      link("#/sweeps", "a sweep"),
      ".",
    ];
    return {
      others: [
        named && h("section", { class: "stack close", "data-key": "named" }, h("h2", "", "Things with a name"), named),
        nameless &&
          h("section", "stack close", h("h2", "", named ? "Other things" : "Things that have been found"), nameless),
        !named && !nameless && h("p", "faint", none),
      ],
    };
  }

  /** @param {string} words @param {AbortSignal} signal @returns {Promise<Found>} */
  async #search(words, signal) {
    const room = roomLike(words);
    if (room) {
      const address = `#/map?${new URLSearchParams({ room: room.name })}`;
      return { others: h("p", "card", link(address, `See what is in ${the(room.name)}`)) };
    }
    const limit = Math.min(this.#extents.matches.count, MOST_MATCHES);
    /** @type {Matches} */
    const { items, ambiguous, elsewhere, count, hint } = await get(
      "/v1/search",
      { q: words, limit, ...atPresent() },
      signal,
    );
    if (count === 0) {
      const advice = `Nothing is known as “${words}”. Try its colour, its room, or another word for it.`;
      return { others: [h("p", { role: "status" }, advice), hint && h("small", "", prose(capital(hint)), ".")] };
    }
    const answer = ambiguous ? undefined : items[0];
    const clear = ambiguous ? items.filter(({ score }) => score >= CLEAR_FIT) : [];
    const rest = items.slice(answer ? 1 : clear.length);
    /** @type {(title: string, things: Answer[]) => Child} */
    const section = (title, things) =>
      things.length > 0 &&
      h(
        "section",
        "stack close",
        h("h2", "", title),
        h(
          "div",
          "tiles",
          things.map((thing) => tile(thing, addressOf(words, thing.id))),
        ),
      );
    const restTitle = answer ? "Other matches" : clear.length > 0 ? "Perhaps also" : "Perhaps one of these";
    const more =
      limit < MOST_MATCHES
        ? this.#extents.matches.moreButton(this.live)
        : h("p", "faint", "Add a word or a room to see others.");
    return {
      answer,
      others: [
        clear.length > 1 && (await kindCards(words, signal, () => this.live.ask())),
        section("Which one?", clear),
        section(elsewhere ? "None was last seen there. These are elsewhere" : restTitle, rest),
        count > items.length && more,
      ],
    };
  }
}

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const findPage = async (visit) => {
  const page = new FindPage(visit);
  await page.live.ask();
  return page.element;
};
