// Asking before a change, and saying what came of it.
import { Refusal, route, send } from "./api.js";
import { button, fill, h, part } from "./dom.js";
import { problemOf } from "./problems.js";
import { refresh } from "./site.js";

let timer = 0;

/** @type {() => void} */
export const clearToast = () => {
  clearTimeout(timer);
  fill(part("#toast"));
};

/** A message at the foot of the window, until the page is left. One with a button stays longer. @type {(...content: Child[]) => void} */
export const toast = (...content) => {
  clearToast();
  const holder = fill(part("#toast"), h("div", "", content));
  timer = setTimeout(clearToast, holder.querySelector("button") ? 20_000 : 6000);
};

/** @type {(correction: number) => Promise<void>} */
export const undo = async (correction) => {
  await send("POST", route("corrections", correction, "undo"));
  toast("Undone.");
  await refresh();
};

/** Says what was done, and offers to take it back. @type {(text: string, takeBack: () => unknown) => Promise<unknown>} */
export const noted = (text, takeBack) => {
  toast(text, button("Undo", takeBack));
  return refresh();
};

/** @type {(thing: {id: string}, action: string, body: object, outcome: string) => Promise<unknown>} */
export const correct = async (thing, action, body, outcome) => {
  /** @type {Correction} */
  const { id } = await send("POST", route("objects", thing.id, action), body);
  return noted(outcome, () => undo(id));
};

/**
 * A form in a dialog, with a button for each deed. It stays open, with the reason, if the daemon refuses.
 * @type {(title: string, content: Child, deeds: Record<string, () => Promise<unknown>>) => HTMLDialogElement}
 */
export const ask = (title, content, deeds) => {
  const problem = h("div", { class: "row bad", role: "alert", hidden: true });
  const buttons = Object.keys(deeds).map((verb, index) => h("button", index === 0 ? "primary" : "", verb));
  const cancel = button("Cancel", () => dialog.close());
  const form = h("form", "stack", h("h2", "", title), content, problem, h("div", "row end", cancel, buttons));
  /** @type {HTMLDialogElement} */
  const dialog = h("dialog", { "aria-label": title, close: () => dialog.remove() }, form);
  /** @type {(deed: () => Promise<unknown>) => Promise<void>} */
  const attempt = async (deed) => {
    for (const each of buttons) each.disabled = true;
    try {
      await deed();
      dialog.close();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      fill(problem, problemOf(error, attempt)).hidden = false;
    } finally {
      for (const each of buttons) each.disabled = false;
    }
  };
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(deeds[(event.submitter ?? buttons[0]).textContent ?? ""]);
  });
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
};

/** @type {(value?: string | null) => HTMLInputElement} */
export const textInput = (value) =>
  h("input", { value: value ?? "", required: true, pattern: ".*\\S.*", maxlength: 200, autocomplete: "off" });
