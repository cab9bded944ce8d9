// One clip: its frames with the boxes that were found, and its tracks.
import { get, route } from "../lib/api.js";
import { button, card, fill, h, link, twoLines } from "../lib/dom.js";
import { keepFresh } from "../lib/site.js";
import { clock, counted } from "../lib/words.js";
import { objectPage } from "../widgets/picture.js";
import { player } from "../widgets/player.js";
import { warningsOf } from "./sweep.js";
import { stateBadge } from "./sweeps.js";

/** @type {(track: Track, show: (frame: number) => void) => HTMLElement} */
const trackItem = (track, show) => {
  const { sighting, first_frame: first, last_frame: last } = track;
  const does = track.vanished ? "Vanishes" : track.moves ? "Moves" : "At rest";
  return h(
    "li",
    "",
    twoLines(h("strong", "", `#${track.track} ${track.label ?? "mover"}`), `${does}, frames ${first} to ${last}`),
    sighting?.object && link(objectPage(sighting.object), "On the map"),
    button("Show", () => show(Math.floor((first + last) / 2))),
  );
};

/** @type {(visit: Visit) => Promise<HTMLElement>} */
export const clipPage = async ({ signal, id }) => {
  const [head, middle, foot] = [h("div", "stack"), h("div"), h("div")];
  let shown = "";
  /** @type {ReturnType<typeof player> | null} */
  let viewer = null;
  /** @type {(frame: number) => void} */
  const show = (frame) => {
    middle.scrollIntoView({ block: "center" });
    viewer?.seek(frame);
  };
  const update = async () => {
    /** @type {Clip} */
    const clip = await get(route("clips", id), { frames: "false" }, signal);
    if (JSON.stringify(clip) === shown) return;
    const sameView = shown && JSON.parse(shown).state === clip.state;
    shown = JSON.stringify(clip);
    const room = link(`#/sweeps?${new URLSearchParams({ location: clip.location })}`, clip.location);
    const pruned = clip.images === "pruned" ? " · its images have been pruned" : "";
    fill(
      head,
      h(
        "div",
        "",
        h("div", "row", h("h1", "", room), stateBadge(clip)),
        h("p", "faint", `Clip · ${clock(clip.time)} · ${counted(clip.frame_count, "frame")}${pruned}`),
      ),
      warningsOf(clip),
    );
    fill(
      foot,
      clip.tracks.length > 0 &&
        card(
          counted(clip.tracks.length, "track"),
          h(
            "ul",
            "list",
            clip.tracks.slice(0, 300).map((track) => trackItem(track, show)),
          ),
        ),
    );
    if (sameView) return;
    viewer = player(clip, signal);
    fill(middle, viewer.element);
    viewer.seek(0);
  };
  await update();
  keepFresh(signal, update);
  return h("div", "stack", head, middle, foot);
};
