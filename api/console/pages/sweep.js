// One sweep: what came, moved and went, and how good its data is.
import { get, route } from "../lib/api.js";
import { card, fact, h, link, patch, twoLines } from "../lib/dom.js";
import { Live } from "../lib/live.js";
import { may } from "../lib/site.js";
import { counted, percent, placeName } from "../lib/words.js";
import { FrameViewer } from "../widgets/frames.js";
import { objectPage, picture } from "../widgets/picture.js";
import { discardButton, warningsOf } from "../widgets/rulings.js";
import { stateBadge, sweepAddress, sweepFacts } from "./sweeps.js";

const GROUPS = { came: "Came", moved: "Moved", went: "Went", pointed: "Pointed at", there: "Also seen" };

/** @type {(metres: number) => string} */
const length = (metres) =>
  metres < 0.01
    ? `${Math.round(1000 * metres)} mm`
    : metres < 1
      ? `${Math.round(100 * metres)} cm`
      : `${metres.toFixed(1)} m`;

/** @type {(change: Change) => HTMLElement} */
const changeTile = ({ number, type, now, before }) => {
  const { id, picture: path, title, label, object, confidence } = /** @type {Detection} */ (now ?? before);
  const name = title ?? (label === "person" ? "A person" : "Not a listed thing");
  const facts = [
    now && before && `by ${length(Math.hypot(...now.position.map((value, axis) => value - before.position[axis])))}`,
    confidence !== null && confidence < 0.8 && `only ${percent(confidence)} sure`,
  ];
  const content = [
    type !== "there" && h("span", `pin ${type}`, String(number)),
    picture(path, name),
    twoLines(h("strong", "", name), facts.filter(Boolean).join(", ")),
  ];
  return h(object ? "a" : "div", { class: "card tile", "data-key": id, href: object && objectPage(object) }, content);
};

/** @type {(changes: Change[]) => Child} */
const changeCards = (changes) =>
  Object.entries(GROUPS).map(([type, title]) => {
    const own = changes.filter((change) => change.type === type);
    const only = type === "there" && own.length === changes.length;
    return own.length > 0 && card(only ? "What it shows" : title, h("div", "tiles", own.map(changeTile)));
  });

/** @type {(quality: Quality) => HTMLElement} */
const qualityCard = (quality) =>
  card(
    "Quality",
    h(
      "ul",
      "list",
      fact("Smallest thing that it could find", length(quality.smallest_m)),
      fact(
        "Surfaces seen",
        `${quality.covered_m2.toFixed(1)} m²${quality.overlap === null ? "" : `, ${percent(quality.overlap)} known`}`,
      ),
      fact(
        "Frames used",
        `${quality.frames_used}${quality.frames_left_out ? `, and ${quality.frames_left_out} left out` : ""}`,
      ),
      fact("Poses corrected by", `${length(quality.offset_m)} and ${quality.offset_degrees.toFixed(1)}°`),
      fact("Depth noise", length(quality.noise_m)),
    ),
  );

/** @type {(sweep: SweepSummary, facts: string) => Child} */
export const sweepHead = (sweep, facts) => [
  h(
    "div",
    "",
    h(
      "div",
      "row",
      h("h1", "", link(`#/sweeps?${new URLSearchParams({ location: sweep.location })}`, placeName(sweep.location))),
      stateBadge(sweep),
    ),
    h("p", "faint", facts),
  ),
  warningsOf(sweep),
];

/** @type {(sweep: Sweep, changes: Change[]) => string} */
const factsOf = (sweep, changes) => {
  const count = changes.filter(({ type }) => ["came", "moved", "went"].includes(type)).length;
  return [
    sweepFacts(sweep),
    sweep.quality && counted(count, "change"),
    sweep.images === "pruned"
      ? "its images have been pruned"
      : sweep.frame_count > 0 && !may("pictures") && "your sign-in does not allow pictures",
  ]
    .filter(Boolean)
    .join(" · ");
};

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const sweepPage = async ({ signal, id }) => {
  const [head, foot] = [h("div", "stack"), h("div", "stack")];
  const viewer = new FrameViewer(signal);
  const live = new Live(signal, h("div", "stack", head, viewer.element, foot), async (latest) => {
    /** @type {[Sweep, Frames, Page<Change>]} */
    const [sweep, frames, { items: changes }] = await Promise.all([
      get(route("sweeps", id), {}, latest),
      get(route("sweeps", id, "frames"), {}, latest),
      get(route("sweeps", id, "changes"), {}, latest),
    ]);
    if (sweep.clip) return location.replace(sweepAddress(sweep));
    const review = h(
      "a",
      { class: "button", href: `#/review?${new URLSearchParams({ sweep: id })}` },
      "Review what it found",
    );
    patch(head, sweepHead(sweep, factsOf(sweep, changes)));
    patch(
      foot,
      changeCards(changes),
      sweep.quality && qualityCard(sweep.quality),
      sweep.state === "done" && may("correct") && h("div", "row", review, !sweep.accepted && discardButton(sweep)),
    );
    viewer.show(sweep, frames, changes);
  });
  await live.ask();
  return live.element;
};
