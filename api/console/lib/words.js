// Numbers and answers as people say them.

/** Never 0% or 100%. @type {(probability: number) => string} */
export const percent = (probability) =>
  probability < 0.005 ? "<1%" : `${Math.min(Math.round(100 * probability), 99)}%`;

/** @type {(count: number, noun: string) => string} */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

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

/** "the kitchen", but "room 12" and "Ward B". @type {(location: string) => string} */
const the = (location) => (/^(?!the )\p{Ll}[\p{Ll} ]*$/u.test(location) ? `the ${location}` : location);

/** Such as "Probably in the kitchen, 81%. Last seen there 3 hours ago." @type {(answer: Answer) => string} */
export const sentence = (answer) => {
  const [location, chance] = Object.entries(answer.locations).sort((a, b) => b[1] - a[1])[0] ?? ["", 0];
  const gone = answer.gone > chance;
  const where = gone ? "in no known room" : `in ${the(location)}`;
  const best = Math.max(answer.gone, chance);
  const first = `${best > 0.95 ? "Almost certainly" : best > 0.5 ? "Probably" : "Perhaps"} ${where}, ${percent(best)}.`;
  const seen = answer.last_seen;
  if (!seen) return first;
  return `${first} Last seen ${seen.moving ? "moving " : ""}${!gone && seen.location === location ? "there" : `in ${the(seen.location)}`} ${ago(seen.time, Date.parse(answer.at))}.`;
};
