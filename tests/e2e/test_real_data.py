import json
import math
from pathlib import Path

import numpy as np
import pytest
from harness import hour, pack, run


def visit_to(room, visit, time, error=None):
    """One of four visits that share no frame. `error` is how its poses are wrong."""
    scene = json.loads((room / "scene.json").read_text())
    half = len(scene["frames"]) // 2
    frames, files = [], {}
    for frame in scene["frames"][visit % 2 * half :][:half][visit // 2 :: 2]:
        frames.append({"pose": {"matrix": frame["pose"] if error is None else (error @ frame["pose"]).tolist()}})
        for kind in {"depth", "color"} & frame.keys():
            frames[-1][kind] = name = f"{kind}/{Path(frame[kind]).name}"
            files[name] = (room / frame[kind]).read_bytes()
    camera = {**scene["camera"], "depth_units_per_meter": 1000}
    manifest = {"location": room.name, "map": room.name, "time": time, "camera": camera, "frames": frames}
    return pack({"sweep.json": json.dumps(manifest).encode(), **files})


def test_close_view_of_one_chair_is_aligned_from_far_off(daemon, real_data):
    room, turn = real_data / "rooms/parlour", math.radians(8)
    error = np.eye(4)
    error[:2] = [[math.cos(turn), -math.sin(turn), 0, 0.25], [math.sin(turn), math.cos(turn), 0, 0]]
    for visit in (0, 1):
        daemon.put(f"visit-{visit}", visit_to(room, visit, hour(visit)))
    sweep = daemon.put("off", visit_to(room, 3, hour(3), error))
    assert sweep["state"] == "done"
    assert sweep["quality"]["offset_degrees"] == pytest.approx(8, abs=1)


def test_real_rooms_that_did_not_change_hold_next_to_no_objects(daemon, real_data):
    rooms = sorted(path.parent for path in (real_data / "rooms").glob("*/scene.json"))
    for index, room in enumerate(rooms):
        for visit in range(4):
            sweep = daemon.put(f"{room.name}-{visit}", visit_to(room, visit, hour(4 * index + visit)))
            assert sweep["state"] == "done"
    assert len(rooms) > 5
    assert len(daemon.get("/v1/objects")["items"]) <= len(rooms) // 2


def test_scanned_things_are_found_in_rooms_that_were_left_out_of_the_fit(real_data):
    """To be quick, each is judged by a fit on only two others, which is far less precise than the product's."""
    rooms = ["--room=cubicle", "--room=kitchen", "--room=lab"]
    figures = json.loads(run("lastseen-bench", "rooms", real_data, *rooms, "--fit-seeds=1", "--json"))["all"]
    assert figures["sightings"] > 40
    assert figures["lastseen"]["recall"] > 0.85
    assert figures["lastseen"]["precision"] > max(0.4, 10 * figures["octree"]["precision"])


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


def test_tum_imports_the_frames_that_are_there_on_its_own_map(daemon, real_data):
    (sweep,) = daemon.cli_json("import", real_data / "tum", "--location", "office")
    assert (sweep["state"], sweep["frame_count"], sweep["time"][:10]) == ("done", 24, "2011-05-10")
    assert sweep["metadata"]["map_from_recording"]["matrix"][2] == [0, 0, 1, 0]


@pytest.mark.parametrize(
    ("recording", "slip", "advice"),
    [
        ("tum", ["--quaternion", "wxyz"], "(--quaternion xyzw)"),
        ("tum", ["--invert-poses"], "(--invert-poses)"),
        ("kitchen", ["--camera-axes", "opengl"], "(--camera-axes opengl)"),
        ("kitchen", ["--pose-units", "0.01"], "(--pose-units 100)"),
        ("kitchen", ["--up", "z"], "(--up 0.0"),
        ("kitchen", ["--depth-units", "5000"], "(--depth-units 1000)"),
    ],
)
def test_mistakes_in_real_recordings_are_named(daemon, real_data, recording, slip, advice):
    assert advice in daemon.cli("check", real_data / recording, "--no-files", *slip, expect=1, stream="stdout")


def test_every_real_cloud_and_floor_plan_imports_or_says_what_it_lacks(daemon, real_data):
    clouds = sorted((real_data / "formats/pcd").rglob("*.pcd"))
    unorganised = [cloud for cloud in clouds if cloud.stem in ("colored_cloud", "lamppost", "object_template_0")]
    assert len(clouds) > len(unorganised) > 0
    for cloud in clouds:
        said = daemon.cli("import", cloud, "--location", cloud.stem, expect=int(cloud in unorganised))
        assert ("is not organised" if cloud in unorganised else ": done") in said
    for plan in (real_data / "formats").glob("*map*/**/*.yaml"):
        daemon.cli("import", plan, "--map", plan.stem)
    assert [plan["width"] for plan in daemon.get("/v1/floor-plans")["items"]] == [1184, 384, 1730]
