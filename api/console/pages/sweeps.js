// The sweeps that robots have sent, newest first.
import { all } from "../lib/api.js";
import { h, link, menu, patch, twoLines } from "../lib/dom.js";
import { kept, setAddress } from "../lib/history.js";
import { Extent, liveContent } from "../lib/live.js";
import { site } from "../lib/site.js";
import { clock, counted, placeName } from "../lib/words.js";

/** @import {Live} from "../lib/live.js" */

const STATES = ["done", "held", "failed", "discarded", "queued"];
/** @type {Record<string, string | undefined>} */
const TONES = { done: "good", held: "warn", failed: "bad" };

/** @type {(sweep: SweepSummary) => HTMLElement} */
export const stateBadge = (sweep) => h("span", `badge ${TONES[sweep.state] ?? ""}`, sweep.state);

/** @type {(sweep: SweepSummary) => string} */
export const sweepAddress = (sweep) =>
  sweep.clip ? `#/clips/${encodeURIComponent(sweep.clip)}` : `#/sweeps/${encodeURIComponent(sweep.id)}`;

/** @type {(sweep: SweepSummary) => string} */
export const sweepFacts = (sweep) =>
  [
    sweep.clip && "Clip",
    clock(sweep.time),
    sweep.robot,
    sweep.frame_count > 0 && counted(sweep.frame_count, "frame"),
    counted(sweep.detection_count, "detection"),
  ]
    .filter(Boolean)
    .join(" · ");

/** @type {(sweep: SweepSummary) => HTMLElement} */
const sweepItem = (sweep) =>
  h(
    "li",
    { "data-key": sweep.id },
    twoLines(link(sweepAddress(sweep), h("strong", "", placeName(sweep.location))), sweepFacts(sweep)),
    sweep.state === "done" && sweep.warnings.length > 0
      ? h("span", "badge warn", counted(sweep.warnings.length, "warning"))
      : stateBadge(sweep),
  );

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const sweepsPage = async ({ signal, query }) => {
  const extent = kept("extent", new Extent(40));
  const filters = h("div", "row");
  /** @type {(label: string, parameter: string, options: string[][]) => HTMLElement} */
  const filter = (label, parameter, options) =>
    menu(label, [["", "all"], ...options], query.get(parameter), (value) => {
      if (value) query.set(parameter, value);
      else query.delete(parameter);
      setAddress(`#/sweeps?${query}`);
      extent.reset();
      return live.ask();
    });
  /** @type {(sweeps: SweepSummary[]) => Child} */
  const sweepList = (sweeps) => h("ul", "list", sweeps.map(sweepItem));
  /** @type {Live} */
  const live = liveContent(signal, async (latest) => {
    /** @type {{name: string | null}[]} */
    const robots = await all("/v1/robots", {}, latest);
    patch(
      filters,
      filter(
        "Room",
        "location",
        site.rooms.map(({ name }) => [name, placeName(name)]),
      ),
      filter(
        "Robot",
        "robot",
        robots.flatMap(({ name }) => (name ? [[name]] : [])),
      ),
      filter(
        "State",
        "state",
        STATES.map((state) => [state]),
      ),
    );
    const wanted = { location: query.get("location"), robot: query.get("robot"), state: query.get("state") };
    const list = await extent.list(live, "/v1/sweeps", wanted, latest, sweepList);
    return h("div", "card stack close", list ?? h("p", "faint", "There are none."));
  });
  await live.ask();
  return h("div", "stack", h("h1", "", "Sweeps"), filters, live.element);
};
