// Why a sweep is not in use or has warnings, and what can be done about that.
import { route, send } from "../lib/api.js";
import { button, h, prose } from "../lib/dom.js";
import { ask, toast } from "../lib/feedback.js";
import { capital } from "../lib/problems.js";
import { may, refresh } from "../lib/site.js";

/** @type {Record<string, string | undefined>} */
const TITLES = {
  held: "This sweep is held, and has changed nothing",
  discarded: "This sweep was discarded",
  failed: "This sweep failed",
};

/** @type {(sweep: SweepSummary, action: string, outcome: string) => Promise<void>} */
const rule = async (sweep, action, outcome) => {
  await send("POST", route("sweeps", sweep.clip ? `clip:${sweep.clip}` : sweep.id, action));
  toast(`The sweep is ${outcome}.`);
  await refresh();
};

/** @type {(sweep: SweepSummary, kind?: string) => HTMLElement} */
export const discardButton = (sweep, kind) => {
  const consequence = "Answers are then as if it had never been sent. It is kept, and can be used again.";
  return button(
    "Discard",
    () => ask("Discard this sweep?", h("p", "", consequence), { Discard: () => rule(sweep, "discard", "discarded") }),
    kind,
  );
};

/** @type {(sweep: SweepSummary, verb: string, consequence: string) => HTMLElement} */
const acceptButton = (sweep, verb, consequence) =>
  button(verb, () =>
    ask("Use this sweep?", h("p", "", consequence), { [verb]: () => rule(sweep, "accept", "in use") }),
  );

/** @type {(sweep: SweepSummary) => Child} */
const deedsFor = (sweep) => {
  const { state, warnings } = sweep;
  if (state === "failed")
    return [button("Try again", () => rule(sweep, "retry", "being tried again")), !sweep.clip && discardButton(sweep)];
  if (state !== "held" && state !== "discarded") return sweep.accepted && discardButton(sweep);
  const baseline = "Later sweeps are then compared with this one.";
  if (state === "discarded" && warnings.length === 0)
    return acceptButton(sweep, "Use it again", "Answers will count it again.");
  // Only a sweep that is sound in itself can show a room that has changed.
  const accept = warnings.some(({ code }) => code === "unlike_location")
    ? acceptButton(sweep, "The room has changed", `Do this only if the robot was not lost. ${baseline}`)
    : acceptButton(
        sweep,
        "Use it anyway",
        `Its data is faulty, so answers will probably go wrong. Better mend the cause on the robot. ${baseline}`,
      );
  return [state === "held" && discardButton(sweep, "primary"), accept];
};

/** @type {(sweep: SweepSummary) => Child} */
export const warningsOf = (sweep) => {
  const title =
    TITLES[sweep.state] ??
    (sweep.accepted ? "This sweep was accepted in spite of this" : sweep.warnings.length > 0 && "Warnings");
  const deeds = may("correct") && deedsFor(sweep);
  return (
    title &&
    h(
      "section",
      "card stack close trouble",
      h("h2", "", title),
      sweep.warnings.map(({ code, detail }) =>
        h("p", "", h("span", "badge warn", code.replaceAll("_", " ")), " ", prose(capital(detail)), "."),
      ),
      deeds && h("div", "row", deeds),
    )
  );
};
