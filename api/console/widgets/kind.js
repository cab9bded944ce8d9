// Many things of one kind: how many are where, and which are nearest.
import { get } from "../lib/api.js";
import { card, h, link } from "../lib/dom.js";
import { atPresent, roomNamed } from "../lib/site.js";
import { inRow, percent, placeName } from "../lib/words.js";
import { attributesInBrief } from "./attributes.js";
import { objectPage, tile } from "./picture.js";
import { roomMenu } from "./room_menu.js";

const ROOMS_IN_SIGHT = 6;
const OWN_ROOM = "lastseen-own-room";

/** @type {(count: Count) => string} */
const howMany = ({ count, low, high }) => (low === high ? String(count) : `${count} (${low} to ${high})`);

/** @type {(place: Child, count: Count) => HTMLElement} */
const countItem = (place, count) => h("li", "", h("span", "grow", place), h("strong", "", howMany(count)));

/** @type {(counts: Counts) => HTMLElement} */
const countCard = ({ total, locations, elsewhere }) => {
  const items = locations.map((each) =>
    countItem(link(`#/map?${new URLSearchParams({ room: each.location })}`, placeName(each.location)), each),
  );
  if (elsewhere.high > 0) items.push(countItem("In none of the rooms", elsewhere));
  const rest = items.splice(ROOMS_IN_SIGHT);
  return card(
    "How many",
    h("ul", "list", countItem("In all", total), items),
    rest.length > 0 && h("details", "", h("summary", "", `${rest.length} more`), h("ul", "list", rest)),
    [total, ...locations].some(({ low, high }) => low < high) &&
      h("small", "", "In brackets is the likely range. A doubtful find, or one that may have moved, counts in part."),
  );
};

/** @type {(thing: Nearby) => HTMLElement} */
const nearbyTile = (thing) => {
  const distance = thing.distance === null ? "on another floor" : `${Math.round(thing.distance)} m away`;
  const facts = [
    placeName(thing.location),
    distance,
    `${percent(thing.probability)} at that spot`,
    attributesInBrief(thing),
  ];
  return tile(thing, objectPage(thing.id), inRow(...facts));
};

/** Null unless the words are a kind, of which there may be several. @type {(kind: string, signal: AbortSignal, askAgain: () => unknown) => Promise<Child>} */
export const kindCards = async (kind, signal, askAgain) => {
  /** @type {Counts} */
  const counts = await get("/v1/count", { kind, ...atPresent() }, signal);
  if (counts.total.high < 2) return null;
  const from = roomNamed(sessionStorage.getItem(OWN_ROOM))?.name ?? null;
  const choice = roomMenu("You are in", "choose a room", from, (room) => {
    sessionStorage.setItem(OWN_ROOM, room);
    return askAgain();
  });
  /** @type {Page<Nearby> | null} */
  const near = from ? await get("/v1/nearest", { kind, from, limit: 3, ...atPresent() }, signal) : null;
  return h(
    "div",
    { class: "columns", "data-key": "kind" },
    card("The nearest", choice, near?.items.map(nearbyTile)),
    countCard(counts),
  );
};
