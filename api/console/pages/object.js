// All that is known of one object, and the means to correct it.
import { get, Refusal, route } from "../lib/api.js";
import { button, card, fill, h, twoLines } from "../lib/dom.js";
import { atPresent, keepFresh, may } from "../lib/site.js";
import { clock, counted, percent, sentence, span } from "../lib/words.js";
import { askForget, askLabel, askMerge, askName, askSplit, correctionList } from "../widgets/corrections.js";
import { habitChart } from "../widgets/habits.js";
import { paged } from "../widgets/paged.js";
import { picture, tile } from "../widgets/picture.js";
import { shapeOf } from "../widgets/shape.js";
import { Whereabouts } from "../widgets/whereabouts.js";

/** @type {(thing: Thing) => string} */
const factsOf = (thing) => {
  const kind =
    thing.label &&
    (thing.label_confidence === 1 ? thing.label : `${thing.label}, ${percent(thing.label_confidence ?? 0)} sure`);
  const size = thing.size.some(Boolean) && `${thing.size.map((metres) => Math.round(100 * metres)).join(" × ")} cm`;
  return [kind, size, thing.id].filter(Boolean).join(" · ");
};

/** @type {(thing: Thing, signal: AbortSignal) => Promise<HTMLElement>} */
const staysOf = async (thing, signal) => {
  const list = h("ol", "list stays");
  /** @type {(spell: Spell) => HTMLElement} */
  const item = (spell) => {
    const length = Date.parse(spell.last_seen) - Date.parse(spell.first_seen);
    const seen = !spell.first_detection
      ? "someone said so"
      : length > 0
        ? `${counted(spell.sightings, "sighting")} over ${span(length)}`
        : "seen once";
    const doubt = spell.probability < 0.95 ? `, ${percent(spell.probability)} sure` : "";
    return h(
      "li",
      "",
      h("span", "when"),
      picture(spell.picture, spell.location),
      twoLines(h("strong", "", spell.location), `${clock(spell.first_seen)} · ${seen}${doubt}`),
      spell.first_detection && may("correct") && button("Not it", () => askSplit(thing, spell)),
    );
  };
  const content = await paged(list, route("objects", thing.id, "history"), { limit: 8 }, signal, item);
  // Its first stay is what makes it this object.
  if (content?.querySelector("[hidden]")) list.lastElementChild?.querySelector("button")?.remove();
  return card("Where it has been", content);
};

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const objectPage = async ({ signal, id }) => {
  const whereabouts = new Whereabouts(signal);
  const summary = h("p", "sentence");
  const [head, left, right] = [h("div", "stack close"), h("div", "stack"), h("div", "stack")];
  let shown = "";

  const update = async () => {
    /** @type {[Thing, Answer, {places: Habit[], time_zone: string}, Page<Thing>, Page<Correction>]} */
    const [thing, answer, habits, alike, corrections] = await Promise.all([
      get(route("objects", id), {}, signal),
      get(route("objects", id, "where"), atPresent(), signal),
      get(route("objects", id, "habits"), {}, signal),
      get(route("objects", id, "look-alikes"), {}, signal),
      get("/v1/corrections", { limit: 200 }, signal),
    ]);
    fill(summary, sentence(answer));
    const own = corrections.items
      .filter((each) => each.object?.id === thing.id || each.into?.id === thing.id)
      .slice(0, 8);
    // The rest is left alone unless it has changed, so as not to disturb a reader.
    const state = JSON.stringify([thing, own, alike.items.map((other) => other.title)]);
    if (state !== shown) {
      const [stays, shape] = await Promise.all([staysOf(thing, signal), shapeOf(thing, signal)]);
      const actions = [
        button(thing.name ? "Rename" : "Name it", () => askName(thing), thing.name ? "" : "primary"),
        button("Label", () => askLabel(thing)),
        button("Merge", () => askMerge(thing, alike.items, signal)),
        button("Forget", () => askForget(thing)),
      ];
      const focus = [...head.querySelectorAll("button")].findIndex((each) => each === document.activeElement);
      fill(
        head,
        h(
          "div",
          "headline",
          picture(thing.picture, thing.title, true),
          h("div", "grow", h("h1", "", thing.title), summary, h("small", "", factsOf(thing))),
        ),
        may("correct") && h("div", "row", actions),
      );
      actions[focus]?.focus();
      fill(
        left,
        stays,
        card("When it is seen where", habitChart(habits.places, habits.time_zone)),
        own.length > 0 && card("Corrections", correctionList(own)),
      );
      fill(
        right,
        shape,
        alike.items.length > 0 &&
          card(
            "Look-alikes",
            h(
              "div",
              "tiles",
              alike.items.slice(0, 6).map((other) => tile(other)),
            ),
          ),
      );
      document.title = `${thing.title} · lastseen`;
      shown = state;
    }
    await whereabouts.show(answer);
  };

  await update();
  const page = h(
    "div",
    "stack",
    head,
    h("div", "columns", left, h("div", "stack", whereabouts.floor.view.element, right)),
  );
  keepFresh(signal, () =>
    update().catch((error) => {
      // It may have been forgotten meanwhile, and that may be undone.
      if (!(error instanceof Refusal) || error.status !== 404) throw error;
      fill(summary, error.message);
    }),
  );
  return page;
};
