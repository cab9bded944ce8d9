"""Writes a small data folder in today's format into formats/, with what the daemon says of it."""

import json
import sqlite3
import tarfile
import tempfile
from contextlib import closing
from pathlib import Path

from harness import Daemon, hour, listing, resent, run, unpack

FORMATS = Path(__file__).parent / "formats"
LISTS = ["objects", "corrections", "events", "locations", "rules", "tokens", "webhooks", "models"]


def replies_of(daemon):
    replies = {name: daemon.get(f"/v1/{name}")["items"] for name in LISTS}
    for rule in replies["rules"]:
        del rule["reading"]  # It follows the clock.
    replies["clip"], replies["shape"] = daemon.get("/v1/clips/c"), daemon.get("/v1/objects/Thing/shape")
    return json.loads(json.dumps({**replies, "story": daemon.story(hour(600))}))


def fill(daemon, scratch):
    daemon.token = daemon.call("POST", "/v1/tokens", {"name": "root", "rights": ["admin"]})["token"]
    daemon.name("Red mug", daemon.put("k0", listing(0, "kitchen", (1, 1, 10), (3, 3, -10))))
    daemon.call("PUT", "/v1/locations/kitchen", {"polygon": [[0, 0], [4, 0], [4, 4], [0, 4]]})
    for hours in (4, 8, 500, 504):
        daemon.put(f"k{hours}", listing(hours, "kitchen", (3, 3, -10)))
        daemon.put(f"o{hours}", listing(hours + 1, "office", (12, 2, 10)))
    daemon.call("DELETE", "/v1/sweeps/k4")
    run("lastseen", "simulate", "--rooms=1", "--rounds=2", "--width=160", "--seed=3", "--output", scratch)
    for index, path in enumerate(sorted(scratch.iterdir())):
        files = unpack(path)
        frames = json.loads(files["sweep.json"])["frames"][1::3]
        used = {"sweep.json", *(frame[kind] for frame in frames for kind in ("color", "depth"))}
        files = {name: files[name] for name in sorted(used)}
        sweep = daemon.put(f"b{index}", resent(files, frames=frames, location="doorway", time=hour(510 + index)))
    daemon.name("Thing", sweep)
    daemon.call("POST", "/v1/objects/Thing/label", {"label": "chair"})
    daemon.call("POST", "/v1/objects/Red%20mug/here", {"location": "kitchen", "time": hour(520)})
    daemon.call("PUT", "/v1/models/wedge", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\nf 1 2 4\n")
    boxes = [{"label": "cart", "position": [20, 2, 0.5], "size": [1, 1, 1]}]
    frames = [{"seconds": seconds, "boxes": boxes} for seconds in range(4)]
    daemon.call("PUT", "/v1/clips/c", {"location": "yard", "time": hour(512), "frames": frames}, wait="true")
    daemon.call("PUT", "/v1/rules/stale", {"location": "kitchen", "hours": 1e6})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(Path(folder))
        fill(daemon, Path(folder) / "patrol")
        (Path(folder) / "replies.json").write_text(json.dumps({"token": daemon.token, **replies_of(daemon)}))
        daemon.process.terminate()
        daemon.process.wait()
        with closing(sqlite3.connect(daemon.data / "lastseen.db")) as database:
            (version,) = database.execute("PRAGMA user_version").fetchone()
        with tarfile.open(FORMATS / f"{version}.tar.xz", "w:xz") as archive:
            for name in ("data", "replies.json"):
                archive.add(Path(folder) / name, name)
