// Who is signed in, how the daemon is doing and which rooms there are, kept fresh for all pages.
import { all, Refusal, request } from "./api.js";

const WEEK = 7 * 864e5;
const changes = new EventTarget();
const { compare } = new Intl.Collator(undefined, { numeric: true });
/** All that was known of the daemon when the pages were last told. */
let known = "";

/** @type {{caller: Caller, status: Status | null, rooms: Room[], plans: FloorPlan[]}} */
export const site = { caller: { name: null, rights: [] }, status: null, rooms: [], plans: [] };

/** @type {(right: string) => boolean} */
export const may = (right) => site.caller.rights.includes(right);

/** Has the pages ask again at the next refresh, even if nothing has changed. @type {() => void} */
export const fallBehind = () => {
  known = "";
};

/** Tells the pages if anything has changed. @type {() => Promise<Status>} */
export const refresh = async () => {
  const { body, headers } = await request("/v1/status", {}, { signal: AbortSignal.timeout(8000) });
  if (!headers.has("Lastseen-Writes")) throw new Refusal(0, "no answer");
  const text = await body.text();
  const latest = headers.get("Lastseen-Writes") + text;
  if (latest === known && site.status) return site.status;
  const signal = AbortSignal.timeout(20_000);
  /** @type {[Promise<Room[]>, Promise<FloorPlan[]>]} */
  const lists = [all("/v1/locations", {}, signal), all("/v1/floor-plans", {}, signal)];
  [site.rooms, site.plans] = await Promise.all(lists).catch((error) => {
    throw signal.aborted ? new Refusal(0, "no answer") : error;
  });
  // A room whose first outline was undone is nowhere, and has had no sweep.
  site.rooms = site.rooms.filter((room) => room.polygon ?? room.last_sweep ?? room.held_in_a_row);
  site.rooms.sort((a, b) => compare(a.name, b.name));
  /** @type {Status} */
  const status = (site.status = JSON.parse(text));
  known = latest;
  changes.dispatchEvent(new Event("change"));
  return status;
};

/**
 * Runs `update` after each change and once a minute, since forecasts fade; never twice at once.
 * @type {(signal: AbortSignal, update: () => Promise<unknown>) => void}
 */
export const keepFresh = (signal, update) => {
  let wanted = 0;
  const run = async () => {
    if (wanted++ > 0) return;
    try {
      for (let served = 0; served < wanted;) {
        served = wanted;
        await update();
      }
    } finally {
      wanted = 0;
    }
  };
  changes.addEventListener("change", run, { signal });
  const timer = setInterval(() => document.hidden || run(), 60_000);
  signal.addEventListener("abort", () => clearInterval(timer));
};

/** @type {(name: string | null | undefined) => Room | undefined} */
export const roomNamed = (name) => site.rooms.find((room) => room.name === name);

/** Whatever their capitals and accents. @type {(name: string, words: string) => boolean} */
export const readsAs = (name, words) => name.localeCompare(words, undefined, { sensitivity: "base" }) === 0;

/** @type {(words: string) => Room | undefined} */
export const roomLike = (words) => site.rooms.find((room) => readsAs(room.name, words));

/** Each floor has a map of its own. @type {() => string[]} */
export const maps = () => [...new Set([...site.rooms, ...site.plans].map((each) => each.map))].sort(compare);

/** Whether the sweeps are an old recording, of which a forecast for today would say nothing. @type {() => boolean} */
export const isRecording = () => Date.now() - Date.parse(site.status?.newest_sweep ?? "") > WEEK;

/** The time that answers are for: now, or just after the end of an old recording. @type {() => number} */
export const present = () => (isRecording() ? Date.parse(site.status?.newest_sweep ?? "") + 30_000 : Date.now());

/** The same as a parameter; the daemon's own clock says when now is. @type {() => Query} */
export const atPresent = () => ({ at: isRecording() ? new Date(present()).toISOString() : null });
