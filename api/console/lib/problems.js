// The daemon's refusals in the words of those who use the console, each with a way out if there is one.
import { route, send } from "./api.js";
import { button, h, prose } from "./dom.js";
import { refresh } from "./site.js";

/** @import {Refusal} from "./api.js" */

/** What programs need to be told, and what stands for it here. @type {[RegExp, string][]} */
const WORDS = [
  [/ \((--[^)]*|[a-z]+\.[a-z_]+)\)/g, ""],
  [/older than engine\.horizon_days(, and so is sealed)?|part of sealed history/g, "too old to be changed"],
  [/[;,] (or )?undo (correction \d+|that).*/, ""],
  [/^correction \d+ is about the (\w+) that this one made/, "a later correction is about the $1 that this one made"],
  [/^correction \d+/, "an earlier correction"],
  [/\bdetection\b/g, "sighting"],
  [/\blocation\b/g, "room"],
  [/\bobject\b/g, "thing"],
  [/\bpolygon\b/g, "the outline"],
  [/^the body[.:] ?/, ""],
  [/must be 1 to (\d+) bytes of UTF-8 and not blank, but is /, "must have from 1 to about $1 letters, unlike "],
];

/** @type {(text: string) => string} */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** What is in quotes is a name, and stays as it is. @type {(detail: string) => string} */
const plain = (detail) =>
  detail
    .replace(/^the sweep of \S+ shows both .*; if/, "the two were seen side by side, so they are not one thing. If")
    .replace(/, or set "same" \(--same\) if this is that object again$/, "")
    .replaceAll(/detection "det_\w+"/g, "that detection")
    .replace(/^"obj_\d+" was/, "this thing was")
    .replaceAll(/"obj_(\d+)"/g, '"object $1"')
    .split(/("(?:[^"\\]|\\.)*")/)
    .map((piece, index) => (index % 2 ? piece : WORDS.reduce((text, [from, to]) => text.replace(from, to), piece)))
    .join("");

/** @type {(refusal: Refusal) => string} */
export const inWords = ({ status, message }) => {
  if (status === 0) return "There is no connection to lastseen.";
  if (status === 403) return "Your sign-in does not allow that. Ask whoever runs lastseen for more rights.";
  if (status === 500) return `That failed, through no fault of yours. Tell whoever runs lastseen: “${message}”.`;
  if (status === 429) return "lastseen is busy. Try again in a moment.";
  return capital(plain(message)).replace(/([^.?])$/, "$1.");
};

/** @type {(refusal: Refusal) => WayOut | undefined} */
const wayOutOf = ({ wayOut, message }) => {
  const correction = message.replaceAll(/"(?:[^"\\]|\\.)*"/g, "").match(/correction (\d+)/)?.[1];
  if (wayOut || !correction || !/[;,] (or )?undo /.test(message)) return wayOut;
  return {
    verb: message.endsWith("bring it back") ? "Bring it back" : "Undo that correction",
    act: async () => {
      await send("POST", route("corrections", correction, "undo"));
      await refresh();
    },
  };
};

/** `take` runs the way out. @type {(refusal: Refusal, take?: (act: WayOut["act"]) => unknown) => Child} */
export const problemOf = (refusal, take = (act) => act()) => {
  const wayOut = wayOutOf(refusal);
  return [h("span", "", prose(inWords(refusal))), wayOut && button(wayOut.verb, () => take(wayOut.act))];
};
