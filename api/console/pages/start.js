// What stands in for the pages: before signing in, and before the first sweep.
import { get, keepToken, Refusal } from "../lib/api.js";
import { card, fill, h, link } from "../lib/dom.js";
import { inWords } from "../lib/problems.js";
import { site } from "../lib/site.js";

/** @type {(signedIn: () => void) => HTMLElement} */
export const signInPage = (signedIn) => {
  const token = h("input", {
    type: "password",
    required: true,
    pattern: "\\s*[!-~]+\\s*",
    autocomplete: "current-password",
    autofocus: true,
  });
  const remember = h("input", { type: "checkbox" });
  const problem = h("p", { class: "bad", role: "alert" });
  /** @type {(event: Event) => Promise<void>} */
  const submit = async (event) => {
    event.preventDefault();
    keepToken(token.value.trim(), remember.checked);
    try {
      await get("/v1/status");
      signedIn();
    } catch (error) {
      keepToken(null);
      if (!(error instanceof Refusal)) throw error;
      fill(problem, error.status === 401 ? "That token is wrong, or has been revoked." : inWords(error));
    }
  };
  return h(
    "form",
    { class: "card stack narrow", submit },
    h("h1", "", "Sign in"),
    h("label", "", "Token", token),
    h("label", "row", remember, "Stay signed in on this device"),
    problem,
    h("button", "primary", "Sign in"),
    h("p", "faint", "Whoever runs this daemon can make you one:"),
    h("pre", "", "lastseen tokens add NAME --rights read,pictures,correct"),
  );
};

/** @type {() => HTMLElement} */
export const welcomePage = () => {
  const url = (location.origin + location.pathname).replace(/\/$/, "");
  const setting = `export LASTSEEN_URL=${url}\n${site.caller.name ? "export LASTSEEN_TOKEN=…  # with the right upload\n" : ""}`;
  return h(
    "div",
    "stack narrow",
    h("h1", "", "Send your first sweep"),
    h(
      "p",
      "",
      "A sweep is one visit of a robot to one room. Things are found when they differ between two sweeps. This page changes as soon as one arrives.",
    ),
    card("Try a simulated patrol", h("pre", "", `${setting}lastseen simulate`)),
    card(
      "Or import a recording",
      h("pre", "", `${setting}lastseen import FOLDER --location kitchen`),
      h("small", "", "It takes phone scans, RTAB-Map, TUM, 7-Scenes, STRANDS, ScanNet, Redwood, PCD and CSV."),
    ),
    h("p", "", "A robot sends sweeps with the Python package, or straight to ", link("#/api", "the API"), "."),
  );
};
