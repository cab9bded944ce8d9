// All that is known of one object, and the means to correct it.
import { get, route } from "../lib/api.js";
import { button, card, fill, h, patch, twoLines } from "../lib/dom.js";
import { kept } from "../lib/history.js";
import { Extent, Live } from "../lib/live.js";
import { atPresent, may } from "../lib/site.js";
import { clock, counted, percent, placeName, sentence, span } from "../lib/words.js";
import { attributeCard } from "../widgets/attributes.js";
import { correctionList } from "../widgets/correction_list.js";
import { askForget, askLabel, askMerge, askName, askSplit } from "../widgets/corrections.js";
import { habitChart } from "../widgets/habits.js";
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

/** @type {(thing: Thing, answer: Answer, alike: Thing[]) => Child} */
const headOf = (thing, answer, alike) => [
  h(
    "div",
    "headline",
    picture(thing.picture, thing.title, true),
    h("div", "grow", h("h1", "", thing.title), h("p", "sentence", sentence(answer)), h("small", "", factsOf(thing))),
  ),
  may("correct") &&
    h(
      "div",
      "row",
      button(thing.name ? "Rename" : "Name it", () => askName(thing), thing.name ? "" : "primary"),
      button("Label", () => askLabel(thing)),
      button("Merge", () => askMerge(thing, alike)),
      button("Forget", () => askForget(thing)),
    ),
];

/** @type {(thing: Thing, spell: Spell, alone: boolean) => HTMLElement} */
const stayItem = (thing, spell, alone) => {
  const length = Date.parse(spell.last_seen) - Date.parse(spell.first_seen);
  const seen = !spell.first_detection
    ? "someone said so"
    : length > 0
      ? `${counted(spell.sightings, "sighting")} over ${span(length)}`
      : "seen once";
  const doubt = spell.probability < 0.95 ? `, ${percent(spell.probability)} sure` : "";
  return h(
    "li",
    { "data-key": spell.first_seen },
    h("span", "when"),
    picture(spell.picture, spell.location),
    twoLines(h("strong", "", placeName(spell.location)), `${clock(spell.first_seen)} · ${seen}${doubt}`),
    spell.first_detection && !alone && may("correct") && button("Not it", () => askSplit(thing, spell)),
  );
};

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const objectPage = async ({ signal, id }) => {
  const whereabouts = new Whereabouts(signal, () => live.ask());
  const [head, left, right, shape] = [h("div", "stack close"), h("div", "stack"), h("div", "stack"), h("div")];
  const [stays, corrections] = kept("extents", [new Extent(8), new Extent(8)]);
  /** The sighting that the shape was fetched for. @type {string | null | undefined} */
  let shaped;

  /** @type {(latest: AbortSignal) => Promise<void>} */
  const load = async (latest) => {
    /** @type {Thing} */
    const thing = await get(route("objects", id), {}, latest);
    /** @type {(spells: Spell[]) => Child} */
    const stayList = (spells) =>
      h(
        "ol",
        "list stays",
        spells.map((spell) => stayItem(thing, spell, spells.length === 1)),
      );
    /** @type {[Answer, {places: Habit[], time_zone: string}, Page<Thing>, Child, Child]} */
    const [answer, habits, alike, history, said] = await Promise.all([
      get(route("objects", id, "where"), atPresent(), latest),
      get(route("objects", id, "habits"), {}, latest),
      get(route("objects", id, "look-alikes"), {}, latest),
      stays.list(live, route("objects", id, "history"), {}, latest, stayList),
      corrections.list(live, "/v1/corrections", { object: id }, latest, correctionList),
    ]);
    await whereabouts.show(answer, latest);
    document.title = `${thing.title} · lastseen`;
    patch(head, headOf(thing, answer, alike.items));
    patch(
      left,
      card("Where it has been", history),
      card("When it is seen where", habitChart(habits.places, habits.time_zone)),
      said && card("Corrections", said),
    );
    const others = alike.items.map((other) => tile(other));
    patch(right, attributeCard(thing), others.length > 0 && card("Look-alikes", h("div", "tiles", others)));
    const sighting = thing.picture ?? thing.last_seen?.detection;
    if (sighting !== shaped) fill(shape, await shapeOf(thing, signal));
    shaped = sighting;
  };

  const content = h(
    "div",
    "stack",
    head,
    whereabouts.element,
    h("div", "columns", left, h("div", "stack", right, shape)),
  );
  /** @type {Live} */
  const live = new Live(signal, content, load);
  await live.ask();
  return live.element;
};
