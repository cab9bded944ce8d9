import math


def test_bowl_named_in_one_cloud_is_found_in_the_next(daemon, real_data):
    first, second = daemon.cli_json("import", real_data / "formats/pcd/mosd", "--location", "desk")
    detections = daemon.cli_json("sweeps", "show", first["id"])["detections"]
    assert (len(detections), len(second["detections"])) == (5, 3)
    bowl = min(detections, key=lambda found: found["position"][0])
    daemon.cli("name", bowl["id"], "bowl")
    best = daemon.cli_json("where", "bowl")["hypotheses"][0]
    assert best["probability"] > 0.9
    assert math.dist(best["position"], (0.06, 0.5, 0.05)) < 0.03


def test_kitchen_is_stood_upright(daemon, real_data):
    (sweep,) = daemon.cli_json("import", real_data / "kitchen", "--location", "kitchen")
    assert (sweep["state"], sweep["frame_count"], sweep["warnings"]) == ("done", 100, [])
    assert math.dist(sweep["metadata"]["map_from_recording"]["matrix"][2][:3], (0.009, -0.893, -0.449)) < 0.02


def test_pointing_takes_in_the_whole_of_a_real_bowl(daemon, real_data):
    (sweep,) = daemon.cli_json("import", real_data / "formats/pcd/mosd/learn33.pcd", "--location", "desk")
    for same in ([], ["--same"]):
        bowl = daemon.cli_json("point", sweep["id"], "bowl", "--pixels", "78,207,198,302", *same)
        assert min(bowl["size"][:2]) > 0.13
        assert bowl["size"][2] > 0.05
