// How the daemon and its robots are doing.
import { all, get } from "../lib/api.js";
import { card, fact, h, link, meter, twoLines } from "../lib/dom.js";
import { liveContent } from "../lib/live.js";
import { site } from "../lib/site.js";
import { ago, bytes, counted, span } from "../lib/words.js";
import { concernList } from "../widgets/attention.js";
import { stateBadge, sweepAddress } from "./sweeps.js";

/** @typedef {{name: string | null, last_sweep: SweepSummary}} Robot */

/** @type {(name: string, count: number, href?: string) => HTMLElement} */
const figure = (name, count, href) =>
  h(
    "div",
    "card",
    h("dt", "faint", name),
    h("dd", "", href && count > 0 ? link(href, String(count)) : count.toLocaleString("en")),
  );

/** @type {(robot: Robot) => HTMLElement} */
const robotItem = ({ name, last_sweep: sweep }) =>
  h(
    "li",
    "",
    twoLines(name ?? "Without a name", ["Swept ", link(sweepAddress(sweep), sweep.location), ` ${ago(sweep.time)}`]),
    sweep.state !== "done" && stateBadge(sweep),
  );

/** @type {(rule: Rule) => string} */
const conditionOf = ({ location, hours, stock, title }) => {
  if (hours) return `When ${location} goes unswept for ${span(hours * 36e5)}`;
  if (stock) return `When ${location} has the wrong number of ${stock.kind ? `“${stock.kind}”` : "things"}`;
  return `When ${title ?? "a forgotten thing"} has left ${location}`;
};

/** @type {(rule: Rule) => HTMLElement} */
const ruleItem = (rule) =>
  h(
    "li",
    "",
    twoLines(rule.name, conditionOf(rule)),
    h(
      "span",
      rule.firing_since ? "badge bad" : "badge good",
      rule.firing_since ? `alert ${ago(rule.firing_since)}` : "quiet",
    ),
  );

/** @type {(status: Status) => HTMLElement} */
const verdictOf = ({ attention, pending }) =>
  attention.length > 0
    ? h("section", "card stack close trouble", h("h2", "", "Needs attention"), concernList(attention))
    : h(
        "p",
        "good",
        pending ? "All is well, and it is working through the queue." : "All is well, and answers are up to date.",
      );

/** @type {(disk: Disk) => HTMLElement} */
const diskCard = (disk) =>
  card(
    "Disk",
    meter(disk.image_bytes / disk.image_budget_bytes),
    h(
      "ul",
      "list",
      fact("Images", `${bytes(disk.image_bytes)} of ${bytes(disk.image_budget_bytes)}`),
      fact("Database", bytes(disk.database_bytes)),
      fact("Free", bytes(disk.free_bytes)),
    ),
  );

/** @type {(status: Status) => HTMLElement} */
const daemonCard = ({ version, models }) =>
  card(
    "This daemon",
    h(
      "ul",
      "list",
      fact("Version", version),
      fact("Appearance model", models.appearance ?? "built in"),
      fact("Label model", models.labels ?? "none"),
      models.stays_to_describe > 0 && fact("Still to describe", counted(models.stays_to_describe, "picture")),
    ),
    link("#/api", "API reference"),
  );

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const healthPage = async ({ signal }) => {
  const live = liveContent(signal, async (latest) => {
    /** @type {[Disk, Robot[], Rule[]]} */
    const [disk, robots, rules] = await Promise.all([
      get("/v1/disk", {}, latest),
      all("/v1/robots", {}, latest),
      all("/v1/rules", {}, latest),
    ]);
    const status = /** @type {Status} */ (site.status);
    return [
      verdictOf(status),
      h(
        "dl",
        "figures",
        figure("In the queue", status.pending),
        figure("Held sweeps", status.held_sweeps, "#/sweeps?state=held"),
        figure("Failed sweeps", status.failed_sweeps, "#/sweeps?state=failed"),
        figure("Sweeps", status.sweeps),
        figure("Things", status.objects),
        figure("Rooms", status.locations),
      ),
      h(
        "div",
        "columns",
        h(
          "div",
          "stack",
          card(
            "Robots",
            robots.length > 0 ? h("ul", "list", robots.map(robotItem)) : h("p", "faint", "None has reported yet."),
          ),
          rules.length > 0 && card("Alerts", h("ul", "list", rules.map(ruleItem))),
        ),
        h("div", "stack", diskCard(disk), daemonCard(status)),
      ),
    ];
  });
  await live.ask();
  return h("div", "stack", h("h1", "", "Health"), live.element);
};
