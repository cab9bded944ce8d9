// The whole site at any time.
import { all } from "../lib/api.js";
import { button, fill, h, link, pause, turns } from "../lib/dom.js";
import { atPresent, keepFresh, may, present } from "../lib/site.js";
import { ago, counted, percent } from "../lib/words.js";
import { Floor, freshness } from "../widgets/floor.js";
import { outlineEditor } from "../widgets/outline.js";
import { objectPage } from "../widgets/picture.js";
import { TimeSlider } from "../widgets/slider.js";
import { boundsOf } from "../widgets/viewport.js";

/** @type {(room: Room) => HTMLElement} */
const sweptBadge = (room) =>
  h("span", `badge ${freshness(room)}`, room.last_sweep ? ago(room.last_sweep.time, present()) : "never swept");

class MapPage {
  #panel = h("aside", "card stack close");
  #slider = new TimeSlider(() => {
    clearTimeout(this.#remembering);
    this.#remembering = setTimeout(() => this.floor.signal.aborted || this.#remember(), 300);
    return this.#loadSpots(80);
  });
  #remembering = 0;
  #editing = false;
  /** The part of the map that spots were last asked for. @type {Bounds} */
  #covered = [0, 0, 0, 0];

  /** @param {AbortSignal} signal */
  constructor(signal) {
    this.turn = turns(signal);
    this.floor = new Floor("A map of the rooms and their objects, which the list beside it also gives.", signal);
    const { floor } = this;
    const { view } = floor;
    view.onMove = () => {
      const [a, b] = [view.bounds, this.#covered];
      if (view.width > 0 && (a[0] < b[0] || a[1] < b[1] || a[2] > b[2] || a[3] > b[3])) this.#loadSpots(80);
    };
    view.onHover = (pixel) => {
      const spot = this.#editing ? undefined : floor.spotAt(pixel);
      view.canvas.style.cursor = spot ? "pointer" : "";
      if (spot !== floor.hovered) view.redraw();
      floor.hovered = spot;
    };
    view.onTap = (pixel) => {
      const spot = floor.spotAt(pixel);
      if (spot && view.scale > 12) location.hash = objectPage(spot.id);
      else this.#choose(floor.roomAt(pixel)?.name ?? null, view.scale <= 12);
    };
    this.element = h(
      "div",
      "atlas",
      h("h1", { hidden: true }, "Map"),
      h("div", "stack close", view.element, this.#slider.element),
      this.#panel,
    );
  }

  /** @param {string} [map] @param {string | null} [room] @param {number} [step] Of the slider. */
  async open(map, room = null, step = this.#slider.step) {
    const { floor } = this;
    await floor.load(map);
    // A room with too few detections for an outline is placed by its objects.
    floor.spots = floor.roomsHere.every((each) => each.polygon)
      ? []
      : await all("/v1/positions", { ...atPresent(), map: floor.map }, floor.signal);
    this.#covered = [0, 0, 0, 0];
    floor.view.fit(floor.extent);
    if (step !== this.#slider.step) this.#slider.step = step;
    this.#choose(room, Boolean(room));
  }

  async update() {
    await this.floor.load();
    await this.#loadSpots(0);
    this.#describe();
  }

  /** For what is in view and half as much again on each side. @param {number} delay */
  async #loadSpots(delay) {
    const { floor } = this;
    const signal = this.turn();
    this.element.ariaBusy = "true";
    await pause(delay, signal);
    const [left, bottom, right, top] = floor.view.bounds;
    const [across, up] = [(right - left) / 2, (top - bottom) / 2];
    // The chosen room's list must be whole, wherever the view is; one without an outline may reach anywhere.
    const room = floor.rooms.find((each) => each.name === floor.chosenRoom);
    const reach = room
      ? (room.polygon ?? [
          [-1e8, -1e8],
          [1e8, 1e8],
        ])
      : [];
    const box = boundsOf([[left - across, bottom - up], [right + across, top + up], ...reach]);
    const when = this.#slider.time === null ? atPresent() : { at: new Date(this.#slider.time).toISOString() };
    const before = floor.spots;
    // Objects come in the order of their numbers. Those still to come stay where they were meanwhile.
    /** @type {(spots: Spot[]) => void} */
    const progress = (spots) => {
      const reached = Number(spots.at(-1)?.id.slice(4) ?? 0);
      floor.spots = [...spots, ...before.filter((spot) => Number(spot.id.slice(4)) > reached)];
      floor.view.redraw();
    };
    floor.spots = await all(
      "/v1/positions",
      { ...when, map: floor.map, limit: 500, min_x: box[0], min_y: box[1], max_x: box[2], max_y: box[3] },
      signal,
      progress,
    );
    this.#covered = box;
    this.element.ariaBusy = "false";
    floor.view.redraw();
    if (floor.chosenRoom) this.#describe();
  }

  /** @param {string | null} name @param {boolean} [zoom] */
  #choose(name, zoom = false) {
    const { floor } = this;
    floor.chosenRoom = name;
    const room = floor.rooms.find((each) => each.name === name);
    if (zoom) {
      const inside = floor.spots.filter((spot) => spot.location === name).map((spot) => spot.position);
      floor.view.fit(room ? boundsOf(room.polygon ?? inside) : floor.view.home, !room);
    }
    if (room) this.#loadSpots(0);
    this.#remember();
    floor.view.redraw();
    this.#describe();
  }

  /** @param {Room | null} room */
  #edit(room) {
    this.#editing = true;
    fill(
      this.#panel,
      outlineEditor(this.floor, room, async (saved) => {
        this.#editing = false;
        await this.floor.load();
        this.#choose(saved ?? this.floor.chosenRoom);
      }),
    );
    this.#panel.querySelector("input")?.focus();
  }

  #describe() {
    if (this.#editing) return;
    const room = this.floor.rooms.find((each) => each.name === this.floor.chosenRoom);
    const fresh = h("div", "", room ? this.#roomPanel(room) : this.#sitePanel());
    if (fresh.textContent === this.#panel.textContent) return;
    const choosing = document.activeElement === this.#panel.querySelector("select");
    fill(this.#panel, [...fresh.children]);
    if (choosing) this.#panel.querySelector("select")?.focus();
  }

  /** So that Back and a copied address come to the same view. */
  #remember() {
    const { map, chosenRoom: room } = this.floor;
    const { step } = this.#slider;
    history.replaceState(
      null,
      "",
      `#/map?${new URLSearchParams({ map, ...(room && { room }), ...(step && { step: String(step) }) })}`,
    );
  }

  /** @returns {Child} */
  #sitePanel() {
    const { floor } = this;
    const maps = [...new Set([...floor.rooms, ...floor.plans].map((each) => each.map))];
    /** @type {HTMLSelectElement} */
    const choice = h(
      "select",
      { "aria-label": "Map", change: () => this.open(choice.value) },
      maps.map((map) => h("option", { value: map, selected: map === floor.map }, map)),
    );
    return [
      h("div", "row apart", h("h2", "", counted(floor.roomsHere.length, "room")), h("small", "", "Last swept")),
      maps.length > 1 && choice,
      h(
        "ul",
        "list",
        floor.roomsHere.map((room) =>
          h(
            "li",
            "",
            button(room.name, () => this.#choose(room.name, true)),
            sweptBadge(room),
          ),
        ),
      ),
      may("correct") && button("Draw a room", () => this.#edit(null)),
    ];
  }

  /** @param {Room} room @returns {Child} */
  #roomPanel(room) {
    const inside = this.floor.spots
      .filter((spot) => spot.location === room.name)
      .sort((a, b) => Number(b.named) - Number(a.named) || b.probability - a.probability);
    return [
      button("← All rooms", () => this.#choose(null, true)),
      h("div", "row apart", h("h2", "", room.name), sweptBadge(room)),
      inside.length === 0 && h("p", "faint", "Nothing is likely to be here at this time."),
      h(
        "ul",
        "list",
        inside
          .slice(0, 200)
          .map((spot) =>
            h(
              "li",
              "",
              h("span", "grow", link(objectPage(spot.id), spot.title)),
              h("small", "", percent(spot.probability)),
            ),
          ),
      ),
      h(
        "div",
        "row",
        h("a", { class: "button", href: `#/sweeps?${new URLSearchParams({ location: room.name })}` }, "Sweeps"),
        may("correct") && button("Edit outline", () => this.#edit(room)),
      ),
    ];
  }
}

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const mapPage = async ({ signal, query }) => {
  const page = new MapPage(signal);
  await page.open(query.get("map") ?? undefined, query.get("room"), Number(query.get("step")) || 0);
  keepFresh(signal, () => page.update());
  return page.element;
};
