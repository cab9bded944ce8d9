"""Sweeps as robots get them wrong, over the API."""

import json
import re

import numpy as np
import pytest
from harness import ROOT, hour, listing, pack
from layouts import Visit, encoded


def with_depth(files, change, kind="PNG"):
    visit = Visit(files)
    names = [frame["depth"] for frame in visit.manifest["frames"]]
    return {**files, **{name: encoded(change(depth), kind) for name, depth in zip(names, visit.depths, strict=True)}}


def test_sweep_built_from_the_manual_alone_is_accepted(daemon):
    manifest = re.search(r"```json\n(.*?)```", (ROOT / "docs/sweeps.md").read_text(), re.S)[1]
    files = {"0.png": encoded(np.full((480, 640), 2000, np.uint16), "PNG"), "sweep.json": manifest.encode()}
    sweep = daemon.put("a", pack({**files, "0.jpg": encoded(np.zeros((480, 640, 3), np.uint8), "JPEG")}))
    assert (sweep["state"], sweep["warnings"]) == ("done", [])


def test_metres_declared_as_millimetres_are_held_and_can_be_imported_mended(daemon, visits, tmp_path):
    daemon.put("a", pack(visits[0]))
    body = pack(with_depth(visits[1], lambda depth: depth.astype(np.float32) / 1000, "TIFF"))
    held = daemon.put("b", body)
    assert (held["state"], held["warnings"][0]["code"]) == ("held", "depth_scale")
    assert "(--depth-units 1)" in held["warnings"][0]["detail"]
    daemon.cli("export", "sweep", "b", "-o", tmp_path / "b.tar")
    assert daemon.cli_json("import", tmp_path / "b.tar", "--depth-units", 1)[0]["detections"]


def test_nan_and_infinities_are_unknown(daemon, visits):
    def riddled(depth):
        depth = depth.astype(np.float32)
        depth[:20], depth[20:25], depth[25:30] = np.nan, np.inf, -np.inf
        return depth

    daemon.put("a", pack(visits[0]))
    sweep = daemon.put(
        "b",
        pack(with_depth({**visits[0], "sweep.json": visits[0]["sweep.json"].replace(b"T08", b"T09")}, riddled, "TIFF")),
    )
    assert (sweep["state"], sweep["warnings"], sweep["detections"]) == ("done", [], [])
    assert np.isfinite(daemon.get("/v1/locations/kitchen")["polygon"]).all()


def test_blind_location_says_why_and_does_not_stay_silently_stuck(daemon, visits):
    blank = with_depth(visits[0], np.zeros_like)
    for hours in range(3):
        manifest = {**json.loads(blank["sweep.json"]), "time": hour(hours)}
        sweep = daemon.put(hours, pack({**blank, "sweep.json": json.dumps(manifest).encode()}))
    assert [warning["code"] for warning in sweep["warnings"]] == ["no_depth", "stuck"]
    assert [(event["type"], event["sweep"]) for event in daemon.get("/v1/events")["items"]] == [("stuck", "2")]
    assert "3 sweeps held" in daemon.cli("status")
    assert "then 3 held" in daemon.cli("locations")
    assert daemon.cli("sweeps", "discard", 0, 1) == "0: discarded\n1: discarded\n"
    assert daemon.cli("sweeps", "accept", 2) == "2: done\n"
    assert daemon.get("/v1/status")["held_sweeps"] == 0
    assert daemon.request("POST", "/v1/sweeps/2/accept", {"baselin": True})[0] == 422


@pytest.mark.parametrize(("clock", "time"), [("1970-01-01T00:02:00Z", hour(0)), (None, "1970-01-01T00:02:00Z")])
def test_robot_that_booted_in_1970_is_told_so(daemon, clock, time):
    headers = {"Lastseen-Clock": clock} if clock else {}
    (warning,) = daemon.request("PUT", "/v1/sweeps/a", {**listing(0, "hall"), "time": time}, headers)[1]["warnings"]
    assert (warning["code"], "1970" in warning["detail"]) == ("wrong_clock", True)
