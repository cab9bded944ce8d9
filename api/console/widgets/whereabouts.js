// One object's answer: its glow on the floor, and where to look.
import { get, route } from "../lib/api.js";
import { card, fill, h, meter, turns, twoLines } from "../lib/dom.js";
import { atPresent } from "../lib/site.js";
import { ago, percent, span } from "../lib/words.js";
import { Floor } from "./floor.js";
import { boundsOf } from "./viewport.js";

/** @type {(place: Hypothesis, answer: Answer) => string} */
const hintFor = (place, answer) => {
  const spot =
    place.basis === "seen"
      ? `Where it was seen${answer.surroundings && place === answer.hypotheses[0] ? `, ${answer.surroundings.words}` : ""}`
      : place.basis === "habit"
        ? "Where it has been before"
        : "Anywhere in the room";
  const checked = place.last_checked;
  const missed = checked && answer.last_seen && Date.parse(checked) > Date.parse(answer.last_seen.time);
  return missed ? `${spot}; a robot did not find it ${ago(checked, Date.parse(answer.at))}` : spot;
};

/** @type {(probability: number, location: string, hint: string) => HTMLElement} */
const stop = (probability, location, hint) =>
  h("li", "", h("span", "chance", percent(probability), meter(probability)), twoLines(location, hint));

export class Whereabouts {
  #stops = h("ol", "list");
  #start = h("select", { "aria-label": "Where you are", change: () => this.#listStops() });

  /** @param {AbortSignal} signal */
  constructor(signal) {
    this.floor = new Floor("A map that glows where the object may be.", signal);
    this.next = card("Where to look", this.#stops, h("div", "row", h("small", "", "Quickest way from"), this.#start));
    this.turn = turns(signal);
  }

  /** @param {Answer} answer */
  async show(answer) {
    const { floor } = this;
    const other =
      floor.answer?.id !== answer.id || floor.answer.hypotheses[0]?.location !== answer.hypotheses[0]?.location;
    floor.answer = answer;
    await Promise.all([this.#listStops(), floor.load(answer.hypotheses[0]?.map)]);
    if (this.#start.length !== floor.rooms.length + 1)
      fill(
        this.#start,
        h("option", { value: "" }, "anywhere"),
        floor.rooms.map((room) => h("option", { value: room.name }, room.name)),
      );
    if (!other) return;
    // In a large building, only the rooms that matter.
    const rooms = floor.roomsHere.filter(
      (room, _, here) =>
        here.length <= 4 || answer.locations[room.name] >= 0.04 || room.name === answer.hypotheses[0]?.location,
    );
    const places = answer.hypotheses.filter((place) => place.map === floor.map && place.probability >= 0.04);
    floor.view.fit(
      boundsOf([...rooms.flatMap((room) => room.polygon ?? []), ...places.map((place) => place.position)]),
    );
  }

  async #listStops() {
    const { answer } = this.floor;
    const signal = this.turn();
    if (!answer) return;
    if (!this.#start.value) {
      const places = answer.hypotheses.filter((place, index) => index < 2 || (index < 5 && place.probability >= 0.02));
      fill(
        this.#stops,
        places.map((place) => stop(place.probability, place.location, hintFor(place, answer))),
      );
      return;
    }
    /** @type {{stops: {location: string, probability: number, found_by_then: number, seconds: number}[]}} */
    const plan = await get(
      route("objects", answer.id, "search-plan"),
      { from: this.#start.value, ...atPresent() },
      signal,
    );
    fill(
      this.#stops,
      plan.stops
        .slice(0, 5)
        .map((each) =>
          stop(
            each.probability,
            each.location,
            `${percent(each.found_by_then)} found by then, after ${span(Math.max(each.seconds, 60) * 1000)}`,
          ),
        ),
    );
  }
}
