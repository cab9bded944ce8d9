// What people have noted about an object, such as its owner.
import { route, send } from "../lib/api.js";
import { button, card, fact, h, twoLines } from "../lib/dom.js";
import { ask, noted, textInput, toast } from "../lib/feedback.js";
import { may, refresh } from "../lib/site.js";

/** @type {(thing: Identity) => string} */
export const attributesInBrief = (thing) =>
  Object.entries(thing.attributes)
    .slice(0, 3)
    .map(([key, value]) => `${key}: ${value}`)
    .join(", ");

/** @type {(thing: Identity, key: string, value: string | null) => Promise<unknown>} */
const setAttribute = (thing, key, value) => {
  /** @type {(to: string | null) => Promise<unknown>} */
  const set = (to) => send("POST", route("objects", thing.id, "attributes"), { [key]: to });
  const before = Object.entries(thing.attributes).find(([other]) => other === key.toLowerCase())?.[1] ?? null;
  return set(value).then(() =>
    noted(`“${key}” is ${value === null ? "removed" : "saved"}.`, async () => {
      await set(before);
      toast("Undone.");
      await refresh();
    }),
  );
};

/** @type {(thing: Identity, key?: string) => void} */
const askAttribute = (thing, key) => {
  const [name, value] = [textInput(key), textInput(key && thing.attributes[key])];
  ask(
    key ? `“${key}” of ${thing.title}` : `A detail of ${thing.title}`,
    [!key && h("label", "", "What, such as owner", name), h("label", "", "Value", value)],
    {
      Save: () => setAttribute(thing, name.value.trim(), value.value.trim()),
      ...(key && { Remove: () => setAttribute(thing, key, null) }),
    },
  );
};

/** @type {(thing: Identity) => Child} */
export const attributeCard = (thing) => {
  const items = Object.entries(thing.attributes).map(([key, value]) =>
    h(
      "li",
      { "data-key": key },
      twoLines(value, key),
      may("correct") && button("Change", () => askAttribute(thing, key), "", `Change ${key}`),
    ),
  );
  const facts = [...(thing.tag ? [fact("Tag", thing.tag)] : []), ...items];
  const add =
    may("correct") &&
    h(
      "div",
      "",
      button("Add a detail", () => askAttribute(thing)),
    );
  return (facts.length > 0 || add) && card("Details", facts.length > 0 && h("ul", "list", facts), add);
};
