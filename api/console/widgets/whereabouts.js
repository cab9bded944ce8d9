// One object's answer: where to look, those places on the floor, and saying what came of looking.
import { get, route } from "../lib/api.js";
import { button, card, h, patch, themeColor, twoLines } from "../lib/dom.js";
import { ask, correct, toast } from "../lib/feedback.js";
import { atPresent, may, roomNamed, site } from "../lib/site.js";
import { ago, chanceOf, percent, placeName, span, the } from "../lib/words.js";
import { Floor } from "./floor.js";
import { roomMenu } from "./room_menu.js";
import { boundsOf } from "./viewport.js";

/** @type {(place: Hypothesis, answer: Answer) => string} */
const hintFor = (place, answer) => {
  const around = answer.surroundings && place.location === answer.last_seen?.location && answer.surroundings.words;
  const spot =
    place.basis === "seen"
      ? `Where it was seen${around ? `, ${around}` : ""}`
      : place.basis === "habit"
        ? "Where it has been before"
        : "Anywhere in the room";
  const checked = place.last_checked;
  const missed = checked && answer.last_seen && Date.parse(checked) > Date.parse(answer.last_seen.time);
  return missed ? `${spot}; a robot did not find it ${ago(checked, Date.parse(answer.at))}` : spot;
};

/** The likeliest first, or from the reader's room the quickest way. @type {(answer: Answer, from: string, signal: AbortSignal) => Promise<Stop[]>} */
const stopsFor = async (answer, from, signal) => {
  if (!from)
    return answer.hypotheses
      .filter((place, index) => index === 0 || (index < 5 && place.probability >= (index < 2 ? 0.005 : 0.02)))
      .map((place) => ({ ...place, exact: place.basis !== "room", hint: hintFor(place, answer) }));
  /** @type {{stops: (Stop & {seconds: number})[]}} */
  const plan = await get(route("objects", answer.id, "search-plan"), { from, ...atPresent() }, signal);
  return plan.stops.slice(0, 5).map((stop) => ({
    ...stop,
    exact: false,
    hint: `The whole room; about ${span(Math.max(stop.seconds, 60) * 1000)} until you have looked here`,
  }));
};

/** A word about an old recording is dated at its end, where answers are. @type {(answer: Answer, found: boolean, location: string, position?: number[]) => Promise<unknown>} */
const report = (answer, found, location, position) =>
  correct(
    answer,
    found ? "here" : "not-there",
    { location, position, time: atPresent().at ?? undefined },
    `${answer.title} is ${found ? "" : position ? "not at that spot " : "not "}in ${the(location)}.`,
  );

/** @type {(answer: Answer) => void} */
const askRoom = (answer) => {
  let room = site.rooms[0].name;
  ask(
    `Where is ${answer.title}?`,
    roomMenu("Room", null, room, (name) => (room = name)),
    { "It is here": () => report(answer, true, room), "Not there": () => report(answer, false, room) },
  );
};

export class Whereabouts {
  #list = h("div");
  #framed = "";
  #from = "";
  /** Another row may move under the finger between the two halves of a double tap. */
  #deafUntil = 0;

  /** @param {AbortSignal} signal @param {() => unknown} askAgain */
  constructor(signal, askAgain) {
    this.signal = signal;
    this.askAgain = askAgain;
    this.floor = new Floor("A map with the places to look, which the list also gives.", signal);
    if (may("correct")) this.floor.view.onTap = (pixel) => this.#askSpot(pixel);
    const hint = may("correct") && h("small", "", "Tap the map to say that it is, or is not, at another spot.");
    this.element = h("div", "columns leaning", this.#list, h("div", "stack close", this.floor.view.element, hint));
  }

  /** @param {Answer} answer @param {AbortSignal} signal */
  async show(answer, signal) {
    const { floor } = this;
    floor.stops = await stopsFor(answer, this.#from, signal);
    floor.answer = answer;
    patch(
      this.#list,
      card(
        "Where to look",
        h(
          "ol",
          "list stops",
          floor.stops.map((stop, index) => this.#item(answer, stop, index)),
        ),
        h(
          "div",
          "row apart low",
          roomMenu("Quickest way from", "anywhere", this.#from, (room) => {
            this.#from = room;
            return this.askAgain();
          }),
          may("correct") && button("Another room…", () => askRoom(answer)),
        ),
      ),
    );
    const subject = JSON.stringify([answer.id, floor.stops[0]?.location]);
    const same = subject === this.#framed;
    await floor.load(signal, same ? null : floor.stops[0]?.map);
    if (!same) this.#frame(answer);
    this.#framed = subject;
  }

  /** In a large building, only the rooms that matter. @param {Answer} answer */
  #frame(answer) {
    const { floor } = this;
    const stops = floor.stops.filter(
      (stop, index) => stop.map === floor.map && (index < 2 || stop.probability >= 0.04),
    );
    const rooms = floor.roomsHere.filter(
      ({ name }, _, here) => here.length <= 4 || chanceOf(answer, name) >= 0.04 || name === stops[0]?.location,
    );
    floor.view.fit(boundsOf([...rooms.flatMap((room) => room.polygon ?? []), ...stops.map((stop) => stop.position)]));
  }

  /** @param {Stop} stop */
  async #goTo(stop) {
    const { floor } = this;
    await floor.load(this.signal, stop.map);
    if (floor.answer) this.#frame(floor.answer);
    floor.view.fit(boundsOf([...(roomNamed(stop.location)?.polygon ?? []), stop.position]), false);
    floor.view.element.scrollIntoView({ block: "center" });
  }

  /** @param {Answer} answer @param {Stop} stop @param {number} index */
  #item(answer, stop, index) {
    const name = placeName(stop.location);
    const spot = stop.exact ? stop.position : undefined;
    /** @type {(found: boolean) => Promise<void>} */
    const say = async (found) => {
      if (performance.now() < this.#deafUntil) return;
      this.#deafUntil = Infinity;
      await report(answer, found, stop.location, spot).finally(() => (this.#deafUntil = performance.now() + 1000));
    };
    return h(
      "li",
      { "data-key": `${stop.location} ${stop.exact}` },
      h("span", "pin", String(index + 1)),
      twoLines(
        button(name, () => this.#goTo(stop), "plain", `${name}: show it on the map`),
        stop.hint,
      ),
      h("strong", "", percent(stop.probability)),
      may("correct") &&
        h(
          "div",
          "row deeds",
          button("It is here", () => say(true)),
          button("Not there", () => say(false)),
        ),
    );
  }

  /** @param {XY} pixel */
  #askSpot(pixel) {
    const { answer, view } = this.floor;
    const room = this.floor.roomAt(pixel);
    if (!answer) return;
    if (!room) return toast("That spot is in no room. Tap inside an outline, or choose “Another room”.");
    const spot = [...view.toFloor(pixel), answer.hypotheses[0]?.position[2] ?? 0.5];
    this.floor.overlay = (context) => {
      context.strokeStyle = themeColor("text");
      context.lineWidth = 3;
      context.beginPath();
      context.arc(...view.toPixel(spot), 10, 0, 2 * Math.PI);
      context.stroke();
    };
    view.redraw();
    view.element.scrollIntoView({ block: "start" });
    const dialog = ask(`This spot in ${the(room.name)}`, h("p", "", `Is ${answer.title} inside the ring?`), {
      "It is here": () => report(answer, true, room.name, spot),
      "Not there": () => report(answer, false, room.name, spot),
    });
    dialog.classList.add("aside-map");
    dialog.addEventListener("close", () => {
      this.floor.overlay = null;
      view.redraw();
    });
  }
}
