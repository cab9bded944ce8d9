// Chooses the page for the address, and watches the daemon.
import { get, keepToken, Refusal } from "./lib/api.js";
import { button, fill, h, link, part, patch, turns } from "./lib/dom.js";
import { clearToast, toast } from "./lib/feedback.js";
import { arrive } from "./lib/history.js";
import { inWords, problemOf } from "./lib/problems.js";
import { fallBehind, isRecording, present, refresh, site } from "./lib/site.js";
import { clock } from "./lib/words.js";
import { clipPage } from "./pages/clip.js";
import { findPage } from "./pages/find.js";
import { healthPage } from "./pages/health.js";
import { mapPage } from "./pages/map.js";
import { objectPage } from "./pages/object.js";
import { referencePage } from "./pages/reference.js";
import { reviewPage } from "./pages/review.js";
import { signInPage, welcomePage } from "./pages/start.js";
import { sweepPage } from "./pages/sweep.js";
import { sweepsPage } from "./pages/sweeps.js";
import { attentionBar } from "./widgets/attention.js";

/** Each with the tab that it belongs to. @type {Map<string, [(visit: Visit) => Promise<HTMLElement>, string]>} */
const PAGES = new Map([
  ["", [findPage, "Find"]],
  ["objects/", [objectPage, "Find"]],
  ["map", [mapPage, "Map"]],
  ["sweeps", [sweepsPage, "Sweeps"]],
  ["sweeps/", [sweepPage, "Sweeps"]],
  ["clips/", [clipPage, "Sweeps"]],
  ["review", [reviewPage, "Review"]],
  ["health", [healthPage, "Health"]],
  ["api", [referencePage, "Health"]],
]);

const turn = turns(new AbortController().signal);
/** What stands in for the page that was asked for. @type {"sign-in" | "welcome" | "failure" | null} */
let standIn = null;

/** @type {(trouble?: string) => void} */
const showNotice = (trouble) => {
  const old = isRecording() && `There has been no sweep for over a week, so answers are for ${clock(present())}.`;
  patch(part("#notice"), trouble ?? old);
  patch(part("#attention"), location.hash !== "#/health" && attentionBar(site.status?.attention ?? []));
};

const signOut = () => {
  keepToken(null);
  site.status = null;
  fill(part("#account"));
  location.reload();
};

/** @type {(signal: AbortSignal) => Promise<HTMLElement>} */
const pageAsked = async (signal) => {
  const [path, query] = location.hash.replace(/^#\/?/, "").split("?");
  const [name, id] = path.split("/");
  const [page, tab] = PAGES.get(id ? `${name}/` : name) ?? [findPage, "Find"];
  for (const anchor of part("header nav").children) anchor.ariaCurrent = anchor.textContent === tab ? "page" : null;
  document.title = `${tab} · lastseen`;
  if (!site.status) site.caller = await get("/v1/caller", {}, signal);
  fill(
    part("#account"),
    site.caller.name && h("div", "row", h("small", "", site.caller.name), button("Sign out", signOut)),
  );
  const status = await refresh();
  showNotice();
  standIn = status.sweeps === 0 && tab !== "Health" && tab !== "Map" ? "welcome" : null;
  return standIn
    ? welcomePage()
    : page({
        signal,
        id: new URLSearchParams(`id=${(id ?? "").replaceAll("+", "%2B")}`).get("id") ?? "",
        query: new URLSearchParams(query),
      });
};

const navigate = async () => {
  const signal = turn();
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  clearToast();
  const scrolled = arrive();
  const page = await pageAsked(signal).catch((error) => {
    if (!(error instanceof Refusal)) throw error;
    standIn = error.status === 401 ? "sign-in" : error.passes ? "failure" : null;
    if (error.status !== 401)
      return h(
        "div",
        "card stack narrow",
        h("h1", "", "This cannot be shown"),
        h("p", "", inWords(error), error.passes && " This page goes on trying."),
        link("#/", "Back to the start"),
      );
    site.status = null;
    fill(part("#account"));
    showNotice();
    return signInPage(navigate);
  });
  if (signal.aborted) return;
  fill(part("main"), page);
  scrollTo(0, scrolled);
  /** @type {HTMLElement} */ (page.querySelector("[autofocus]") ?? part("main")).focus({ preventScroll: true });
};

const watch = async () => {
  try {
    if (document.hidden || standIn === "sign-in") return;
    const status = await refresh();
    showNotice();
    if (standIn === "failure" || (standIn === "welcome" && status.sweeps > 0)) await navigate();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    fallBehind();
    if (error.status === 401) await navigate();
    else showNotice(`${inWords(error)} This page may be out of date.`);
  } finally {
    setTimeout(watch, 2000);
  }
};

addEventListener("unhandledrejection", (event) => {
  const { reason } = event;
  if (reason instanceof Refusal) toast(problemOf(reason), reason.status === 0 && "That may not have been done.");
  if (reason instanceof Refusal || reason?.name === "AbortError") event.preventDefault();
});
addEventListener("keydown", (event) => {
  if (event.key !== "/" || /** @type {Element} */ (event.target).closest("input, textarea, select, dialog")) return;
  event.preventDefault();
  const box = /** @type {HTMLInputElement | null} */ (document.querySelector(".search"));
  if (box) box.select();
  else location.hash = "#/";
});
addEventListener("hashchange", navigate);
navigate().finally(() => setTimeout(watch, 2000));
