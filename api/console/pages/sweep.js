// One sweep: what changed, and why it is held if it is.
import { get, route, send } from "../lib/api.js";
import { button, card, fill, h, link, twoLines } from "../lib/dom.js";
import { ask, toast } from "../lib/feedback.js";
import { keepFresh, may, refresh } from "../lib/site.js";
import { frameViewer } from "../widgets/frames.js";
import { objectPage, picture } from "../widgets/picture.js";
import { stateBadge, sweepAddress, sweepFacts } from "./sweeps.js";

/** @type {Record<string, string | undefined>} */
const SOURCES = {
  forward: "has come",
  backward: "is gone later",
  propagated: "still there",
  pointed: "pointed at",
  supplied: "from the robot's detector",
  recognized: "recognised by a model",
  filmed: "at rest in a clip",
  moving: "moving in a clip",
};

/** @type {(sweep: SweepSummary, verb: "Accept" | "Discard", consequence: string) => HTMLElement} */
const ruling = (sweep, verb, consequence) =>
  button(verb, () =>
    ask(`${verb} this sweep?`, verb, h("p", "", consequence), async () => {
      await send("POST", route("sweeps", sweep.id, verb.toLowerCase()));
      toast(`The sweep is ${verb.toLowerCase()}ed.`);
      await refresh();
    }),
  );

/** @type {(sweep: SweepSummary) => Child} */
export const warningsOf = (sweep) => {
  const unused = sweep.state === "held" || sweep.state === "discarded";
  if (!unused && !sweep.accepted && sweep.warnings.length === 0) return null;
  const ruled = sweep.accepted ? "This sweep was accepted" : unused ? "This sweep was discarded" : "Warnings";
  const title = sweep.state === "held" ? "This sweep is held, and has changed nothing" : ruled;
  return h(
    "section",
    "card stack close held",
    h("h2", "", title),
    sweep.warnings.map(({ code, detail }) =>
      h("p", "", h("span", "badge warn", code.replaceAll("_", " ")), " ", detail),
    ),
    (unused || sweep.accepted) &&
      may("correct") &&
      h(
        "div",
        "row",
        unused &&
          ruling(
            sweep,
            "Accept",
            sweep.state === "held"
              ? "Do this if the room has really changed. Later sweeps are then compared with this one."
              : "It is used again. If it had been held, later sweeps are then compared with this one.",
          ),
        (sweep.state === "held" || sweep.accepted) &&
          ruling(sweep, "Discard", "Do this if the robot's data was wrong. It is kept, and can still be accepted."),
      ),
  );
};

/** @type {(detection: Detection) => HTMLElement} */
const detectionTile = ({ picture: path, title, label, object, source }) => {
  const name = title ?? (label === "person" ? "A person" : "No object");
  const content = [picture(path, name), twoLines(h("strong", "", name), SOURCES[source] ?? source)];
  return object ? h("a", { class: "card tile", href: objectPage(object) }, content) : h("div", "card tile", content);
};

/** @type {(sweep: Sweep) => string | false} */
const whyNoPictures = (sweep) =>
  sweep.images === "pruned"
    ? "Its images have been pruned."
    : sweep.frame_count > 0 && !may("pictures") && "Your token does not allow pictures.";

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const sweepPage = async ({ signal, id }) => {
  const [head, middle, foot] = [h("div", "stack"), h("div"), h("div")];
  let shown = "";
  const update = async () => {
    /** @type {[Sweep, Frames]} */
    const [sweep, frames] = await Promise.all([
      get(route("sweeps", id), {}, signal),
      get(route("sweeps", id, "frames"), {}, signal),
    ]);
    if (sweep.clip) return location.replace(sweepAddress(sweep));
    const state = JSON.stringify(sweep);
    if (state === shown) return;
    const sameView = shown && JSON.parse(shown).state === sweep.state;
    shown = state;
    fill(
      head,
      h(
        "div",
        "",
        h(
          "div",
          "row",
          h("h1", "", link(`#/sweeps?${new URLSearchParams({ location: sweep.location })}`, sweep.location)),
          stateBadge(sweep),
        ),
        h("p", "faint", sweepFacts(sweep)),
      ),
      warningsOf(sweep),
    );
    fill(
      foot,
      sweep.detections.length > 0 &&
        card("What it shows", h("div", "tiles", sweep.detections.slice(0, 300).map(detectionTile))),
    );
    if (!sameView) {
      viewer = frames.frames.length > 0 && may("pictures") ? frameViewer(sweep, frames, signal) : null;
      fill(middle, viewer?.element ?? h("p", "faint", whyNoPictures(sweep)));
    }
    viewer?.update();
  };
  /** @type {ReturnType<typeof frameViewer> | null} */
  let viewer = null;
  await update();
  keepFresh(signal, update);
  return h("div", "stack", head, middle, foot);
};
