// Tidying up: doubtful things, forgotten things, and all that people have said.
import { all, send } from "../lib/api.js";
import { button, h, link, menu } from "../lib/dom.js";
import { ask, noted, undo } from "../lib/feedback.js";
import { kept } from "../lib/history.js";
import { Extent, liveContent } from "../lib/live.js";
import { may } from "../lib/site.js";
import { counted, inRow, percent, placeName } from "../lib/words.js";
import { correctionList } from "../widgets/correction_list.js";
import { objectPage, thumbnail } from "../widgets/picture.js";
import { roomMenu } from "../widgets/room_menu.js";

/** @import {Live} from "../lib/live.js" */

const DOUBTS = [
  ["0.6", "very doubtful"],
  ["0.8", "doubtful"],
  ["0.95", "at all doubtful"],
  ["", "doubtful or not"],
];

/** @type {(things: Thing[]) => void} */
const askToForget = (things) => {
  const count = counted(things.length, "thing");
  const forget = async () => {
    /** @type {{correction: Correction | null}} */
    const { correction } = await send("POST", "/v1/forget", { objects: things.map((thing) => thing.id) });
    if (correction) await noted(`${count} forgotten.`, () => undo(correction.id));
  };
  ask(`Forget ${count}?`, h("p", "", "They are left out of all answers. One undo brings them all back."), {
    Forget: forget,
  });
};

/** @type {(visit: Visit) => Promise<HTMLElement>} */
const doubtfulThings = async ({ signal, query }) => {
  const sweep = query.get("sweep") ?? undefined;
  const filter = kept("filter", { doubt: sweep ? "" : "0.8", room: "" });
  const extent = kept("extent", new Extent(60));
  /** @type {Set<string>} */
  const ticked = kept("ticked", new Set());
  /** @type {(things: Thing[], on: boolean) => Promise<void>} */
  const tick = (things, on) => {
    for (const { id } of things) ticked[on ? "add" : "delete"](id);
    return live.renew();
  };
  /** @type {(thing: Thing) => HTMLElement} */
  const choice = (thing) =>
    h(
      "div",
      { class: "card tile", "data-key": thing.id },
      h(
        "label",
        "tile grow",
        h("input", {
          type: "checkbox",
          checked: ticked.has(thing.id),
          change: () => tick([thing], !ticked.has(thing.id)),
        }),
        thumbnail(
          thing,
          inRow(thing.last_seen && placeName(thing.last_seen.location), `${percent(thing.existence)} sure`),
        ),
      ),
      h("a", { href: objectPage(thing.id), "aria-label": `Open ${thing.title}` }, "Open"),
    );
  /** @type {Live} */
  const live = liveContent(signal, async (latest) => {
    const selector = { sweep, location: filter.room || undefined, confidence_below: Number(filter.doubt) || undefined };
    /** @type {{objects: Thing[]}} */
    const { objects } = Object.values(selector).some(Boolean)
      ? await send("POST", "/v1/forget", { ...selector, dry_run: true })
      : { objects: /** @type {Thing[]} */ (await all("/v1/objects", { named: "false" }, latest)) };
    latest.throwIfAborted();
    const listed = new Set(objects.map((thing) => thing.id));
    for (const id of ticked) if (!listed.has(id)) ticked.delete(id);
    if (objects.length === 0) return h("p", "faint", "There are none.");
    const shown = objects.sort((a, b) => a.existence - b.existence).slice(0, extent.count);
    const chosen = shown.filter((thing) => ticked.has(thing.id));
    const every = chosen.length === shown.length;
    const forget = button(`Forget ${counted(chosen.length, "thing")}`, () => askToForget(chosen), "primary");
    forget.disabled = chosen.length === 0;
    return [
      h(
        "div",
        "row",
        button(every ? "Tick none" : `Tick all ${shown.length}`, () => tick(shown, !every)),
        forget,
      ),
      h("div", "tiles", shown.map(choice)),
      objects.length > shown.length && extent.moreButton(live),
    ];
  });
  /** @type {(change: Partial<typeof filter>) => unknown} */
  const narrow = (change) => Object.assign(filter, change) && live.ask();
  await live.ask();
  return h(
    "div",
    "stack",
    h(
      "p",
      "",
      sweep && ["These were first found by ", link(`#/sweeps/${encodeURIComponent(sweep)}`, "one sweep"), ". "],
      "The most doubtful come first, and many are real. Tick those that are not, or are of no interest. A thing that you name leaves this list.",
    ),
    h(
      "div",
      "row",
      menu("Things that are", DOUBTS, filter.doubt, (doubt) => narrow({ doubt })),
      roomMenu("Room", "all", filter.room, (room) => narrow({ room })),
    ),
    live.element,
  );
};

/** @type {(query: Query) => (visit: Visit) => Promise<HTMLElement>} */
const corrections =
  (query) =>
  async ({ signal }) => {
    const extent = kept("extent", new Extent(30));
    /** @type {Live} */
    const live = liveContent(signal, async (latest) =>
      h(
        "div",
        "card stack close",
        (await extent.list(live, "/v1/corrections", query, latest, correctionList)) ??
          h("p", "faint", "There are none."),
      ),
    );
    await live.ask();
    return live.element;
  };

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const reviewPage = async (visit) => {
  const parts = [
    ...(may("correct") ? [{ show: "doubtful", title: "Doubtful", make: doubtfulThings }] : []),
    { show: "forgotten", title: "Forgotten", make: corrections({ type: "forget", undone: false }) },
    { show: "corrections", title: "Corrections", make: corrections({}) },
  ];
  const current = parts.find(({ show }) => show === visit.query.get("show")) ?? parts[0];
  const tabs = parts.map((each) =>
    h("a", { href: `#/review?show=${each.show}`, "aria-current": each === current && "page" }, each.title),
  );
  return h(
    "div",
    "stack",
    h("h1", "", "Review"),
    h("nav", { class: "tabs", "aria-label": "Lists" }, tabs),
    await current.make(visit),
  );
};
