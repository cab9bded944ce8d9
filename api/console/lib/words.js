// Numbers and answers as people say them.
import { maps, roomNamed } from "./site.js";

const DEFAULT_MAP = "map";

/** Never 0% or 100%. @type {(probability: number) => string} */
export const percent = (probability) =>
  probability < 0.005 ? "<1%" : `${Math.min(Math.round(100 * probability), 99)}%`;

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** @type {(...facts: (string | false | null | undefined)[]) => string} */
export const inRow = (...facts) => facts.filter(Boolean).join(" · ");

/** @type {(milliseconds: number) => string} */
export const span = (milliseconds) => {
  const minutes = Math.abs(milliseconds) / 6e4;
  if (minutes < 59.5) return counted(Math.round(minutes), "minute");
  if (minutes < 36 * 60) return counted(Math.round(minutes / 60), "hour");
  if (minutes < 60 * 1440) return counted(Math.round(minutes / 1440), "day");
  return minutes < 700 * 1440
    ? counted(Math.round(minutes / 43830), "month")
    : counted(Math.round(minutes / 525960), "year");
};

/** @type {(time: string, reference?: number) => string} */
export const ago = (time, reference = Date.now()) => {
  const elapsed = reference - Date.parse(time);
  const current = Math.abs(reference - Date.now()) < 6e5;
  if (elapsed < 6e4) return current ? "just now" : "at that time";
  return `${span(elapsed)} ${current ? "ago" : "earlier"}`;
};

/** In the browser's own time zone. @type {(time: string | number) => string} */
export const clock = (time) => {
  const date = new Date(time);
  const year = date.getFullYear() === new Date().getFullYear() ? undefined : "numeric";
  return date.toLocaleString(undefined, {
    weekday: "short",
    day: "numeric",
    month: "short",
    year,
    hour: "numeric",
    minute: "2-digit",
  });
};

/** @type {(count: number) => string} */
export const bytes = (count) =>
  count < 1e9
    ? `${(count / 1e6).toFixed(count < 1e7 ? 1 : 0)} MB`
    : `${(count / 1e9).toFixed(count < 1e10 ? 1 : 0)} GB`;

/** With its floor, if the site has several and that one has a name. @type {(location: string) => string} */
export const placeName = (location) => {
  const map = maps().length > 1 && roomNamed(location)?.map;
  return map && map !== DEFAULT_MAP ? `${location} (${map})` : location;
};

/** @type {(map: string) => string} */
export const floorName = (map) => (map === DEFAULT_MAP ? "Unnamed floor" : map);

/** "the kitchen", but "room 12" and "Ward B". @type {(location: string) => string} */
export const the = (location) => `${/^(?!the )\p{Ll}[\p{Ll} ]*$/u.test(location) ? "the " : ""}${placeName(location)}`;

/** @type {(answer: Answer, location: string) => number} */
export const chanceOf = (answer, location) =>
  Object.hasOwn(answer.locations, location) ? answer.locations[location] : 0;

/** Chances of places take it that the thing is real, so doubt of that is said beside them. @type {(thing: {existence: number}) => string | false} */
export const doubtOf = ({ existence }) => existence < 0.6 && "a doubtful find";

/** The room that is worth naming, if any is. @type {(answer: Answer) => [string, number] | undefined} */
const likelyRoom = (answer) =>
  Object.entries(answer.locations)
    .sort((a, b) => b[1] - a[1])
    .find(([, chance]) => chance >= 0.25 && chance >= answer.gone);

/** @type {(answer: Answer) => string | undefined} */
const likeliest = (answer) => {
  if (answer.carried && answer.carried.probability > 0.5)
    return `Picked up${answer.carried.by ? ` by ${answer.carried.by}` : ""} ${ago(answer.carried.since, Date.parse(answer.at))}.`;
  const [location, chance] = likelyRoom(answer) ?? ["", 0];
  if (location)
    return `${chance > 0.95 ? "Almost certainly" : chance > 0.5 ? "Probably" : "Perhaps"} in ${the(location)}, ${percent(chance)}.`;
  return answer.gone > 0.5 ? `Probably in none of the rooms, ${percent(answer.gone)}.` : undefined;
};

/** Such as "Probably in the kitchen, 81%. Last seen there 3 hours ago, on the table." @type {(answer: Answer) => string} */
export const sentence = (answer) => {
  const { last_seen: seen, missed, surroundings } = answer;
  const unknown = "No room is likely by now.";
  if (!seen) return likeliest(answer) ?? unknown;
  const at = Date.parse(answer.at);
  const stays = likelyRoom(answer)?.[0] === seen.location;
  const left = missed && chanceOf(answer, seen.location) < 0.5;
  const where = stays && !left ? "there" : `in ${the(seen.location)}`;
  return [
    left && `Not in ${the(seen.location)} when last checked, ${ago(missed, at)}.`,
    left ? !stays && likeliest(answer) : (likeliest(answer) ?? unknown),
    missed && !left && "Not at its spot when last checked.",
    `Last seen ${seen.moving ? "moving " : ""}${where} ${ago(seen.time, at)}${surroundings ? `, ${surroundings.words}` : ""}.`,
    doubtOf(answer) && "It is a doubtful find, so check its picture.",
    answer.identity < 0.8 && "That may have been another just like it.",
  ]
    .filter(Boolean)
    .join(" ");
};

/** A few words for a list. @type {(answer: Answer) => string} */
export const inBrief = (answer) => {
  const [location, chance] = likelyRoom(answer) ?? ["", 0];
  const seen = answer.last_seen?.location;
  const likely = location && `${placeName(location)}, ${percent(chance)}`;
  const last = seen && seen !== location && `${answer.missed ? "Missing from" : "Last seen in"} ${the(seen)}`;
  return inRow(last, last && likely ? `perhaps in ${the(location)}, ${percent(chance)}` : likely, doubtOf(answer));
};
