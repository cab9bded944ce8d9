// What needs attention, by the daemon's own verdict, and what to do about it.
import { h, link, prose } from "../lib/dom.js";
import { capital } from "../lib/problems.js";
import { clock } from "../lib/words.js";

/**
 * For each code: what it means to someone who is looking for things, and what can be done here in place of a command.
 * @type {Record<string, [string, string?, string?] | undefined>}
 */
const CONCERNS = {
  fault: ["New sweeps and corrections are not being used"],
  disk_low: ["The disk is filling up"],
  image_budget: ["Room for images is running out"],
  erasure_waiting: ["An erasure is not finished"],
  damage: ["Stored data is damaged"],
  unreadable_images: ["Stored images cannot be read"],
  failed_sweeps: ["Sweeps have failed", "#/sweeps?state=failed", "Try them again, or discard them"],
  held_sweeps: ["Sweeps are held", "#/sweeps?state=held", "See why, and discard or accept each"],
  stuck_room: [
    "A room's answers are going stale",
    "#/sweeps?state=held",
    "See whether the room or the robot is the cause",
  ],
  map_shifted: ["The map has shifted"],
  no_overlap: ["Sweeps overlap nothing known"],
  wrong_clock: ["A robot's clock is wrong"],
  silent_robot: ["A robot is silent"],
  failing_webhook: ["Alerts are not being delivered"],
  alert: ["An alert is on"],
};

/** @type {(concern: Concern) => string} */
const titleOf = ({ code }) => CONCERNS[code]?.[0] ?? capital(code.replaceAll("_", " "));

/** @type {(concern: Concern) => HTMLElement} */
const concernItem = (concern) => {
  const [, address, words] = CONCERNS[concern.code] ?? [];
  const { action, detail } = concern;
  const deed = address ? link(address, words) : action.startsWith("lastseen ") ? h("code", "", action) : prose(action);
  return h(
    "li",
    "",
    h(
      "div",
      "grow",
      h("strong", "", titleOf(concern)),
      h("p", "", "What to do: ", deed),
      h("small", "", prose(capital(detail.replaceAll(/\b\d{4}-\d\d-\d\dT[\d:.]+Z(?!")/g, clock))), "."),
    ),
  );
};

/** @type {(concerns: Concern[]) => HTMLElement} */
export const concernList = (concerns) => h("ul", "list", concerns.map(concernItem));

/** For the top of every page. @type {(concerns: Concern[]) => Child} */
export const attentionBar = (concerns) =>
  concerns.length > 0 &&
  h(
    "details",
    "",
    h("summary", "", `${[...new Set(concerns.map(titleOf))].join(". ")}. What to do…`),
    concernList(concerns),
  );
