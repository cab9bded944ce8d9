"""Discarding sweeps, replacing their poses, forgetting in bulk, and alerts about a map."""

import json
import sqlite3
from contextlib import closing

import layouts
import numpy as np
import pytest
from harness import hour, listing, pack, resent, unpack
from layouts import Visit, quaternion, rows, write
from prometheus_client.parser import text_string_to_metric_families

LOST = np.array([[1, 0, 0, 0.9], [0, 1, 0, 0.7], [0, 0, 1, 0], [0, 0, 0, 1]])


def posed(files, poses):
    frames = json.loads(files["sweep.json"])["frames"]
    matrices = [None if pose is None else {"matrix": pose.tolist()} for pose in poses]
    return resent(files, frames=[frame | {"pose": pose} for frame, pose in zip(frames, matrices, strict=True)])


def found_in(sweep):
    return np.array([detection["position"] for detection in sweep["detections"]])


def test_done_sweep_is_discarded_and_taken_back(site):
    before = site.story(hour(12))
    assert site.cli("sweeps", "discard", "o5", "o7", "o9") == "o5: discarded\no7: discarded\no9: discarded\n"
    site.restart()
    assert site.get("/v1/objects/Red%20mug")["last_seen"]["location"] == "kitchen"
    for name in ("o5", "o7", "o9"):
        assert site.cli("sweeps", "accept", name) == f"{name}: done\n"
    assert site.story(hour(12)) == before

    site.put("much-later", listing(1000, "kitchen"))
    assert "lastseen forget --sweep" in site.cli("sweeps", "discard", "o5", expect=1)


def test_poses_are_replaced_from_each_kind_of_file(daemon, visits, tmp_path):
    visit = Visit(visits[1])
    daemon.put("0", pack(visits[0]))
    expected = pytest.approx(right := found_in(daemon.put("right", pack(visits[1]))), abs=0.005)
    assert len(right) > 0
    daemon.cli("export", "sweep", "right", "--output", tmp_path / "exported.tar")
    daemon.cli("sweeps", "discard", "right")
    lost = posed(visits[1], [LOST @ pose for pose in visit.poses])
    assert daemon.put("1", lost)["state"] == "held"

    write(tmp_path / "sweep.json", visits[1]["sweep.json"])
    write(tmp_path / "lost.tar", lost)
    write(tmp_path / "each.txt", rows([[i, *pose[:3, 3], *quaternion(pose)] for i, pose in enumerate(visit.poses)]))
    layouts.tum(visit, tmp_path / "tum")
    dense = [tmp_path / "tum/groundtruth.txt", "--times", tmp_path / "tum/depth.txt"]
    for words in ([tmp_path / "sweep.json"], [tmp_path / "exported.tar"], [tmp_path / "each.txt"], dense):
        assert "held" in daemon.cli("replace-poses", "1", tmp_path / "lost.tar", expect=1, stream="stdout")
        assert found_in(daemon.cli_json("replace-poses", "1", *words)) == expected
    assert found_in(daemon.put("1", lost)) == expected

    write(tmp_path / "other.json", visits[2]["sweep.json"])
    write(tmp_path / "times.txt", "5\n")
    for words, status, advice in (
        (dense[:1], 1, "--times"),
        ([*dense[:2], tmp_path / "times.txt"], 1, "no pose near that time"),
        ([tmp_path / "other.json"], 1, "is of a visit at"),
        ([tmp_path / "none.txt"], 1, "no file"),
        ([tmp_path / "sweep.json", *dense[1:]], 2, "--times is only"),
    ):
        assert advice in daemon.cli("replace-poses", "1", *words, expect=status)


def test_imported_sweep_takes_new_poses_in_its_recordings_own_frame(daemon, visits, tmp_path):
    y_down = np.array([[1, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])
    for name, index, error in (("first", 0, np.eye(4)), ("lost", 1, LOST), ("right", 1, np.eye(4))):
        visit = Visit(visits[index])
        visit.poses = [y_down @ error @ pose for pose in visit.poses]
        layouts.tum(visit, tmp_path / name)
    daemon.cli("import", tmp_path / "first", "--location", "room")
    daemon.cli("import", tmp_path / "lost", "--location", "room", "--max-frames", 16, expect=1)
    (held,) = daemon.cli_json("sweeps", "--state", "held")
    words = ["replace-poses", held["id"], tmp_path / "lost", "--poses", tmp_path / "right/groundtruth.txt"]
    assert "other frames than when it was imported" in daemon.cli(*words, "--max-frames", 15, expect=1)
    assert daemon.cli_json(*words, "--max-frames", 16)["detections"]


def test_poses_go_to_the_right_frames_when_some_were_skipped(daemon, visits, tmp_path):
    poses = Visit(visits[0]).poses
    daemon.put("0", posed(visits[0], [None, *poses[1:-1], None]))

    def stored_after(given):
        daemon.call("PUT", "/v1/sweeps/0/poses", {"poses": [{"matrix": pose.tolist()} for pose in given]})
        write(tmp_path / "0.tar", daemon.get("/v1/sweeps/0/archive"))
        return np.array(Visit(unpack(tmp_path / "0.tar")).poses)

    assert stored_after([LOST @ pose for pose in poses]) == pytest.approx(LOST @ np.array(poses[1:-1]), abs=1e-4)
    assert stored_after(poses[1:-1]) == pytest.approx(np.array(poses[1:-1]), abs=1e-4)
    status, problem = daemon.request("PUT", "/v1/sweeps/0/poses", {"poses": [{"matrix": [[2, 0, 0, 0]] * 4}]})
    assert (status, "poses[0]" in problem["detail"]) == (422, True)


def test_objects_are_forgotten_as_one_correction(site):
    for hours in (10, 11):
        site.put(f"h{hours}", listing(hours, "hall", (20, 1, 30), (21, 1, 50), (24, 1, 70)))
    before = site.get("/v1/where", at=hour(12))
    assert "3 objects would be forgotten" in site.cli("forget", "--sweep", "h10", "--dry-run")
    assert "1 named object" in site.cli("forget", "--location", "office")
    assert (
        len(site.cli_json("forget", "--location=hall", "--dry-run", "--polygon", "19,0", "22,0", "20,3")["objects"])
        == 2
    )
    assert "nothing to forget" in site.cli("forget", "--confidence-below", "0.9")
    assert (site.get("/v1/where", at=hour(12)), len(site.get("/v1/corrections")["items"])) == (before, 1)

    assert "2 objects are forgotten" in site.cli("forget", "--location", "hall", "--box", "19,0,22,2")
    latest = site.get("/v1/corrections")["items"][0]
    assert f"undo correction {latest['id']}" in site.cli("where", latest["objects"][1]["id"], expect=3)
    assert site.get("/v1/status")["objects"] == len(before["items"]) - 2
    site.cli("undo", latest["id"])
    assert site.get("/v1/where", at=hour(12)) == before
    assert '"Red mug" is forgotten' in site.cli("forget", "--location", "office", "--named")


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({}, "at least one of"),
        ({"named": True, "sweep": None}, "at least one of"),
        ({"sweep": ""}, "sweep"),
        ({"sweep": "k1"}, "no sweep"),
        ({"location": "kitchn"}, "kitchen"),
        ({"sweep": "k0", "heights": [0, 1]}, "give location too"),
        ({"location": "kitchen", "heights": [1, 0]}, "bottom lower"),
        ({"confidence_below": 80}, "confidence_below"),
        ({"location": "kitchen", "dryrun": True}, "dry_run"),
    ],
)
def test_bad_selector_forgets_nothing(site, body, words):
    status, problem = site.request("POST", "/v1/forget", body)
    assert (status, words in problem["detail"]) == (422, True), problem
    assert len(site.get("/v1/corrections")["items"]) == 1


@pytest.mark.parametrize(
    "words", [[], ["--named"], ["Red mug", "--dry-run"], ["Red mug", "--sweep=k0"], ["--box=0,0,1,1"]]
)
def test_unclear_forget_command_is_misuse(site, words):
    assert "--" in site.cli("forget", *words, expect=2)


def test_map_alert_is_shown_everywhere_until_it_is_cured(daemon, visits):
    for index in range(2):
        location = daemon.put(str(index), pack(visits[index]))["location"]
    daemon.kill()
    with closing(sqlite3.connect(daemon.data / "lastseen.db")) as database, database:
        database.execute("UPDATE sweeps SET disjoint_since = number WHERE id = '1'")
    daemon.start()

    def gauges():
        families = text_string_to_metric_families(daemon.get("/metrics").decode())
        return [(s.labels, s.value > 0) for family in families for s in family.samples if "map_alert" in s.name]

    (alert,) = daemon.get("/v1/status")["map_alerts"]
    assert (alert["code"], alert["sweep"], alert["move"]) == ("no_overlap", "1", None)
    assert [each["map_alerts"] for each in daemon.get("/v1/locations")["items"]] == [[alert]]
    assert alert["command"] in daemon.cli("status")
    assert alert["command"] in daemon.cli("locations", "show", location)
    assert gauges() == [({}, True), ({"location": location, "code": "no_overlap"}, True)]
    daemon.cli(*alert["command"].replace("DEGREES", "0").replace("X,Y", "0.01,0").split()[1:])
    assert (daemon.get("/v1/status")["map_alerts"], gauges()) == ([], [({}, False)])
