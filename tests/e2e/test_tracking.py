import json

from harness import listing, run


def test_papers_model_runs_in_the_daemon(start):
    daemon = start("tracker.model=paper", "paper.sampler=gibbs")
    daemon.name("mug", daemon.put("k0", listing(0, "kitchen", (1, 1, 10), (3, 3, -10))))
    for hours in (1, 3, 5):
        daemon.put(f"k{hours}", listing(hours, "kitchen", (3, 3, -10)))
        sweep = daemon.put(f"o{hours}", listing(hours + 1, "office", (12, 2, 10)))
    assert sweep["detections"][0]["name"] == "mug"
    assert daemon.get("/v1/status")["objects"] == 1


def test_default_tracker_beats_the_baseline_in_the_papers_table():
    table = json.loads(run("lastseen-bench", "paper", "--runs", "2", "--set", "paper.burn_in=5", "--json"))
    for experiment in table:
        mota = {row["system"]: row["mota"] for row in experiment["systems"]}
        assert mota["lastseen"] > max(0.8, mota["GATMO-style baseline"])


def test_forecasts_are_calibrated_and_beat_a_memory_of_last_sightings():
    scores = json.loads(run("lastseen-bench", "forecasts", "--runs", "2", "--json"))
    assert scores["idf1"] > 0.98
    assert scores["calibration_error"] < 0.03
    assert scores["wrong_rooms"] < scores["wrong_rooms_by_last_seen"]
