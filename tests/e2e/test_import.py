"""Recordings of images in other layouts, and the ways in which they go wrong."""

import json
import math

import layouts
import numpy as np
import pytest
from harness import Daemon, hour, pack, run
from layouts import Visit, write


def found_by(daemon):
    """The position and mean colour of each detection, oldest sweep first."""
    sweeps = [daemon.cli_json("sweeps", "show", sweep["id"]) for sweep in daemon.cli_json("sweeps", "--state", "done")]
    details = [daemon.get(f"/v1/detections/{found['id']}") for sweep in sweeps[::-1] for found in sweep["detections"]]
    return [(found["position"], np.mean(found["colors"], 0)) for found in details]


@pytest.fixture(scope="module")
def expected(visits, tmp_path_factory):
    daemon = Daemon(tmp_path_factory.mktemp("native"))
    for index, files in enumerate(visits[:2]):
        daemon.put(index, pack(files))
    yield found_by(daemon)
    daemon.kill()


def assert_same(found, expected, metres=0.02):
    assert len(found) == len(expected) > 0
    for position, color in expected:
        assert any(math.dist(position, at) < metres and math.dist(color, tone) < 20 for at, tone in found)


def saved(visits, tmp_path, layout, change=lambda visit: None):
    for index, files in enumerate(visits[:2]):
        visit = Visit(files)
        change(visit)
        layout(visit, tmp_path / "in" / f"visit {index + 9}")
    return tmp_path / "in"


@pytest.mark.parametrize("name", ["seven_scenes", "tum", "redwood", "open3d", "scannet", "pcd", "strands"])
def test_each_layout_gives_what_the_sweeps_themselves_do_and_only_once(daemon, visits, expected, tmp_path, name):
    folder = saved(visits, tmp_path, getattr(layouts, name))
    place = [] if name == "strands" else ["--location", "room"]
    first = daemon.cli_json("import", folder / "visit 9", *place)
    assert daemon.cli("import", folder, *place).count("already") == 1
    assert_same(found_by(daemon), expected)
    assert (first[0]["time"] == hour(0)) == (name in ("tum", "strands"))
    assert first[0]["location"] == ("WayPoint16" if name == "strands" else "room")


def test_lens_distortion_is_taken_out(daemon, visits, expected, tmp_path):
    folder = saved(visits, tmp_path, layouts.redwood, lambda visit: visit.through_lens(-0.2))
    camera = write(
        tmp_path / "camera.yaml",
        f"image_width: 320\nimage_height: 240\ncamera_matrix: {{data: {Visit(visits[0]).k.ravel().tolist()}}}\n"
        "distortion_model: plumb_bob\ndistortion_coefficients: {data: [-0.2, 0, 0, 0, 0]}",
    )
    daemon.cli("import", folder, "--location", "room", "--camera", camera)
    assert_same(found_by(daemon), expected)


def test_colour_from_a_camera_beside_the_depth_camera_is_mapped_onto_depth(daemon, visits, expected, tmp_path):
    def turn_colour_camera(visit):
        x, y = visit.rays()
        sine, cosine = math.sin(0.06), math.cos(0.06)
        z = cosine - sine * x
        visit.colors = [visit.seen_along(color, (cosine * x + sine) / z, y / z) for color in visit.colors]

    folder = saved(visits, tmp_path, layouts.redwood, turn_colour_camera)
    daemon.cli("import", folder, "--location", "room", "--color-pose", f"0,0,0,0,{math.sin(0.03)},0,{math.cos(0.03)}")
    assert_same(found_by(daemon), expected)


def test_intrinsics_of_another_size_are_refused_with_both_sizes(daemon, visits, tmp_path):
    folder = saved(visits, tmp_path, layouts.redwood)
    wide = {"width": 1280, "height": 720, "intrinsic_matrix": [900, 0, 0, 0, 900, 0, 639.5, 359.5, 1]}
    for camera in ("900,900,639.5,359.5", write(tmp_path / "wide.json", json.dumps(wide))):
        message = daemon.cli("import", folder, "--location", "room", "--camera", camera, expect=1)
        assert "1280x720" in message
        assert "320x240" in message
    assert daemon.get("/v1/status")["sweeps"] == 0


def test_frames_without_a_pose_or_an_image_are_skipped_and_counted(daemon, visits, tmp_path):
    layouts.tum(Visit(visits[0]), tmp_path / "tum")
    poses = (tmp_path / "tum/groundtruth.txt").read_text().splitlines()
    poses[5] = poses[5].split()[0] + " inf" * 7
    write(tmp_path / "tum/groundtruth.txt", "\n".join(poses[:-2]))
    (tmp_path / "tum/depth/4.png").unlink()
    write(tmp_path / "tum/depth/5.png", (tmp_path / "tum/depth/5.png").read_bytes()[:999])
    said = daemon.cli("import", tmp_path / "tum", "--location", "room")
    assert "Skipped 2 frames without a pose at their time" in said
    assert "5.png" in said
    (sweep,) = daemon.cli_json("sweeps")
    assert sweep["frame_count"] + sum(sweep["metadata"]["skipped"].values()) == len(Visit(visits[0]).poses)
    assert sorted(sweep["metadata"]["skipped"].values()) == [1, 1, 2]


def test_nanoseconds_are_converted_on_import_and_refused_by_the_api(daemon, visits, tmp_path):
    layouts.tum(Visit(visits[0]), tmp_path / "tum", per_second=10**9)
    assert daemon.cli_json("import", tmp_path / "tum", "--location", "room")[0]["time"] == hour(0)
    status, reply = daemon.request("PUT", "/v1/sweeps/a", {"location": "a", "time": 17 * 10**17, "detections": []})
    assert (status, "RFC 3339" in reply["detail"]) == (422, True)


def test_mistake_in_a_first_import_is_named_before_anything_is_sent(daemon, visits, expected, tmp_path):
    def phone(visit):
        visit.poses = [pose @ np.diag([1, -1, -1, 1]) for pose in visit.poses]

    folder = saved(visits, tmp_path, layouts.scannet, phone)
    assert "(--camera-axes opengl)" in daemon.cli("import", folder, "--location", "room", expect=1)
    assert daemon.get("/v1/status")["sweeps"] == 0
    daemon.cli("import", folder, "--location", "room", "--camera-axes", "opengl")
    assert_same(found_by(daemon), expected)


def test_mistake_in_a_levelled_import_is_held_and_its_flag_mends_it(daemon, visits, tmp_path):
    y_down = np.array([[1, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])
    for index, change in enumerate((lambda pose: pose, np.linalg.inv)):
        visit = Visit(visits[index])
        visit.poses = [change(y_down @ pose) for pose in visit.poses]
        layouts.tum(visit, tmp_path / str(index))
    daemon.cli("import", tmp_path / "0", "--location", "room")
    daemon.cli("import", tmp_path / "1", "--location", "room", expect=1)
    (held,) = daemon.cli_json("sweeps", "--state", "held")
    assert "(--invert-poses)" in held["warnings"][0]["detail"]
    (mended,) = daemon.cli_json("import", tmp_path / "1", "--location", "room", "--invert-poses")
    assert (mended["state"], mended["time"]) == ("done", held["time"])
    assert mended["detections"]


def test_check_needs_no_daemon_draws_each_visit_and_compares_them(visits, tmp_path):
    for index, files in enumerate(visits):
        manifest = json.loads(files["sweep.json"])
        for frame in manifest["frames"] if index == 1 else []:
            frame["pose"]["matrix"][1][3] += 0.7
        write(tmp_path / f"in/{index}.tar", pack({**files, "sweep.json": json.dumps(manifest).encode()}))
    said = run("lastseen", "--json", "check", tmp_path / "in", "-o", tmp_path, expect=1, stream="stdout")
    reports = json.loads(said)
    assert [report["state"] for report in reports] == ["sound", "held", "sound"]
    assert "0.7 m and 0 degrees" in reports[1]["warnings"][0]["detail"]
    assert (tmp_path / "1.top.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.bag", "", "lastseen-bag"),
        ("a.txt", "", "no known layout"),
        ("room.xml", "<SemanticRoom>\n<Room", "line 2"),
        ("room.xml", "<SemanticRoom/>", "lists no RoomIntermediateCloud"),
        ("depth.txt", "1.0 depth/1.png", "lacks groundtruth.txt"),
    ],
)
def test_what_cannot_be_imported_is_refused_with_what_it_lacks(daemon, tmp_path, name, content, cause):
    assert cause in daemon.cli("import", write(tmp_path / name, content), "--location", "room", expect=1)


def test_import_that_is_run_again_neither_doubles_nor_reverses_visits(daemon, visits, tmp_path):
    folder = saved(visits, tmp_path, layouts.redwood)
    daemon.cli("import", folder / "visit 10", "--location", "a")
    first, second = daemon.cli_json("import", folder, "--location", "a")
    assert [sweep["id"] for sweep in daemon.cli_json("sweeps")] == [second["id"], first["id"]]
    for _ in range(2):
        daemon.cli("import", folder, "--location", "b", "--time", "-3h")
    assert len(daemon.cli_json("sweeps", "--location", "b")) == 2
