// Where an object tends to be at each hour of the day.
import { h } from "../lib/dom.js";
import { percent } from "../lib/words.js";

/** @type {(places: Habit[], zone: string) => HTMLElement} */
export const habitChart = (places, zone) => {
  // A site that has not said its time zone is taken to be in the reader's.
  const shift = zone === "UTC" ? Math.round(-new Date().getTimezoneOffset() / 60) : 0;
  /** @type {Map<string, number[]>} */
  const rooms = new Map();
  const totals = Array(24).fill(0);
  for (const place of places) {
    const hours = rooms.get(place.location) ?? Array(24).fill(0);
    rooms.set(place.location, hours);
    place.by_hour.forEach((count, hourOfWeek) => {
      const hour = (hourOfWeek + shift + 24) % 24;
      hours[hour] += count;
      totals[hour] += count;
    });
  }
  /** @type {(room: string, count: number, hour: number) => HTMLElement} */
  const cell = (room, count, hour) => {
    const element = h("i", {
      title: count > 0 && `${room} at ${hour}:00: ${percent(count / totals[hour])} of sightings`,
    });
    element.style.setProperty("--share", `${(100 * count) / Math.max(totals[hour], 1)}%`);
    return element;
  };
  const spoken = [...rooms].map(
    ([room, hours]) => `${room} at ${hours.flatMap((count, hour) => (count > 0 ? [hour] : [])).join(", ")} o'clock`,
  );
  return h(
    "div",
    { class: "hours", role: "img", "aria-label": `Seen in ${spoken.join("; ")}` },
    [...rooms].map(([room, hours]) => [h("span", "", room), hours.map((count, hour) => cell(room, count, hour))]),
    h("span"),
    [0, 6, 12, 18].map((hour) => h("small", "", `${hour}:00`)),
  );
};
