// Who is signed in and how the daemon is doing, kept fresh for all pages.
import { get } from "./api.js";

const WEEK = 7 * 864e5;
const changes = new EventTarget();

/** @type {{caller: Caller, status: Status | null}} */
export const site = { caller: { name: null, rights: [] }, status: null };

/** @type {(right: string) => boolean} */
export const may = (right) => site.caller.rights.includes(right);

/** Tells the pages if anything has changed. @type {() => Promise<Status>} */
export const refresh = async () => {
  /** @type {Status} */
  const status = await get("/v1/status", {}, AbortSignal.timeout(8000));
  const changed = site.status && JSON.stringify(status) !== JSON.stringify(site.status);
  site.status = status;
  if (changed) changes.dispatchEvent(new Event("change"));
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

/** Whether the sweeps are an old recording, of which a forecast for today would say nothing. @type {() => boolean} */
export const isRecording = () => Date.now() - Date.parse(site.status?.newest_sweep ?? "") > WEEK;

/** The time that answers are for: now, or the end of an old recording. @type {() => number} */
export const present = () => (isRecording() ? Date.parse(site.status?.newest_sweep ?? "") : Date.now());

/** The same as a parameter; the daemon's own clock says when now is. @type {() => Query} */
export const atPresent = () => ({ at: isRecording() ? site.status?.newest_sweep : null });
