"""Sweeps with a wrong time, and giving them the right one."""

import pytest
from harness import ago, box, clip_of, hour, lately, listing, pack, resent
from test_faults import outcome


def test_sweep_of_last_year_is_kept_and_can_be_given_its_time(start, visits, tmp_path):
    right, wrong = start(), start()
    for index, files in enumerate(visits):
        right.put(index, resent(files, time=hour(index)))
    wrong.put(0, resent(visits[0], time=hour(0)))
    (tmp_path / "old.tar").write_bytes(resent(visits[1], time=hour(1 - 24 * 365)))
    assert "changes no belief" in wrong.cli("upload", tmp_path / "old.tar", "--id", "1", expect=1, stream="stdout")
    assert "retime" in wrong.attention()["wrong_clock"]["action"]
    wrong.put(2, resent(visits[2], time=hour(2)))
    assert wrong.cli("sweeps", "retime", "1", "--by", "365d").startswith(f"1: done at {hour(1)}")
    assert outcome(wrong) == outcome(right)
    assert wrong.get("/v1/sweeps/1")["warnings"] == right.get("/v1/sweeps/1")["warnings"]


def test_images_of_a_sweep_that_came_too_late_age_from_when_it_came(daemon, visits):
    daemon.put("now", listing(0, "hall"))
    daemon.put("old", resent(visits[0], time=hour(-24 * 365)))
    for days, images in ((29, "all"), (31, "pruned")):
        daemon.put(days, listing(24 * days, "hall"))
        assert daemon.get("/v1/sweeps/old")["images"] == images


@pytest.mark.parametrize("wrong_hour", [-5, 30])
def test_sweep_in_use_is_moved_either_way(start, visits, wrong_hour):
    right, wrong = start(), start()
    for index, files in enumerate(visits):
        right.put(index, resent(files, time=hour(index)))
        wrong.put(index, resent(files, time=hour(wrong_hour if index == 1 else index)))
    wrong.cli("sweeps", "retime", "1", "--to", hour(1))
    assert outcome(wrong) == outcome(right)


def test_clip_that_came_too_late_counts_once_it_has_its_time(site):
    objects = site.get("/v1/status")["objects"]
    site.call("PUT", "/v1/clips/c", clip_of(-9000, lambda i: [box("cart", 4, 0)]), wait="true")
    assert site.get("/v1/status")["objects"] == objects
    site.call("POST", "/v1/retime", {"sweeps": [{"id": "clip:c", "time": hour(10)}]})
    assert site.get("/v1/status")["objects"] == objects + 1


def test_clock_that_is_ahead_seals_and_prunes_nothing(start, visits):
    daemon = start("engine.horizon_days=0.25", "retention.image_days=0.25")
    daemon.put("first", resent(visits[0], time=ago(3)))
    ahead = daemon.put("ahead", {**lately(-23, "hall"), "robot": "hasty"})
    assert [warning["code"] for warning in ahead["warnings"]] == ["wrong_clock"]
    assert '"hasty"' in daemon.attention()["wrong_clock"]["detail"]
    assert daemon.put("second", resent(visits[1], time=ago(2)))["detections"]
    daemon.cli("sweeps", "retime", "ahead", "--by=-24h")
    assert "wrong_clock" not in daemon.attention()


def test_sealed_history_keeps_its_times(daemon, visits):
    daemon.put("old", pack(visits[0]))
    daemon.put("new", listing(24 * 10, "hall"))
    assert "part of sealed history" in daemon.cli("sweeps", "retime", "old", "--to", hour(24 * 9), expect=1)
    assert "is sealed" in daemon.cli("sweeps", "retime", "new", "--to", hour(0), expect=1)
    assert "ahead of" in daemon.cli("sweeps", "retime", "new", "--to", "+1h", expect=1)


def test_several_are_moved_together_or_not_at_all(site):
    times = {sweep["id"]: sweep["time"] for sweep in site.get("/v1/sweeps")["items"]}
    site.cli("sweeps", "retime", "k0", "nope", "--by", "1h", expect=3)
    site.cli("sweeps", "retime", *times, "k0", "--by", "366d")
    moved = {sweep["id"]: sweep["time"] for sweep in site.get("/v1/sweeps", state="done")["items"]}
    assert moved == {name: time.replace("2024", "2025") for name, time in times.items()}
    assert site.get("/v1/objects/Red%20mug/where", at=hour(24 * 366 + 10))["locations"]["office"] > 0.9
