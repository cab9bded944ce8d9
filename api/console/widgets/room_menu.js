// A choice among the site's rooms.
import { menu } from "../lib/dom.js";
import { site } from "../lib/site.js";
import { placeName } from "../lib/words.js";

/** `none` are the words for no room, whose value is empty. @type {(label: string, none: string | null, chosen: string | null, choose: (room: string) => unknown) => HTMLElement} */
export const roomMenu = (label, none, chosen, choose) =>
  menu(
    label,
    [...(none ? [["", none]] : []), ...site.rooms.map(({ name }) => [name, placeName(name)])],
    chosen,
    choose,
  );
