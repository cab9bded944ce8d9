// How the daemon and its robots are doing.
import { all, get } from "../lib/api.js";
import { card, h, link, meter, twoLines } from "../lib/dom.js";
import { keepFresh, refresh } from "../lib/site.js";
import { ago, bytes, counted } from "../lib/words.js";
import { correctionList } from "../widgets/corrections.js";
import { renew } from "../widgets/paged.js";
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

/** @type {(name: string, value: string) => HTMLElement} */
const fact = (name, value) => h("li", "", h("span", "grow", name), h("span", "faint aside", value));

/** @type {(robot: Robot) => HTMLElement} */
const robotItem = ({ name, last_sweep: sweep }) => {
  const silent = Date.now() - Date.parse(sweep.time) > 864e5;
  return h(
    "li",
    "",
    twoLines(name ?? "Without a name", ["Swept ", link(sweepAddress(sweep), sweep.location), ` ${ago(sweep.time)}`]),
    silent ? h("span", "badge bad", "silent") : stateBadge(sweep),
  );
};

/** @type {(rule: Rule) => HTMLElement} */
const ruleItem = (rule) =>
  h(
    "li",
    "",
    twoLines(
      rule.name,
      rule.hours
        ? `When ${rule.location} goes unswept for ${counted(rule.hours, "hour")}`
        : `When ${rule.title ?? "a forgotten object"} has left ${rule.location}`,
    ),
    h(
      "span",
      rule.firing_since ? "badge bad" : "badge good",
      rule.firing_since ? `alert ${ago(rule.firing_since)}` : "quiet",
    ),
  );

/** @type {Record<string, string | undefined>} */
const MAP_ALERTS = { map_shifted: "The map has shifted", no_overlap: "Sweeps overlap nothing known" };

/** @type {(alert: MapAlert) => HTMLElement} */
const mapAlertCard = ({ code, location, sweep, since, detail, command }) =>
  h(
    "section",
    "card stack close held",
    h("h2", "", `${MAP_ALERTS[code] ?? code} in ${location}`),
    h("p", "", `${detail[0].toUpperCase()}${detail.slice(1)}:`),
    h("pre", "", command),
    h("p", "faint", "It began with ", link(`#/sweeps/${encodeURIComponent(sweep)}`, "this sweep"), `, ${ago(since)}.`),
  );

/** @type {(concern: Concern) => HTMLElement} */
const concernItem = ({ detail, action }) =>
  h("li", "", twoLines(`${detail[0].toUpperCase()}${detail.slice(1)}`, `What to do: ${action}.`));

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const healthPage = async ({ signal }) => {
  const holder = h("div");
  const update = async () => {
    /** @type {[Status, Disk, Robot[], Rule[], Page<Correction>]} */
    const [status, disk, robots, rules, corrections] = await Promise.all([
      refresh(),
      get("/v1/disk", {}, signal),
      all("/v1/robots", {}, signal),
      all("/v1/rules", {}, signal),
      get("/v1/corrections", { limit: 10 }, signal),
    ]);
    const { models } = status;
    const concerns = status.attention.filter(({ code }) => !MAP_ALERTS[code]);
    renew(
      holder,
      h(
        "div",
        "stack",
        h(
          "p",
          status.fault ? "bad" : "good",
          status.fault
            ? `Processing has paused: ${status.fault}`
            : status.pending
              ? "Working through the queue."
              : "Answers are up to date.",
        ),
        concerns.length > 0 && card("Needs attention", h("ul", "list", concerns.map(concernItem))),
        status.map_alerts.map(mapAlertCard),
        h(
          "dl",
          "figures",
          figure("In the queue", status.pending),
          figure("Held sweeps", status.held_sweeps, "#/sweeps?state=held"),
          figure("Failed sweeps", status.failed_sweeps, "#/sweeps?state=failed"),
          figure("Sweeps", status.sweeps),
          figure("Objects", status.objects),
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
            corrections.items.length > 0 && card("Latest corrections", correctionList(corrections.items)),
          ),
          h(
            "div",
            "stack",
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
            ),
            card(
              "This daemon",
              h(
                "ul",
                "list",
                fact("Version", status.version),
                fact("Appearance model", models.appearance ?? "built in"),
                fact("Label model", models.labels ?? "none"),
                models.stays_to_describe > 0 && fact("Still to describe", counted(models.stays_to_describe, "picture")),
              ),
              link("#/api", "API reference"),
            ),
          ),
        ),
      ),
    );
  };
  await update();
  keepFresh(signal, update);
  return h("div", "stack", h("h1", "", "Health"), holder);
};
