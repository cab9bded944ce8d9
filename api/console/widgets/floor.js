// One map of the site: its rooms, and on them objects as dots, or one object's probability as a glow.
import { themeColor } from "../lib/dom.js";
import { maps, present, site } from "../lib/site.js";
import { chanceOf, percent } from "../lib/words.js";
import { drawPlan, drawTopViews, fetchPlan } from "./ground.js";
import { boundsOf, holds, Viewport } from "./viewport.js";

/** @typedef {CanvasRenderingContext2D} Context */

/** @type {Record<string, string | undefined>} */
const PAINTS = {
  black: "#2b2b2b",
  white: "#f4f4f4",
  grey: "#8d9298",
  red: "#d63b30",
  orange: "#ee8420",
  yellow: "#e6c229",
  green: "#3a9d55",
  blue: "#3574d4",
  purple: "#8a52c7",
  pink: "#e87fb0",
  brown: "#8a5a33",
  beige: "#d3bd97",
};

/** The colour that says how long ago a room was swept, and whether later sweeps were held. @type {(room: Room) => string} */
export const freshness = (room) => {
  const hours = room.last_sweep ? (present() - Date.parse(room.last_sweep.time)) / 36e5 : NaN;
  if (room.stuck) return "bad";
  return hours < 6 && room.held_in_a_row === 0 ? "good" : hours < 24 ? "warn" : hours >= 24 ? "bad" : "faint";
};

export class Floor {
  map = "";
  /** The places to look, which are marked with their numbers from 1. @type {Stop[]} */
  stops = [];
  /** @type {Spot[]} */
  spots = [];
  /** @type {Answer | null} */
  answer = null;
  /** @type {string | null} */
  chosenRoom = null;
  /** @type {Spot | undefined} */
  hovered = undefined;
  /** Draws last. @type {((context: Context) => void) | null} */
  overlay = null;
  /** @type {{plan: FloorPlan, image: OffscreenCanvas} | null} */
  #ground = null;
  /** @type {Bounds[]} */
  #labels = [];
  /** @type {Record<string, string>} */
  #colors = {};

  /** @param {string} description @param {AbortSignal} signal */
  constructor(description, signal) {
    this.view = new Viewport(description, signal);
    this.view.onDraw = (context) => this.#draw(context);
  }

  /** Goes to a map that exists. @param {string | null} [map] By default the one that it shows. */
  settle(map) {
    const known = maps();
    this.map = [map, this.map, site.rooms[0]?.map, ...known].find((each) => known.includes(each ?? "")) ?? "map";
  }

  /** With its floor plan. @param {AbortSignal} signal @param {string | null} [map] */
  async load(signal, map) {
    this.settle(map);
    const plan = site.plans.find((each) => each.map === this.map);
    this.view.redraw();
    if (JSON.stringify(plan) === JSON.stringify(this.#ground?.plan)) return;
    this.#ground = null;
    if (plan) this.#ground = { plan, image: await fetchPlan(plan, signal) };
    this.view.redraw();
  }

  get roomsHere() {
    return site.rooms.filter((room) => room.map === this.map);
  }

  /** Around all rooms, or else the plan. @returns {Bounds} */
  get extent() {
    const corners = [
      ...this.roomsHere.flatMap((room) => room.polygon ?? []),
      ...this.spots.map((spot) => spot.position),
    ];
    const plan = this.#ground?.plan;
    if (corners.length > 0 || !plan)
      return boundsOf(
        corners.length > 0
          ? corners
          : [
              [-5, -5],
              [5, 5],
            ],
      );
    return [plan.x, plan.y, plan.x + plan.width * plan.resolution, plan.y + plan.height * plan.resolution];
  }

  /** @param {XY} pixel @returns {Spot | undefined} */
  spotAt(pixel) {
    const [x, y] = this.view.toFloor(pixel);
    let reach = 16 / this.view.scale;
    let nearest;
    for (const spot of this.spots) {
      const distance = Math.hypot(spot.position[0] - x, spot.position[1] - y);
      if (distance < reach) [reach, nearest] = [distance, spot];
    }
    return nearest;
  }

  /** @param {XY} pixel @returns {Room | undefined} */
  roomAt(pixel) {
    return this.roomsHere.find((room) => holds(room.polygon ?? [], this.view.toFloor(pixel)));
  }

  /** @param {XY[]} polygon @returns {Path2D} */
  path(polygon) {
    const path = new Path2D();
    for (const corner of polygon) path.lineTo(...this.view.toPixel(corner));
    path.closePath();
    return path;
  }

  /** @param {Context} context */
  #draw(context) {
    this.#labels = [this.view.covered];
    this.#colors = Object.fromEntries(
      ["card", "on-accent", "text", "faint", "accent", "glow", "good", "warn", "bad"].map((name) => [
        name,
        themeColor(name),
      ]),
    );
    const [left, bottom, right, top] = this.view.bounds;
    const rooms = this.roomsHere.filter((room) => {
      const box = boundsOf(room.polygon ?? []);
      return box[0] < right && box[2] > left && box[1] < top && box[3] > bottom;
    });
    context.fillStyle = this.#colors.card;
    for (const room of rooms) context.fill(this.path(room.polygon ?? []));
    if (this.#ground) drawPlan(context, this.view, this.#ground.plan, this.#ground.image);
    else drawTopViews(context, this.view, rooms);
    for (const room of rooms) this.#drawRoom(context, room);
    if (this.answer) this.#drawGlow(context, this.answer);
    this.#drawSpots(context);
    // A label that would cover another is left out, so those that matter go first.
    /** @type {(room: Room) => number} */
    const weight = (room) => (this.answer ? chanceOf(this.answer, room.name) : Number(room.name === this.chosenRoom));
    for (const room of rooms.sort((a, b) => weight(b) - weight(a))) this.#nameRoom(context, room);
    this.#drawStops(context);
    this.#nameSpots(context);
    this.overlay?.(context);
  }

  /** @param {Context} context @param {Room} room */
  #drawRoom(context, room) {
    const path = this.path(room.polygon ?? []);
    const anywhere = this.answer?.hypotheses.find((place) => place.basis === "room" && place.location === room.name);
    context.strokeStyle =
      this.#colors[room.name === this.chosenRoom ? "accent" : this.answer ? "faint" : freshness(room)];
    context.fillStyle = this.answer ? this.#colors.glow : context.strokeStyle;
    context.globalAlpha = this.answer
      ? 0.5 * Math.sqrt(anywhere?.probability ?? 0)
      : this.view.scale > 10
        ? 0.08
        : 0.22;
    context.fill(path);
    context.globalAlpha = 1;
    context.lineWidth = room.name === this.chosenRoom ? 3 : this.view.scale > 10 ? 1.5 : 0.7;
    context.stroke(path);
  }

  /** @param {Context} context @param {Answer} answer */
  #drawGlow(context, answer) {
    for (const place of answer.hypotheses) {
      if (place.map !== this.map || place.basis === "room" || place.probability < 0.01) continue;
      const [u, v] = this.view.toPixel(place.position);
      const radius = Math.max(3 * Math.sqrt(place.covariance[0][0]) * this.view.scale, 16 + 26 * place.probability);
      const glow = context.createRadialGradient(u, v, 0, u, v, radius);
      for (const [stop, alpha] of /** @type {const} */ ([
        [0, "ff"],
        [0.3, "c0"],
        [0.65, "40"],
        [1, "00"],
      ]))
        glow.addColorStop(stop, this.#colors.glow + alpha);
      context.globalAlpha = 0.25 + 0.75 * Math.sqrt(place.probability);
      context.fillStyle = glow;
      context.fillRect(u - radius, v - radius, 2 * radius, 2 * radius);
    }
    context.globalAlpha = 1;
  }

  /** @param {Context} context */
  #drawStops(context) {
    context.font = '700 13px system-ui, "Noto Sans", sans-serif';
    context.textAlign = "center";
    for (const [index, stop] of [...this.stops.entries()].reverse()) {
      if (stop.map !== this.map) continue;
      const [u, v] = this.view.toPixel(stop.position);
      context.fillStyle = this.#colors.accent;
      context.beginPath();
      context.arc(u, v, 11, 0, 2 * Math.PI);
      context.fill();
      context.fillStyle = this.#colors["on-accent"];
      context.fillText(String(index + 1), u, v + 4.5);
    }
  }

  /** @param {Context} context */
  #drawSpots(context) {
    const radius = Math.min(Math.max(this.view.scale / 9, 0.8), 7);
    context.strokeStyle = this.#colors.faint;
    context.lineWidth = 1;
    for (const spot of this.spots) {
      const [u, v] = this.view.toPixel(spot.position);
      if (u < -9 || v < -9 || u > this.view.width + 9 || v > this.view.height + 9) continue;
      context.globalAlpha = 0.25 + 0.75 * spot.probability;
      context.fillStyle = PAINTS[spot.color ?? ""] ?? this.#colors.accent;
      // Thousands of squares are far quicker to draw than circles, and look the same when tiny.
      if (radius < 3) {
        context.fillRect(u - radius, v - radius, 2 * radius, 2 * radius);
        continue;
      }
      context.beginPath();
      context.arc(u, v, radius, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  /** @param {Context} context @param {Room} room */
  #nameRoom(context, room) {
    const [left, , right, top] = boundsOf(room.polygon ?? []);
    const chance = this.answer ? chanceOf(this.answer, room.name) : 0;
    if ((right - left) * this.view.scale < 36 && this.roomsHere.length > 12 && chance < 0.05) return;
    const [u, v] = this.view.toPixel([(left + right) / 2, top]);
    // Above its outline, it would seem to name the room that lies there.
    const row = v + (this.roomAt([u, v - 11]) ? 12 : -11);
    const inView = Math.min(Math.max(u, 50), this.view.width - 50);
    this.#label(
      context,
      chance >= 0.01 ? `${room.name} ${percent(chance)}` : room.name,
      inView,
      Math.max(row, 11),
      600,
    );
  }

  /** @param {Context} context */
  #nameSpots(context) {
    const named = this.view.scale < 12 ? [] : this.spots.filter((spot) => spot.named);
    const rest = this.view.scale < 40 ? [] : this.spots.filter((spot) => !spot.named);
    for (const spot of [...named, ...rest]) {
      const [u, v] = this.view.toPixel(spot.position);
      if (spot !== this.hovered && u > 0 && v > 0 && u < this.view.width && v < this.view.height)
        this.#label(context, spot.title, u, v + 18, spot.named ? 600 : 400);
    }
    if (!this.hovered) return;
    this.#labels = [];
    const [u, v] = this.view.toPixel(this.hovered.position);
    this.#label(context, `${this.hovered.title}, ${percent(this.hovered.probability)} at this spot`, u, v + 18, 600);
  }

  /** Unless it would cover another. @param {Context} context @param {string} text @param {number} u @param {number} v @param {number} weight */
  #label(context, text, u, v, weight) {
    if (this.#labels.length > 150) return;
    const shown = text.length > 48 ? `${text.slice(0, 30)}…${text.slice(-17)}` : text;
    context.font = `${weight} 12px system-ui, "Noto Sans", sans-serif`;
    const half = context.measureText(shown).width / 2 + 5;
    if (this.#labels.some((box) => box[0] < u + half && box[2] > u - half && box[1] < v + 9 && box[3] > v - 9)) return;
    this.#labels.push([u - half, v - 9, u + half, v + 9]);
    context.fillStyle = this.#colors.card;
    context.globalAlpha = 0.85;
    context.beginPath();
    context.roundRect(u - half, v - 9, 2 * half, 18, 5);
    context.fill();
    context.globalAlpha = 1;
    context.fillStyle = this.#colors.text;
    context.textAlign = "center";
    context.fillText(shown, u, v + 4);
  }
}
