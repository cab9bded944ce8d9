// Asking before a change, and saying what came of it.
import { Refusal, route, send } from "./api.js";
import { button, fill, h, part } from "./dom.js";
import { refresh } from "./site.js";

let timer = 0;

/** A message at the foot of the window. One with an action stays longer. @type {(text: string, action?: HTMLElement) => void} */
export const toast = (text, action) => {
  const holder = fill(part("#toast"), h("div", "", text, action));
  clearTimeout(timer);
  timer = setTimeout(() => fill(holder), action ? 20_000 : 6000);
};

/** @type {(correction: number) => Promise<void>} */
export const undo = async (correction) => {
  await send("POST", route("corrections", correction, "undo"));
  toast("Undone.");
  await refresh();
};

/** Says that a correction was made, and offers to take it back. @type {(text: string, correction: {id: number}) => Promise<unknown>} */
export const noted = (text, correction) => {
  toast(
    text,
    button("Undo", () => undo(correction.id)),
  );
  return refresh();
};

/**
 * A form in a dialog. It stays open, with the reason, if the daemon refuses.
 * @type {(title: string, verb: string, content: Child, submit: () => Promise<unknown>) => HTMLDialogElement}
 */
export const ask = (title, verb, content, submit) => {
  const problem = h("p", { class: "bad", role: "alert", hidden: true });
  const confirm = h("button", "primary", verb);
  const form = h(
    "form",
    "stack",
    h("h2", "", title),
    content,
    problem,
    h(
      "div",
      "row end",
      button("Cancel", () => dialog.close()),
      confirm,
    ),
  );
  /** @type {HTMLDialogElement} */
  const dialog = h("dialog", { "aria-label": title, close: () => dialog.remove() }, form);
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await submit();
      dialog.close();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      fill(problem, error.message).hidden = false;
    } finally {
      confirm.disabled = false;
    }
  });
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
};

/** @type {(value?: string | null) => HTMLInputElement} */
export const textInput = (value) =>
  h("input", { value: value ?? "", required: true, maxlength: 200, autocomplete: "off" });
