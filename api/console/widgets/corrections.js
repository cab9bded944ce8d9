// The dialogs that correct an object, and the list of what has been said of it.
import { get, Refusal, route, send } from "../lib/api.js";
import { button, fill, h, pause, turns, twoLines } from "../lib/dom.js";
import { ask, noted, textInput, undo } from "../lib/feedback.js";
import { may } from "../lib/site.js";
import { ago, clock, counted } from "../lib/words.js";
import { thumbnail } from "./picture.js";

/** @type {(thing: Identity, action: string, body: object, outcome: string) => Promise<unknown>} */
const correct = async (thing, action, body, outcome) =>
  noted(outcome, await send("POST", route("objects", thing.id, action), body));

/** @type {(thing: Identity) => void} */
export const askName = (thing) => {
  const name = textInput(thing.name);
  ask(`Name ${thing.title}`, "Save", h("label", "", "Name", name), () =>
    correct(thing, "rename", { name: name.value.trim() }, `It is now called ${name.value}.`),
  );
  name.select();
};

/** @type {(thing: Identity) => void} */
export const askLabel = (thing) => {
  const label = textInput(thing.label);
  ask(`What is ${thing.title}?`, "Save", h("label", "", "Kind of thing, such as mug", label), () =>
    correct(thing, "label", { label: label.value.trim() }, `It is labelled ${label.value}.`),
  );
  label.select();
};

/** @type {(thing: Identity) => void} */
export const askForget = (thing) => {
  ask(
    `Forget ${thing.title}?`,
    "Forget",
    h("p", "", "It is left out of all answers. Nothing is erased, and you can undo this."),
    async () => {
      await correct(thing, "forget", {}, `${thing.title} is forgotten.`);
      location.hash = "#/";
    },
  );
};

/** @type {(thing: Identity, spell: Spell) => void} */
export const askSplit = (thing, spell) => {
  const text = `What was seen in ${spell.location} from ${clock(spell.first_seen)} becomes an object of its own. Later sightings go to whichever fits.`;
  ask(`Was this not ${thing.title}?`, "Split", h("p", "", text), () =>
    correct(thing, "split", { detection: spell.first_detection }, "They are two objects now."),
  );
};

/** @type {(thing: Identity, suggested: Identity[], signal: AbortSignal) => void} */
export const askMerge = (thing, suggested, signal) => {
  const choices = h("div", { class: "stack close", role: "radiogroup", "aria-label": "Objects" });
  /** @type {Identity | undefined} */
  let chosen;
  /** @type {(others: Identity[]) => void} */
  const offer = (others) => {
    const shown = others.filter((other) => other.id !== thing.id).slice(0, 4);
    chosen = shown.length === 1 ? shown[0] : undefined;
    fill(
      choices,
      shown.map((other) =>
        h(
          "label",
          "card tile",
          h("input", { type: "radio", name: "other", checked: other === chosen, change: () => (chosen = other) }),
          thumbnail(other),
        ),
      ),
    );
  };
  const turn = turns(signal);
  const words = h("input", { type: "search", autocomplete: "off" });
  words.addEventListener("input", async () => {
    const latest = turn();
    await pause(150, latest);
    offer(
      /[\p{L}\p{N}]/u.test(words.value)
        ? /** @type {Matches} */ (await get("/v1/search", { q: words.value }, latest)).items
        : suggested,
    );
  });
  offer(suggested);
  ask(`${thing.title} is the same as…`, "Merge", [h("label", "", "Search for the other", words), choices], () => {
    if (!chosen) throw new Refusal(0, "choose the other object first");
    // The one with a name lives on.
    const [from, into] = thing.name && !chosen.name ? [chosen, thing] : [thing, chosen];
    return correct(from, "merge", { into: into.id }, `${from.title} and ${into.title} are one object now.`);
  });
};

/** @type {(correction: Correction) => string} */
const wordsFor = ({ type, object, objects, into, name, label, location: room }) => {
  const who = objects ? counted(objects.length, "object") : (object?.name ?? object?.id ?? "it");
  /** @type {Record<string, string | undefined>} */
  const words = {
    name: `Named ${name}`,
    rename: `${who} renamed to ${name}`,
    label: `${who} labelled ${label}`,
    merge: `${who} merged into ${into?.name ?? into?.id}`,
    split: `A sighting split from ${who}`,
    forget: `${who} forgotten`,
    ignore: `Part of ${room} ignored`,
    here: `${who} is in ${room}`,
    not_there: `${who} is not in ${room}`,
    picked_up: `${who} picked up`,
    put_down: `${who} put down in ${room}`,
  };
  return words[type] ?? type;
};

/** @type {(corrections: Correction[]) => HTMLElement} */
export const correctionList = (corrections) =>
  h(
    "ul",
    "list",
    corrections.map((each) =>
      h(
        "li",
        "",
        twoLines(wordsFor(each), `${ago(each.made)}${each.made_by ? `, by ${each.made_by}` : ""}`),
        each.undone ? h("span", "badge", "undone") : may("correct") && button("Undo", () => undo(each.id)),
      ),
    ),
  );
