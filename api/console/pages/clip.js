// One clip: its frames with the boxes that were found, and its tracks.
import { get, route } from "../lib/api.js";
import { button, card, fill, h, link, patch, twoLines } from "../lib/dom.js";
import { Live } from "../lib/live.js";
import { clock, counted } from "../lib/words.js";
import { objectPage } from "../widgets/picture.js";
import { player } from "../widgets/player.js";
import { sweepHead } from "./sweep.js";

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
  const live = new Live(signal, h("div", "stack", head, middle, foot), async (latest) => {
    /** @type {Clip} */
    const clip = await get(route("clips", id), { frames: "false" }, latest);
    const pruned = clip.images === "pruned" ? " · its images have been pruned" : "";
    const tracks = clip.tracks.map((track) => trackItem(track, show));
    patch(
      head,
      sweepHead({ ...clip, clip: id }, `Clip · ${clock(clip.time)} · ${counted(clip.frame_count, "frame")}${pruned}`),
    );
    patch(foot, tracks.length > 0 && card(counted(tracks.length, "track"), h("ul", "list", tracks)));
    if (clip.state === shown) return;
    shown = clip.state;
    viewer = player(clip, signal);
    fill(middle, viewer.element);
    viewer.seek(0);
  });
  await live.ask();
  return live.element;
};
