// The sweeps that robots have sent, newest first.
import { h, link, twoLines } from "../lib/dom.js";
import { keepFresh, site } from "../lib/site.js";
import { clock, counted } from "../lib/words.js";
import { paged, renew } from "../widgets/paged.js";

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

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const sweepsPage = async ({ signal, query }) => {
  const [room, state] = [query.get("location"), query.get("state")];
  const holder = h("div", "card");
  /** @type {(sweep: SweepSummary) => HTMLElement} */
  const item = (sweep) =>
    h(
      "li",
      "",
      twoLines(link(sweepAddress(sweep), h("strong", "", sweep.location)), sweepFacts(sweep)),
      sweep.state === "done" &&
        sweep.warnings.length > 0 &&
        h("span", "badge warn", counted(sweep.warnings.length, "warning")),
      stateBadge(sweep),
    );
  const update = async () =>
    renew(
      holder,
      (await paged(h("ul", "list"), "/v1/sweeps", { location: room, state, limit: 40 }, signal, item)) ??
        h("p", "faint", "There are none."),
    );
  await update();
  keepFresh(signal, update);
  const held = site.status?.held_sweeps ?? 0;
  const other =
    room || state
      ? link("#/sweeps", "All sweeps")
      : held > 0 && link("#/sweeps?state=held", `${counted(held, "held sweep")} to look at`);
  return h(
    "div",
    "stack",
    h("div", "row apart", h("h1", "", `Sweeps${room ? ` of ${room}` : ""}${state ? ` that are ${state}` : ""}`), other),
    holder,
  );
};
