// The dialogs that correct an object.
import { find, get, Refusal, route } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { ask, correct, textInput } from "../lib/feedback.js";
import { liveContent } from "../lib/live.js";
import { readsAs } from "../lib/site.js";
import { clock, the } from "../lib/words.js";
import { thumbnail } from "./picture.js";

/** Names that differ only in capitals or accents count as one. @type {(name: string) => Promise<(Identity | null)[]>} */
const bearersOf = async (name) => {
  /** @type {{items: Identity[]}} */
  const { items } = await get("/v1/search", { q: name }).catch(() => ({ items: [] })); // Not every name is a question.
  return [await find(route("objects", name)), ...items.filter((thing) => readsAs(thing.name ?? "", name))];
};

/**
 * Refuses a name that a thing other than `own` has, with an offer to say that this is that thing.
 * @type {(name: string, own: Identity | null, same: (bearer: Identity) => Promise<unknown>) => Promise<void>}
 */
export const refuseIfTaken = async (name, own, same) => {
  const bearer = (await bearersOf(name)).find((thing) => thing?.name && thing.id !== own?.id);
  if (!bearer) return;
  const seen = bearer.last_seen ? ` in ${the(bearer.last_seen.location)}` : "";
  throw new Refusal(
    409,
    `Something${seen} is already called "${bearer.title}". Choose another name, unless this is that`,
    {
      verb: "It is the same thing",
      act: () => same(bearer),
    },
  );
};

/** The one with a name lives on. @type {(thing: Identity, other: Identity) => Promise<unknown>} */
const merge = (thing, other) => {
  const [from, into] = thing.name && !other.name ? [other, thing] : [thing, other];
  return correct(from, "merge", { into: into.id }, `${from.title} and ${into.title} are one thing now.`);
};

/** @type {(thing: Identity) => void} */
export const askName = (thing) => {
  const field = textInput(thing.name);
  const save = async () => {
    const name = field.value.trim();
    await refuseIfTaken(name, thing, (bearer) => merge(thing, bearer));
    return correct(thing, "rename", { name }, `${thing.title} is now called ${name}.`);
  };
  ask(`Name ${thing.title}`, h("label", "", "Name", field), { Save: save });
  field.select();
};

/** @type {(thing: Identity) => void} */
export const askLabel = (thing) => {
  const label = textInput(thing.label);
  ask(`What is ${thing.title}?`, h("label", "", "Kind of thing, such as mug", label), {
    Save: () => correct(thing, "label", { label: label.value.trim() }, `${thing.title} is labelled ${label.value}.`),
  });
  label.select();
};

/** @type {(thing: Identity) => void} */
export const askForget = (thing) => {
  ask(`Forget ${thing.title}?`, h("p", "", "It is left out of all answers. You can bring it back under Review."), {
    Forget: () => correct(thing, "forget", {}, `${thing.title} is forgotten.`),
  });
};

/** @type {(thing: Identity, spell: Spell) => void} */
export const askSplit = (thing, spell) => {
  const text = `What was seen in ${the(spell.location)} from ${clock(spell.first_seen)} becomes a thing of its own. Later sightings go to whichever fits.`;
  ask(`Was this not ${thing.title}?`, h("p", "", text), {
    Split: () => correct(thing, "split", { detection: spell.first_detection }, "They are two things now."),
  });
};

/** @type {(thing: Identity, suggested: Identity[]) => void} */
export const askMerge = (thing, suggested) => {
  const closing = new AbortController();
  /** @type {Identity | undefined} */
  let chosen;
  /** @type {(other: Identity) => HTMLElement} */
  const choice = (other) =>
    h(
      "label",
      { class: "card tile", "data-key": other.id },
      h("input", { type: "radio", name: "other", checked: other.id === chosen?.id, change: () => (chosen = other) }),
      thumbnail(other),
    );
  const choices = liveContent(closing.signal, async (latest) => {
    /** @type {{items: Identity[]}} */
    const { items } = /[\p{L}\p{N}]/u.test(words.value)
      ? await get("/v1/search", { q: words.value }, latest)
      : { items: suggested };
    const others = items.filter((other) => other.id !== thing.id);
    if (others.length === 0) return words.value && h("p", "faint", "Nothing else fits those words.");
    return h("div", { class: "stack close choices", role: "radiogroup", "aria-label": "Things" }, others.map(choice));
  });
  /** @type {HTMLInputElement} */
  const words = h("input", {
    type: "search",
    autocomplete: "off",
    input: () => {
      chosen = undefined;
      choices.ask(150);
    },
    // Enter here means "search", and not "merge".
    keydown: (/** @type {KeyboardEvent} */ event) => event.key === "Enter" && event.preventDefault(),
  });
  choices.ask();
  ask(`${thing.title} is the same as…`, [h("label", "", "Search for the other", words), choices.element], {
    Merge: () => (chosen ? merge(thing, chosen) : Promise.reject(new Refusal(422, "choose the other thing first"))),
  }).addEventListener("close", () => closing.abort());
};
