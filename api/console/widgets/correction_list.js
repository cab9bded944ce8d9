// What people have said, each with its undo.
import { button, h, link, twoLines } from "../lib/dom.js";
import { undo } from "../lib/feedback.js";
import { may } from "../lib/site.js";
import { ago, counted, the } from "../lib/words.js";
import { objectPage, picture } from "./picture.js";

/** As it was called then. @type {(party: Party | null) => string} */
const nameOf = (party) => party?.name ?? party?.title ?? party?.id.replace("obj_", "object ") ?? "Something";

/** @type {(correction: Correction) => string} */
const wordsFor = ({ type, object, objects, into, name, label, location, position }) => {
  const who = objects ? counted(objects.length, "thing") : nameOf(object);
  const room = `${position ? "at a spot " : ""}in ${the(location ?? "")}`;
  /** @type {Record<string, string | undefined>} */
  const words = {
    name: `Named ${name}`,
    rename: object?.name ? `${who} renamed to ${name}` : `Named ${name}`,
    label: `${who} labelled ${label}`,
    merge: `${object?.name ?? object?.id.replace("obj_", "object ")} merged into ${nameOf(into)}`,
    split: `A sighting split from ${who}`,
    forget: `${who} forgotten`,
    ignore: `Part of ${the(location ?? "")} ignored`,
    here: `${who} is ${room}`,
    not_there: `${who} is not ${room}`,
    picked_up: `${who} picked up`,
    put_down: `${who} put down ${room}`,
  };
  return words[type] ?? type;
};

/** @type {(correction: Correction) => HTMLElement} */
const correctionItem = (correction) => {
  const { id, made, made_by: author, object, objects, undone } = correction;
  const words = wordsFor(correction);
  const subject = object ?? objects?.[0] ?? null;
  return h(
    "li",
    { "data-key": id },
    picture(subject?.picture ?? null, subject ? nameOf(subject) : words),
    h(
      "div",
      "grow",
      twoLines(
        object?.title ? link(objectPage(object.id), words) : words,
        `${ago(made)}${author ? `, by ${author}` : ""}`,
      ),
      objects && h("details", "", h("summary", "", "Which"), objects.map(nameOf).join(", ")),
    ),
    undone ? h("span", "badge", "undone") : may("correct") && button("Undo", () => undo(id), "", `Undo: ${words}`),
  );
};

/** @type {(corrections: Correction[]) => HTMLElement} */
export const correctionList = (corrections) => h("ul", "list", corrections.map(correctionItem));
