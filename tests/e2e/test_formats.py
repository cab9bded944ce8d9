"""A data folder of each released format opens whole."""

import json
import shutil
import sqlite3
import tarfile
from contextlib import closing

import pytest
from harness import hour, listing, run
from keep_format import FORMATS, replies_of


def as_far_as(kept, now):
    """`now`, without the fields that have been added since."""
    if isinstance(kept, dict) and isinstance(now, dict):
        return {key: as_far_as(kept[key], now[key]) for key in kept.keys() & now.keys()}
    if isinstance(kept, list) and isinstance(now, list) and len(kept) == len(now):
        return [as_far_as(*pair) for pair in zip(kept, now, strict=True)]
    return pytest.approx(now, abs=0.01) if isinstance(now, float) else now


@pytest.mark.parametrize("path", sorted(FORMATS.glob("*.tar.xz")), ids=lambda path: path.name)
def test_kept_folder_gives_the_same_replies_and_takes_more(daemon, path):
    daemon.kill()
    shutil.rmtree(daemon.data)
    with tarfile.open(path) as archive:
        for entry in filter(tarfile.TarInfo.isfile, archive):
            (target := daemon.data.parent / entry.name).parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(archive.extractfile(entry).read())
    kept = json.loads((daemon.data.parent / "replies.json").read_text())
    daemon.token = kept.pop("token")
    daemon.start()
    assert as_far_as(kept, replies_of(daemon)) == kept
    assert "All is sound" in run("lastseen", "verify", "--data", daemon.data)
    assert daemon.request("PUT", "/v1/sweeps/k4", listing(4, "kitchen"))[0] == 410
    daemon.put("late", listing(502, "office", (12, 2, 10)))
    daemon.call("POST", "/v1/rebuild")
    assert daemon.get("/v1/objects/Thing/where", at=hour(511))["locations"]["kitchen"] > 0.9


def test_todays_format_is_kept(daemon):
    with closing(sqlite3.connect(daemon.data / "lastseen.db")) as database:
        (version,) = database.execute("PRAGMA user_version").fetchone()
    assert (FORMATS / f"{version}.tar.xz").exists()
