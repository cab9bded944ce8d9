"""A data folder of each released format opens whole."""

import io
import json
import re
import shutil
import sqlite3
import tarfile
from contextlib import closing

import pytest
from harness import hour, listing, resent, run
from keep_format import FORMATS, replies_of
from test_sql import ask


def as_far_as(kept, now):
    """`now`, without the fields that have been added since."""
    if isinstance(kept, dict) and isinstance(now, dict):
        return {key: as_far_as(kept[key], now[key]) for key in kept.keys() & now.keys()}
    if isinstance(kept, list) and isinstance(now, list) and len(kept) == len(now):
        return [as_far_as(*pair) for pair in zip(kept, now, strict=True)]
    return pytest.approx(now, abs=0.01) if isinstance(now, float) else now


def in_database(daemon, sql, *values):
    with closing(sqlite3.connect(daemon.data / "lastseen.db")) as database, database:
        return database.execute(sql, values).fetchall()


@pytest.fixture(params=sorted(FORMATS.glob("*.tar.xz")), ids=lambda path: path.name)
def kept(request, daemon):
    """Stops the daemon, and gives it a kept folder. These are the replies that were kept with that."""
    daemon.kill()
    shutil.rmtree(daemon.data)
    with tarfile.open(request.param) as archive:
        for entry in filter(tarfile.TarInfo.isfile, archive):
            (target := daemon.data.parent / entry.name).parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(archive.extractfile(entry).read())
    replies = json.loads((daemon.data.parent / "replies.json").read_text())
    daemon.token = replies.pop("token")
    return replies


def test_kept_folder_gives_the_same_replies_and_takes_more(daemon, kept):
    daemon.start()
    assert as_far_as(kept, replies_of(daemon)) == kept
    assert "All is sound" in run("lastseen", "verify", "--data", daemon.data)
    assert daemon.request("PUT", "/v1/sweeps/k4", listing(4, "kitchen"))[0] == 410
    daemon.put("late", listing(502, "office", (12, 2, 10)))
    daemon.call("POST", "/v1/rebuild")
    assert daemon.get("/v1/objects/Thing/where", at=hour(511))["locations"]["kitchen"] > 0.9


def test_kept_folder_gets_the_sql_views(daemon, kept):
    daemon.start()
    assert {row["title"] for row in ask(daemon, "SELECT title FROM v_objects")} == {
        each["title"] for each in daemon.get("/v1/objects")["items"]
    }
    rows = ask(daemon, "SELECT * FROM v_detections WHERE sweep = 'b1'")
    assert rows
    for row in rows:
        position = daemon.get(f"/v1/detections/{row['detection']}")["position"]
        assert [row[axis] for axis in "xyz"] == pytest.approx(position, abs=1e-4)


def test_location_carries_on_from_its_sealed_memory(daemon, kept):
    daemon.start()
    before = daemon.get("/v1/sweeps/b1")["detections"]
    with tarfile.open(fileobj=io.BytesIO(daemon.get("/v1/sweeps/b1/archive"))) as archive:
        files = {entry.name: archive.extractfile(entry).read() for entry in archive}
    daemon.put("seals", listing(800, "office"))
    for hours in (801, 802):
        sweep = daemon.put(f"b{hours}", resent(files, time=hour(hours)))
        assert (sweep["state"], sweep["warnings"]) == ("done", [])
        assert {(found["source"], found["object"]) for found in sweep["detections"]} == {
            ("propagated", found["object"]) for found in before
        }
        daemon.restart()
    for old, now in zip(before, daemon.get("/v1/sweeps/b1")["detections"], strict=True):
        assert now == {**old, "probability": pytest.approx(old["probability"], abs=0.1)}
    assert all(0 < found["confidence"] <= 1 for found in before)


def test_only_a_setting_that_the_user_changes_redoes_sweeps(daemon, kept):
    def derived():
        return in_database(daemon, "SELECT number, step, memory FROM sweeps LEFT JOIN memories ON sweep = number")

    def redoes(*settings):
        before, usual = derived(), daemon.arguments
        daemon.arguments = usual + [word for setting in settings for word in ("--set", setting)]
        daemon.start()
        daemon.settle()
        daemon.kill()
        daemon.arguments = usual
        return derived() != before

    def as_if_last_release_had(pattern, replacement):
        for key, text in in_database(daemon, "SELECT key, value FROM meta WHERE key LIKE 'change_%'"):
            assert re.search(pattern, text)
            in_database(daemon, "UPDATE meta SET value = ? WHERE key = ?", re.sub(pattern, replacement, text), key)

    assert not redoes()
    as_if_last_release_had(r"max_range_m=.*", "max_range_m=4")
    assert not redoes()
    as_if_last_release_had(r"changes\.max_range_m=.*\n", "")
    assert not redoes()
    as_if_last_release_had(r"changes\.max_range_m=.*\n", "")
    assert redoes("changes.max_range_m=5")
    assert not redoes("changes.max_range_m=5")
    assert redoes()


def test_webhook_for_the_default_events_also_gets_alerts_about_maps(daemon, kept):
    for name, kinds in (("by default", 0b110100000), ("chosen", 0b100000)):
        in_database(daemon, "INSERT INTO webhooks VALUES (?, ?, x'00', ?, 1 << 60, 0, '')", name, daemon.url, kinds)
    daemon.start()
    assert [hook["types"] for hook in daemon.get("/v1/webhooks")["items"]] == [
        ["stuck", "alert", "all_clear", "map_shifted", "no_overlap"],
        ["stuck"],
    ]


def test_each_earlier_format_is_kept(daemon):
    ((version,),) = in_database(daemon, "PRAGMA user_version")
    assert {f"{earlier}.tar.xz" for earlier in range(1, version)} <= {path.name for path in FORMATS.iterdir()}
