// The whole site at any time.
import { all, get, route } from "../lib/api.js";
import { button, fill, h, menu } from "../lib/dom.js";
import { addAddress, setAddress } from "../lib/history.js";
import { Live, liveContent } from "../lib/live.js";
import { maps, may, present, roomNamed } from "../lib/site.js";
import { ago, counted, doubtOf, floorName, inRow, percent, the } from "../lib/words.js";
import { Floor, freshness } from "../widgets/floor.js";
import { outlineEditor, undoOutline } from "../widgets/outline.js";
import { objectPage, tile } from "../widgets/picture.js";
import { TimeSlider } from "../widgets/slider.js";
import { boundsOf } from "../widgets/viewport.js";

/** @type {(room: Room) => HTMLElement} */
const sweptBadge = (room) =>
  h(
    "span",
    `badge ${freshness(room)}`,
    inRow(
      room.last_sweep ? ago(room.last_sweep.time, present()) : "never swept",
      room.held_in_a_row > 0 && `${room.held_in_a_row} held since`,
    ),
  );

/** Things whose chances read the same keep their places from one answer to the next. @type {(things: Content[]) => Content[]} */
const inSteadyOrder = (things) => {
  let run = 0;
  const runs = Map.groupBy(things, (thing, index) =>
    index > 0 && percent(things[index - 1].probability) === percent(thing.probability) ? run : ++run,
  );
  return [...runs.values()].flatMap((alike) => alike.sort((a, b) => Number(a.id.slice(4)) - Number(b.id.slice(4))));
};

class MapPage {
  #editor = h("div");
  #slider = new TimeSlider(() => this.#timeChanged());
  #remembering = 0;
  /** The part of the map that spots were last asked for. @type {Bounds} */
  #covered = [0, 0, 0, 0];
  /** What the view was last fitted to. */
  #framed = "";

  /** @param {Visit} visit */
  constructor({ signal, query }) {
    this.signal = signal;
    this.floor = new Floor("A map of the rooms and their things, which the list beside it also gives.", signal);
    const { floor } = this;
    const { view } = floor;
    const room = roomNamed(query.get("room"));
    floor.chosenRoom = room?.name ?? null;
    floor.map = room?.map ?? query.get("map") ?? "";
    /** @type {Live} */
    this.drawing = new Live(signal, view.element, (latest) => this.#draw(latest));
    /** @type {Live} */
    this.panel = liveContent(signal, (latest) => this.#describe(latest));
    this.aside = h("aside", { class: "card", "aria-label": "Rooms" }, this.panel.element, this.#editor);
    view.onMove = () => {
      const [a, b] = [view.bounds, this.#covered];
      if (view.width > 0 && (a[0] < b[0] || a[1] < b[1] || a[2] > b[2] || a[3] > b[3])) this.drawing.renew(80);
    };
    view.onHover = (pixel) => {
      const spot = floor.overlay ? undefined : floor.spotAt(pixel);
      view.canvas.style.cursor = spot ? "pointer" : "";
      if (spot !== floor.hovered) view.redraw();
      floor.hovered = spot;
    };
    view.onTap = (pixel) => {
      const spot = floor.spotAt(pixel);
      if (spot && view.scale > 12) location.hash = objectPage(spot.id);
      else this.#choose(floor.roomAt(pixel)?.name ?? null);
    };
    if (Number(query.get("step"))) this.#slider.step = Number(query.get("step"));
    const map = h("div", "stack close", this.drawing.element, this.#slider.element);
    this.element = h("div", "atlas", h("h1", "unseen", "Map"), map, this.aside);
  }

  /** So that Back and a copied address come to the same view. */
  get #address() {
    const { map, chosenRoom: room } = this.floor;
    const { step } = this.#slider;
    return `#/map?${new URLSearchParams({ map, ...(room && { room }), ...(step && { step: String(step) }) })}`;
  }

  #timeChanged() {
    clearTimeout(this.#remembering);
    this.#remembering = setTimeout(() => this.signal.aborted || setAddress(this.#address), 300);
    this.drawing.ask(80);
    if (this.floor.chosenRoom) this.panel.ask(80);
  }

  /** @param {string | null} room @param {string} [map] */
  async #choose(room, map = this.floor.map) {
    const { floor } = this;
    if (room !== floor.chosenRoom || map !== floor.map) {
      if (map !== floor.map) floor.spots = [];
      Object.assign(floor, { chosenRoom: room, map });
      addAddress(this.#address);
    }
    this.drawing.renew();
    await this.panel.ask();
    scrollTo(0, 0);
    this.aside.scrollTo(0, 0);
    this.aside.querySelector("h2")?.focus({ preventScroll: true });
  }

  /** @param {AbortSignal} signal */
  async #draw(signal) {
    const { floor } = this;
    await floor.load(signal);
    const subject = JSON.stringify([floor.map, floor.chosenRoom, floor.roomsHere.length]);
    const reframe = subject !== this.#framed && !floor.overlay;
    // Spots are for what is in view and half as much again on each side, or for all if the view is yet to be chosen.
    const [left, bottom, right, top] = reframe ? [-1e8, -1e8, 1e8, 1e8] : floor.view.bounds;
    const [across, up] = [(right - left) / 2, (top - bottom) / 2];
    /** @type {Bounds} */
    const box = [left - across, bottom - up, right + across, top + up];
    if (reframe) {
      this.#covered = box;
      this.#frame();
    }
    const [min_x, min_y, max_x, max_y] = box;
    floor.spots = await all(
      "/v1/positions",
      { ...this.#slider.at, map: floor.map, min_x, min_y, max_x, max_y },
      signal,
    );
    this.#covered = box;
    // A room with too few detections for an outline is placed by its things.
    if (reframe && floor.roomsHere.some((room) => !room.polygon)) this.#frame();
    if (reframe) this.#framed = subject;
    floor.view.redraw();
  }

  #frame() {
    const { floor } = this;
    const room = roomNamed(floor.chosenRoom);
    const inside = floor.spots.filter((spot) => spot.location === room?.name).map((spot) => spot.position);
    floor.view.fit(floor.extent);
    if (room) floor.view.fit(boundsOf(room.polygon ?? inside), false);
  }

  /** @param {Room | null} room */
  #edit(room) {
    this.panel.element.hidden = true;
    const editor = outlineEditor(this.floor, room, (saved) => {
      this.panel.element.hidden = false;
      fill(this.#editor);
      this.#choose(saved ?? this.floor.chosenRoom);
    });
    fill(this.#editor, editor);
    /** @type {HTMLElement} */ (editor.querySelector("input, textarea")).focus({ preventScroll: true });
    scrollTo(0, 0);
  }

  /** @param {AbortSignal} signal @returns {Promise<Child>} */
  async #describe(signal) {
    const { floor } = this;
    floor.settle();
    if (!floor.chosenRoom) return this.#sitePanel();
    /** @type {Room & {objects: Content[]}} */
    const room = await get(route("locations", floor.chosenRoom), this.#slider.at, signal);
    floor.chosenRoom = room.name;
    return this.#roomPanel(room, inSteadyOrder(room.objects));
  }

  #sitePanel() {
    const { floor } = this;
    const floors = maps().map((map) => [map, floorName(map)]);
    const rooms = floor.roomsHere.map((room) =>
      h(
        "li",
        { "data-key": room.name },
        button(room.name, () => this.#choose(room.name), "plain grow"),
        sweptBadge(room),
      ),
    );
    return h(
      "div",
      { class: "stack close", "data-key": "site" },
      h("div", "row apart", h("h2", { tabindex: -1 }, counted(rooms.length, "room")), h("small", "", "Last swept")),
      floors.length > 1 && menu("Floor", floors, floor.map, (map) => this.#choose(null, map)),
      h("ul", "list", rooms),
      may("correct") &&
        h(
          "div",
          "",
          button("Draw a room", () => this.#edit(null)),
        ),
    );
  }

  /** @param {Room} room @param {Content[]} things */
  #roomPanel(room, things) {
    /** @type {(thing: Content) => HTMLElement} */
    const item = (thing) => {
      const seen = this.#slider.time === null ? thing.last_seen?.location : undefined;
      const here = thing.missed ? "not at its spot when last checked" : seen && thing.surroundings?.words;
      const note = seen && seen !== room.name ? `a guess: last seen in ${the(seen)}` : here;
      const caption = inRow([percent(thing.probability), note].filter(Boolean).join(", "), doubtOf(thing));
      return h("li", { "data-key": thing.id }, tile(thing, objectPage(thing.id), caption));
    };
    return h(
      "div",
      { class: "stack close", "data-key": "room" },
      h("div", "row apart", h("h2", { tabindex: -1 }, room.name), sweptBadge(room)),
      h(
        "div",
        "row",
        button("← All rooms", () => this.#choose(null)),
        h("a", { class: "button", href: `#/sweeps?${new URLSearchParams({ location: room.name })}` }, "Sweeps"),
      ),
      h(
        "small",
        "",
        things.length > 0
          ? `${counted(things.length, "thing")}, with the chance of being in this room`
          : "Nothing is likely to be here at this time.",
      ),
      h("ul", "tiles", things.map(item)),
      may("correct") &&
        h(
          "div",
          "row",
          button("Edit outline", () => this.#edit(room)),
          room.polygon_undoable && button("Undo last outline", () => undoOutline(room.name)),
        ),
    );
  }
}

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const mapPage = async (visit) => {
  const page = new MapPage(visit);
  page.drawing.renew();
  await page.panel.ask();
  return page.element;
};
