// The room that the reader is in, which is remembered from one question to the next.
import { menu } from "../lib/dom.js";
import { roomNamed, site } from "../lib/site.js";
import { placeName } from "../lib/words.js";

const KEY = "lastseen-start-room";

/** @type {() => string | null} */
export const startRoom = () => roomNamed(sessionStorage.getItem(KEY))?.name ?? null;

/** @type {(label: string, changed: () => unknown) => HTMLElement} */
export const startRoomMenu = (label, changed) =>
  menu(label, [["", "anywhere"], ...site.rooms.map(({ name }) => [name, placeName(name)])], startRoom(), (name) => {
    sessionStorage.setItem(KEY, name);
    return changed();
  });
