import fcntl
import json
import os
import re
import struct
import subprocess
import sys
import termios
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path

import lastseen
import numpy as np
import pytest
from front import HANG_UP
from lastseen._bag.reader import zstd
from messages import (
    COLOR,
    COLOR_INFO,
    DEPTH,
    DEPTH_INFO,
    MAST,
    PAN,
    T0,
    compressed,
    encoded,
    image,
    info,
    patrol,
    rvl,
    tf,
    two_visits,
    without,
    write_bag,
)
from scene import BOX, CAMERA, OPTICAL, body, is_on_box, is_red, looking, opened, overlap, render


@pytest.fixture
def bag(tmp_path):
    return lambda messages, storage="mcap", name="patrol": write_bag(tmp_path / name, messages, storage)


@pytest.fixture
def converted(bag, bag_command, tmp_path):
    """The one sweep that these messages make, and the notes."""

    def convert(messages, *flags):
        result = bag_command(bag(messages), "--location", "lab", "--output", tmp_path / "out", *flags)
        (path,) = result.sweeps
        return opened(path), result.notes

    return convert


@pytest.mark.parametrize("storage", ["ros1", "mcap", "sqlite3"])
def test_box_is_found_in_each_kind_of_bag(daemon, bag, bag_command, storage):
    first, second = bag_command(bag(two_visits(), storage), "--location", "lab", "--robot", "r1", "--map", "f2").sweeps
    assert (first["time"], first["robot"], first["map"]) == ("2024-01-01T08:00:00.200000Z", "r1", "f2")
    assert (second["state"], second["frame_count"], second["warnings"]) == ("done", 3, [])
    assert [is_on_box(found["position"]) for found in second["detections"]] == [True]


def test_interrupted_import_goes_on_and_sends_nothing_twice(front, bag, bag_command):
    words = (bag(two_visits()), "--location", "lab", "--url", front.url, "--time", "-2h")
    front.script = [None, None, None, HANG_UP]
    assert len(bag_command(*words, expect=4).sweeps) == 1
    ids = [sweep["id"] for sweep in bag_command(*words).sweeps]
    assert [sweep["id"] for sweep in bag_command(*words).sweeps] == front.uploads() == ids
    assert len(ids) == 2


def test_ids_do_not_change_between_versions(bag, bag_command):
    depth = image(np.full((4, 4), 1000, np.uint16), "16UC1", T0)
    flags = ("--location", "lab", "--camera", "4,4,2,2", "--fixed-camera", "0,0,1,0,0,0", "--list")
    assert bag_command(bag([(T0, DEPTH, depth)]), *flags).sweeps[0]["id"] == "bag-20240101T080000Z-4ea3e8485176"


@pytest.mark.parametrize(
    ("slip", "flag"), [({"scale": 5}, "--depth-units 5000"), ({"frame": "camera_link"}, "--camera-axes body")]
)
def test_held_sweep_is_mended_by_the_flag_that_its_warning_names(daemon, bag, bag_command, slip, flag):
    bag_command(bag(patrol(PAN), name="first"), "--location", "lab")
    wrong = bag(patrol(PAN, T0 + 3600, BOX, **slip))
    (held,) = bag_command(wrong, "--location", "lab", expect=1).sweeps
    assert held["state"] == "held"
    assert flag in held["warnings"][0]["detail"]
    (mended,) = bag_command(wrong, "--location", "lab", *flag.split()).sweeps
    assert [is_on_box(found["position"]) for found in mended["detections"]] == [True]


def test_up_stands_the_map_upright(converted):
    messages = [*patrol(PAN[2:3]), (T0, "/tf_static", tf(0, ("slam", "map", OPTICAL.T)))]
    sweep, _ = converted(messages, "--map-frame", "slam", "--up", "-y")
    assert np.allclose(sweep["frames"][0]["pose"]["matrix"][2], (MAST @ OPTICAL)[2])


def test_colour_from_another_lens_frame_and_moment_lands_on_depth(converted):
    """Depth is distorted RVL, colour is JPEG, and the robot turns between the two."""
    bent = replace(CAMERA, distortion=(-0.15, 0.03, 0, 0, 0))
    lens, offset = lastseen.Camera(324, 242, 220, 220, 160, 118, distortion=(0.05, 0, 0, 0, 0)), body(0.06, yaw=2)
    depth = compressed(bytes(12) + rvl(render(looking(), bent, BOX)[0]), "16UC1; compressedDepth rvl", T0 + 0.5)
    color = encoded(render(looking(4) @ offset, lens, BOX)[1], "JPEG")
    sweep, _ = converted(
        [
            (T0, DEPTH_INFO, info(bent)),
            (T0, COLOR_INFO, info(lens, "rgb")),
            (T0, "/tf", tf(T0, ("map", "optical", looking(-10)))),
            (T0 + 1, "/tf", tf(T0 + 1, ("map", "optical", looking(10)))),
            (T0 + 0.5, DEPTH + "/compressedDepth", depth),
            (T0 + 0.7, COLOR + "/compressed", compressed(color, "bgr8; jpeg compressed bgr8", T0 + 0.7, "rgb")),
            (T0 + 9, "/tf_static", tf(0, ("optical", "rgb", offset))),
        ]
    )
    (frame,), (true_depth, true_color) = sweep["frames"], render(looking(), box=BOX)
    assert np.allclose(frame["pose"]["matrix"], looking())
    assert np.mean(abs(frame["depth"].astype(int) - true_depth) < 25) > 0.9
    assert overlap(is_red(frame["color"]), is_red(true_color)) > 0.9


def test_what_is_skipped_is_counted(converted):
    messages = []
    for seconds, topic, message in patrol([(0, 0, 20 * i) for i in range(6)]):
        if topic == DEPTH and int(seconds) == T0 + 2:
            message = replace(message, data=message.data[:100])
        if (topic, int(seconds) - T0) not in [("/tf", 0), ("/tf", 1), (COLOR, 3)]:
            messages.append((seconds, topic, message))
    sweep, notes = converted(messages)
    assert ["color" in frame for frame in sweep["frames"]] == [False, True, True]
    for count in ("6 depth images", "2 without tf at their stamp", "1 unreadable", "1 with their colour left out"):
        assert count in notes


def test_two_depth_cameras_make_one_sweep(converted):
    rear = [(T0, "/rear/camera_info", info(CAMERA, "rear")), (T0, "/tf_static", tf(0, ("map", "rear", looking(180))))]
    rear.append((T0, "/rear/depth", image(render(looking(180))[0] / np.float32(1000), "32FC1", T0, "rear")))
    sweep, _ = converted(patrol(PAN) + rear, "--depth", DEPTH, "--depth", "rear/depth", "--no-color")
    assert len(sweep["frames"]) == 4
    assert np.array_equal(sweep["frames"][0]["depth"], render(looking(180))[0])


def test_fixed_camera_is_cut_by_time(bag, bag_command, tmp_path):
    path = bag(without(patrol([(0, 0, 0)] * 6), "/tf", "/tf_static"))
    flags = ("--location", "lab", "--fixed-camera", "-1,2,1.2,0,25,90", "--every", "2s", "--output", tmp_path / "out")
    sweeps = [opened(path) for path in bag_command(path, *flags).sweeps]
    assert [sweep["time"][17:19] for sweep in sweeps] == ["00", "02", "04"]
    assert np.allclose(sweeps[0]["frames"][0]["pose"]["matrix"], looking(90, -1, 2))


def test_parts_of_a_split_bag_share_their_static_tf_when_joined(bag, bag_command):
    messages = patrol(PAN)
    parts = [bag([m for m in messages if (m[0] < T0 + 3) == first], "ros1", f"{first}") for first in (True, False)]
    assert [sweep["frame_count"] for sweep in bag_command(*parts, "--join", "--location", "lab", "--list").sweeps] == [
        3
    ]
    apart = bag_command(*parts, "--location", "lab", "--list", expect=1)
    assert (len(apart.sweeps), "False.bag: it lacks" in apart.notes) == (1, True)


def frame_counts(result):
    return [sweep["frame_count"] for sweep in result.sweeps]


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_split_and_compressed_files_without_their_metadata_are_one_recording(bag, bag_command, tmp_path, storage):
    (tmp_path / "run").mkdir()
    for part in range(2):
        messages = [m for m in patrol(PAN) if (m[0] >= T0 + 3) == part]
        (file,) = bag(messages, storage, f"part{part}").glob("part*")
        (tmp_path / f"run/run_{part}{file.suffix}.zstd").write_bytes(zstd.compress(file.read_bytes()))
    assert frame_counts(bag_command(tmp_path / "run", "--location", "lab", "--list")) == [3]
    assert "--join" in bag_command(max(tmp_path.glob("run/*")), "--location", "lab", "--list", expect=1).notes


def test_messages_that_are_each_compressed_are_read_whatever_the_metadata_says(bag_command, tmp_path):
    path = write_bag(tmp_path / "patrol", patrol(PAN), "sqlite3", zstd.compress)
    metadata = path / "metadata.yaml"
    metadata.write_text(re.sub(r"message_count: \d+", "message_count: 0", metadata.read_text()))
    assert frame_counts(bag_command(path, "--location", "lab", "--list")) == [3]
    metadata.write_text(metadata.read_text().replace("- patrol.db3", "- patrol.db3\n  - patrol_1.db3"))
    assert 'lacks "patrol_1.db3"' in bag_command(path, "--location", "lab", "--list", expect=1).notes


def test_camera_is_never_posed_by_the_tf_of_another_robot(bag, bag_command, tmp_path):
    def robot(name, x, *dropped):
        return [(at, f"/{name}{topic}", m) for at, topic, m in without(patrol([(x, 0, 0)] * 2), *dropped)]

    path = bag(robot("r1", 1) + robot("r2", -1) + robot("r3", 2, "/tf", "/tf_static"))
    flags = (path, "--location", "lab", "--output", tmp_path / "out", "--depth")
    for name, x in (("r1", 1), ("r2", -1)):
        (sweep,) = bag_command(*flags, f"/{name}{DEPTH}").sweeps
        assert opened(sweep)["frames"][0]["pose"]["matrix"][0][3] == pytest.approx(x + 0.1)
    assert "other robots'" in bag_command(*flags, f"/r3{DEPTH}", expect=1).notes
    assert "several robots" in bag_command(*flags, f"/r1{DEPTH}", "--depth", f"/r2{DEPTH}", expect=1).notes
    assert len(bag_command(*flags, f"/r3{DEPTH}", "--tf", "/r1/tf").sweeps) == 1

    shared = bag(
        robot("r1", 1, "/tf", "/tf_static") + robot("r2", 1, "/tf", "/tf_static") + without(patrol(PAN), DEPTH, COLOR),
        name="shared",
    )
    assert "has the same frame" in bag_command(shared, *flags[1:], f"/r1{DEPTH}", expect=1).notes


def test_bag_of_a_simulation_that_was_reset_is_refused(bag, bag_command):
    again = [(at + 20, topic, message) for at, topic, message in patrol(PAN)]
    assert (
        "simulation is reset"
        in bag_command(bag(patrol(PAN * 2) + again), "--location", "lab", "--list", expect=1).notes
    )


def test_camera_that_changes_its_size_keeps_all_its_frames(converted):
    small = lastseen.Camera(80, 60, 65, 65, 39.5, 29.5)
    depth = image(render(body(yaw=25) @ MAST @ OPTICAL, small)[0], "16UC1", T0 + 5.2)
    messages = [m for m in patrol(PAN) if m[1] != DEPTH or m[0] < T0 + 4]
    sweep, _ = converted([*messages, (T0 + 5, DEPTH_INFO, info(small)), (T0 + 5.2, DEPTH, depth)], "--no-color")
    assert [frame["camera"]["fx"] for frame in sweep["frames"]] == [130, 130, 65]


WEST, EAST = [[-3, -3], [-0.5, -3], [-0.5, 3], [-3, 3]], [[0.5, -3], [3, -3], [3, 3], [0.5, 3]]


def stand(x, y=0, seconds=6):
    return [(x, y, 30 * second) for second in range(seconds)]


def test_patrol_is_cut_by_outline(client, bag, bag_command, tmp_path):
    path = bag(patrol(stand(-1, 0, 3) + stand(0, 0, 2) + stand(-1.5, 0, 3) + stand(1, 0, 11) + stand(-1, 0, 2)))
    assert "has an outline" in bag_command(path, "--by-outline", expect=1).notes
    client.outline("west", WEST)
    client.outline("east", EAST)
    result = bag_command(path, "--by-outline")
    assert [(sweep["location"], sweep["frame_count"]) for sweep in result.sweeps] == [("west", 6), ("east", 11)]
    assert "2 outside every outline" in result.notes
    assert "2 in passing" in result.notes
    (tmp_path / "outlines.json").write_text(json.dumps(list(client.locations())), "utf-8-sig")
    listed = bag_command(path, "--by-outline", "--outlines", tmp_path / "outlines.json", "--list").sweeps
    assert [sweep["id"] for sweep in listed] == [sweep["id"] for sweep in result.sweeps]


def test_stops_become_locations_that_later_patrols_find_again_under_any_name(client, bag, bag_command):
    monday = bag(patrol([*stand(-1), (-0.3, 0, 0), (0.3, 0, 0), *stand(1, 1)]), name="monday")
    result = bag_command(monday, "--by-stop")
    assert [sweep["location"] for sweep in result.sweeps] == ["stop -1.0,0.0", "stop 1.0,1.0"]
    assert "2 in passing" in result.notes
    client.request("POST", "/v1/locations/stop%20-1.0,0.0/rename", {"name": "desk"})
    tuesday = bag(patrol(stand(1.2, 0.9) + stand(-1.3), T0 + 86400), name="tuesday")
    assert [sweep["location"] for sweep in bag_command(tuesday, "--by-stop").sweeps] == ["stop 1.0,1.0", "desk"]
    bag_command(monday, "--by-stop")
    assert client.status()["sweeps"] == 4


def test_simulated_time_needs_a_date(daemon, bag, bag_command):
    path = bag(patrol(PAN, start=100))
    assert "lacks a date" in bag_command(path, "--location", "lab", expect=1).notes
    (sweep,) = bag_command(path, "--location", "lab", "--time", "2024-03-01T10:00:00+02:00").sweeps
    assert sweep["time"] == "2024-03-01T08:00:00Z"


def test_stamps_of_a_device_clock_give_way_to_the_time_of_recording(converted):
    sweep, _ = converted([(seconds + T0, topic, message) for seconds, topic, message in patrol(PAN, start=60)])
    assert datetime.strptime(sweep["time"], "%Y-%m-%dT%H:%M:%S.%f%z") == datetime(
        2024, 1, 1, 8, 1, 0, 200000, timezone.utc
    )


@pytest.mark.parametrize(
    ("dropped", "added", "flags", "cause"),
    [
        ([DEPTH], [], [], f'lacks depth images; if one of these is depth, give it with --depth: "{COLOR}" (bgr8)'),
        ([DEPTH_INFO, COLOR_INFO], [], [], f'no CameraInfo on "{DEPTH_INFO}"'),
        (["/tf_static"], [], [], 'tf has no frame "optical"; it has "base_link", "map", "odom"'),
        ([], [], ["--map-frame", "world"], 'up to "map", and not to "world"; give --map-frame'),
        ([], [], ["--depth", "/\x1b[2J"], 'no images on "/\\x1b[2J"'),
        (
            [DEPTH_INFO],
            [(T0, DEPTH_INFO, info(replace(CAMERA, width=1280, height=720)))],
            [],
            "160x120, but its CameraInfo is for 1280x720",
        ),
        (["/tf"], [(T0, "/tf", tf(5, ("map", "base_link", body())))], [], "6 without tf"),
    ],
)
def test_bag_is_refused_with_what_it_lacks(client, bag, bag_command, dropped, added, flags, cause):
    assert (
        cause in bag_command(bag(without(patrol(PAN), *dropped) + added), "--location", "lab", *flags, expect=1).notes
    )
    assert client.status()["sweeps"] == 0


@pytest.mark.parametrize(("storage", "pattern"), [("ros1", "*.bag"), ("mcap", "*/*.mcap"), ("sqlite3", "*/*.db3")])
def test_bag_that_was_cut_short_is_refused(bag, bag_command, tmp_path, storage, pattern):
    path = bag(patrol(PAN), storage)
    (file,) = tmp_path.glob(pattern)
    file.write_bytes(file.read_bytes()[:200_000])
    assert "cannot be read" in bag_command(path, "--location", "lab", "--list", expect=1).notes


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--by-stop --by-outline",
        "--by-stop --camera 1,2,3",
        "--by-stop --time 2024-01-01T08:00:00",
        "--by-stop --depth-units nan",
    ],
)
def test_wrong_usage_exits_with_2(bag_command, flags):
    assert "See lastseen-bag --help" in bag_command("a.bag", *flags.split(), expect=2).notes


def test_installed_command_shows_progress_on_a_terminal_and_survives_an_ascii_locale(bag, tmp_path):
    screen, terminal = os.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    words = [bag(patrol(PAN)), "--location", "lab", "--output", tmp_path / "Küche"]
    command, environment = Path(sys.executable).with_name("lastseen-bag"), {**os.environ, "PYTHONIOENCODING": "ascii"}
    printed = subprocess.check_output([command, *words], stderr=terminal, env=environment, text=True)
    shown = os.read(screen, 4096).decode()
    os.close(screen)
    os.close(terminal)
    assert "K\\xfcche" in printed
    assert ("Reading:" in shown, "Sweep 1 of 1:" in shown) == (True, True)
