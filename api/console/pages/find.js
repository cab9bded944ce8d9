// One search box, and its answer.
import { get, route } from "../lib/api.js";
import { fill, h, link, pause, turns } from "../lib/dom.js";
import { atPresent, keepFresh, site } from "../lib/site.js";
import { counted, sentence } from "../lib/words.js";
import { paged, renew } from "../widgets/paged.js";
import { objectPage, picture, tile } from "../widgets/picture.js";
import { Whereabouts } from "../widgets/whereabouts.js";

/** @type {(words: string, id?: string) => string} */
const addressOf = (words, id) => `#/?${new URLSearchParams(id ? { q: words, object: id } : { q: words })}`;

/** @type {(signal: AbortSignal) => Promise<HTMLElement>} */
const everything = async (signal) => {
  const [named, others] = await Promise.all(
    [true, false].map((named) =>
      paged(h("div", "tiles"), "/v1/objects", { named, limit: 24 }, signal, (/** @type {Thing} */ thing) =>
        tile(thing, addressOf(thing.title, thing.id)),
      ),
    ),
  );
  return h(
    "div",
    "stack",
    named && [h("h2", "", "Things with a name"), named],
    others && [h("h2", "", named ? "Other things" : "Things that have been found"), others],
    !named &&
      !others &&
      h(
        "p",
        "faint",
        `${counted(site.status?.sweeps ?? 0, "sweep")} and no object yet. A thing is found when it differs between two sweeps of a room, or when you mark it in `,
        link("#/sweeps", "a sweep"),
        ".",
      ),
  );
};

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const findPage = async ({ signal, query }) => {
  const box = h("input", {
    class: "search",
    type: "search",
    value: query.get("q"),
    maxlength: 200,
    placeholder: "Where is…",
    "aria-label": "Search for an object",
    autocomplete: "off",
    enterkeyhint: "search",
    autofocus: !query.has("q") && matchMedia("(pointer: fine)").matches,
  });
  const headline = h("section", { class: "card headline", "aria-live": "polite" });
  const whereabouts = new Whereabouts(signal);
  const answered = h(
    "div",
    { class: "stack", hidden: true },
    headline,
    h("div", "columns leaning", whereabouts.floor.view.element, whereabouts.next),
  );
  const rest = h("div");
  const turn = turns(signal);
  let chosen = query.get("object");

  /** @type {(answer: Answer) => Promise<void>} */
  const showAnswer = (answer) => {
    const text = h(
      "div",
      "stack close grow",
      h("h2", "", answer.title),
      h("p", "sentence", sentence(answer)),
      link(objectPage(answer.id), "History and corrections"),
    );
    if (headline.lastChild?.textContent !== text.textContent)
      fill(headline, picture(answer.picture, answer.title, true), text);
    return whereabouts.show(answer);
  };

  /** @type {(latest: AbortSignal) => Promise<{answer?: Answer, others: HTMLElement}>} */
  const look = async (latest) => {
    const words = box.value.trim();
    if (chosen) return { answer: await get(route("objects", chosen, "where"), atPresent(), latest), others: h("div") };
    if (!/[\p{L}\p{N}]/u.test(words)) return { others: await everything(latest) };
    /** @type {Matches} */
    const { items, ambiguous, count } = await get("/v1/search", { q: words, limit: 12, ...atPresent() }, latest);
    if (count === 0)
      return {
        others: h(
          "p",
          { class: "faint", role: "status" },
          `Nothing is known as “${words}”. Try its colour, its room, or another word for it.`,
        ),
      };
    const listed = items.slice(ambiguous ? 0 : 1);
    const title = !ambiguous
      ? "Other matches"
      : items[0].score < 0.5
        ? "Nothing clearly fits. The nearest:"
        : `Which one? ${count.toLocaleString("en")} fit.`;
    return {
      answer: ambiguous ? undefined : items[0],
      others: h(
        "div",
        "stack close",
        listed.length > 0 && [
          h("h2", "", title),
          h(
            "div",
            "tiles",
            listed.map((item) => tile(item, addressOf(words, item.id))),
          ),
        ],
      ),
    };
  };

  /** @type {(typed?: boolean) => Promise<void>} */
  const update = async (typed = false) => {
    const latest = turn();
    if (typed) await pause(180, latest);
    const { answer, others } = await look(latest);
    if (typed) fill(rest, others);
    else renew(rest, others);
    answered.hidden = !answer;
    if (answer) await showAnswer(answer);
  };

  box.addEventListener("input", () => {
    chosen = null;
    history.replaceState(null, "", box.value ? addressOf(box.value) : "#/");
    return update(true);
  });
  box.addEventListener(
    "keydown",
    (event) => event.key === "Enter" && matchMedia("(pointer: coarse)").matches && box.blur(),
  );
  await update();
  keepFresh(signal, update);
  return h("div", "stack", h("h1", { hidden: true }, "Find"), h("search", "", box), answered, rest);
};
