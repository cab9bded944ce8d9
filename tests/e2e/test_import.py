"""Recordings of images in other layouts, and the ways in which they go wrong."""

import json
import math
import re

import layouts
import numpy as np
import pytest
from harness import Daemon, hour, pack, run, unpack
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


@pytest.mark.parametrize(
    "name",
    [
        "seven_scenes",
        "tum",
        "redwood",
        "open3d",
        "scannet",
        "pcd",
        "strands",
        "loose_images",
        "rtabmap",
        "rtabmap_by_id",
        "transforms",
    ],
)
def test_each_layout_gives_what_the_sweeps_themselves_do_and_only_once(daemon, visits, expected, tmp_path, name):
    folder = saved(visits, tmp_path, getattr(layouts, name))
    place = [] if name == "strands" else ["--location", "room"]
    first = daemon.cli_json("import", folder / "visit 9", *place)
    assert daemon.cli("import", folder, *place).count("already") == 1
    assert_same(found_by(daemon), expected)
    assert (first[0]["time"] == hour(0)) == (name in ("tum", "strands", "rtabmap", "rtabmap_by_id"))
    assert first[0]["location"] == ("WayPoint16" if name == "strands" else "room")


def from_its_first_camera(visit):
    """As a phone has it: level, but with the origin and the heading of where the scan began."""
    turn = visit.time.timestamp() / 1000
    own = np.eye(4)
    own[:2, :2] = [[math.cos(turn), -math.sin(turn)], [math.sin(turn), math.cos(turn)]]
    own[:3, 3] = -own[:3, :3] @ (visit.poses[0][:3, 3] + (math.cos(turn), 0, math.sin(turn) / 3))
    visit.poses = [own @ pose for pose in visit.poses]


@pytest.mark.parametrize("name", ["stray_scanner", "rtabmap", "transforms"])
def test_scan_with_an_origin_of_its_own_is_laid_onto_the_sweep_before(daemon, visits, expected, tmp_path, name):
    folder = saved(visits, tmp_path, getattr(layouts, name), from_its_first_camera)
    daemon.put("0", pack(visits[0]))
    location = daemon.get("/v1/sweeps/0")["location"]
    assert "laid onto" in daemon.cli("import", folder / "visit 10", "--location", location, "--time", hour(1))
    assert_same(found_by(daemon), expected, metres=0.04)


def test_two_scans_of_a_phone_need_no_flags_and_a_scan_of_another_room_is_refused(daemon, visits, expected, tmp_path):
    folder = saved(visits, tmp_path, layouts.stray_scanner, from_its_first_camera)
    daemon.cli("import", folder, "--location", "room")
    heights = [sorted(position[2] for position, _ in found) for found in (found_by(daemon), expected)]
    assert heights[0] == pytest.approx(heights[1], abs=0.03)
    assert run("lastseen", "check", folder, "--no-files").count(": sound") == 2

    larger = Visit(visits[0])
    larger.depths = [depth // 2 * 3 for depth in larger.depths]
    for pose in larger.poses:
        pose[:3, 3] *= 1.5
    layouts.stray_scanner(larger, tmp_path / "larger")
    assert "--same-origin" in daemon.cli("import", tmp_path / "larger", "--location", "room", expect=1)


def mirrored(visit):
    visit.depths, visit.colors = ([image[:, ::-1] for image in images] for images in (visit.depths, visit.colors))


def as_range(visit):
    x, y = visit.rays()
    visit.depths = [np.rint(depth * np.sqrt(1 + x * x + y * y)).astype(np.uint16) for depth in visit.depths]


def of_another_camera(visit):
    visit.k[:2, :2] *= 1.4


@pytest.mark.parametrize(
    ("mistake", "code"), [(mirrored, "mirrored"), (as_range, "depth_is_range"), (of_another_camera, "intrinsics")]
)
def test_mistake_in_the_images_is_named_and_its_flag_mends_it(daemon, visits, expected, tmp_path, mistake, code):
    folder = saved(visits, tmp_path, layouts.redwood, mistake)
    daemon.cli("import", folder, "--location", "room", "--up", "z", expect=1)
    warnings = [sweep["warnings"][0] for sweep in daemon.cli_json("sweeps", "--state", "held")]
    assert [warning["code"] for warning in warnings] == [code] * 2
    flag = re.search(r"\((--[a-z-]+( [\d.,]+\d)?)", warnings[0]["detail"])[1]
    daemon.cli("import", folder, "--location", "room", "--up", "z", *flag.split())
    assert_same(found_by(daemon), expected, metres=0.05)


def test_open3d_has_its_depth_scale_and_columns_even_where_a_pose_has_no_translation(visits, tmp_path):
    visit = Visit(visits[0])
    visit.depths = [depth * 4 for depth in visit.depths[:1]]
    visit.colors, visit.poses = visit.colors[:1], visit.poses[:1]
    visit.poses[0][:3, 3] = 0
    layouts.open3d(visit, tmp_path / "in")
    (view,) = json.loads((tmp_path / "in/trajectory.json").read_text())["parameters"]
    write(tmp_path / "in/intrinsic.json", json.dumps(view["intrinsic"] | {"depth_scale": 4000.0}))
    run("lastseen", "import", tmp_path / "in", "--location", "a", "--up", "z", "--output", tmp_path / "out")
    manifest = json.loads(unpack(next(tmp_path.glob("out/*")))["sweep.json"])
    assert manifest["camera"]["depth_units_per_meter"] == 4000
    assert np.allclose(manifest["frames"][0]["pose"]["matrix"], visit.poses[0], atol=1e-4)


def test_scannet_frame_subset_has_its_intrinsics_under_other_names(visits, tmp_path):
    layouts.scannet(Visit(visits[0]), tmp_path)
    for kind in ("depth", "color"):
        (tmp_path / f"intrinsic/intrinsic_{kind}.txt").rename(tmp_path / f"intrinsics_{kind}.txt")
    assert ": sound" in run("lastseen", "check", tmp_path, "--no-files")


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
        ("map.db", "", "rtabmap-export"),
        ("transforms.json", '{"frames": [{"file_path": "a.png"}]}', "needs depth"),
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
