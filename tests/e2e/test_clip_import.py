"""Videos and stereo sequences as clips. The camera slides to its right along a speckled wall."""

import io
import json
import math
import subprocess

import layouts
import numpy as np
import pytest
from harness import hour, run, unpack
from layouts import Visit, encoded, write
from PIL import Image

FRAMES, FOCAL, BASELINE, STEP = 8, 200, 0.5, 0.1
CAMERA = f"--camera={FOCAL},{FOCAL},159.5,119.5"
LEVEL = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])
SPECKS = np.random.default_rng(1).integers(0, 256, (40, 80), np.uint8)
WALL = np.asarray(Image.fromarray(SPECKS).resize((480, 240), Image.BICUBIC))  # 5 m away, so 40 pixels are a metre.
CAR = "Car 0 0 3.1416 10 20 110 90 1.5 1.7 4 0 1.6 10 3.1416"  # Straight ahead, heading to the left.


def view(x):
    return WALL[:, round(40 * x) :][:, :320]


def write_pairs(left, right, name="{:06}.png"):
    for i in range(FRAMES):
        write(left / name.format(i), encoded(view(STEP * i), "PNG"))
        write(right / name.format(i), encoded(view(STEP * i + BASELINE), "PNG"))


def calibration(key="P{}:"):
    """The coloured pair is 6 cm left of the grey one."""
    places = enumerate([0, BASELINE, -0.06, BASELINE - 0.06])
    return "".join(f"{key.format(i)} {FOCAL} 0 159.5 {-FOCAL * x} 0 {FOCAL} 119.5 0 0 0 1 0\n" for i, x in places)


def kitti_poses(count=FRAMES):
    return "".join(f"1 0 0 {STEP * i} 0 1 0 0 0 0 1 0\n" for i in range(count))


def oxts(i):
    """Northwards, a metre a frame."""
    return f"{49 + math.degrees(i / 6378137)} 8 100 0 0 {math.pi / 2}{' 0' * 24}\n"


@pytest.fixture
def odometry(tmp_path):
    folder = tmp_path / "kitti/sequences/04"
    write_pairs(folder / "image_0", folder / "image_1")
    write(folder / "calib.txt", calibration())
    write(folder / "times.txt", "".join(f"{0.104 * i:e}\n" for i in range(FRAMES)))
    write(tmp_path / "kitti/poses/04.txt", kitti_poses())
    return folder


@pytest.fixture
def pairs(tmp_path):
    write_pairs(tmp_path / "pairs/left", tmp_path / "pairs/right")
    return tmp_path / "pairs"


@pytest.fixture
def video(tmp_path):
    """With poses that have z up, at another rate than its 10 frames a second."""
    path = tmp_path / "-a walk; $(x).mp4"
    command = ["ffmpeg", "-v", "error", "-f", "rawvideo", "-pix_fmt", "gray", "-s", "320x240", "-r", "10", "-i", "-"]
    frames = b"".join(view(STEP * i).tobytes() for i in range(FRAMES))
    subprocess.run([*command, "-c:v", "mpeg4", "-q:v", "1", "-bf", "2", path], input=frames, check=True)
    poses = [[1704096000 + t, t, 0, 1.2, -(0.5**0.5), 0, 0, 0.5**0.5] for t in (0, 0.15, 0.3, 0.45, 0.6, 0.75)]
    write(tmp_path / "poses.txt", "".join(" ".join(map(str, pose)) + "\n" for pose in poses))
    return [path, CAMERA, "--poses", tmp_path / "poses.txt"]


@pytest.fixture
def convert(tmp_path):
    """The manifest and the files of each clip that `import --output` writes, or its refusal."""

    def clips(*arguments, expect=0, **options):
        words = ["import", *arguments, "--location=yard", "--output", tmp_path / "out", "--json"]
        printed = run("lastseen", *words, expect=expect, **options)
        if expect:
            return printed
        return [(json.loads(files["clip.json"]), files) for files in map(unpack, json.loads(printed))]

    return clips


def matrix(frame):
    return np.array(frame["pose"]["matrix"])


def pixels(files, name):
    return np.asarray(Image.open(io.BytesIO(files[name])).convert("L")).astype(int)


def test_odometry_sequence_is_stood_upright(odometry, convert):
    ((clip, files),) = convert(f"{odometry}/")
    last = clip["frames"][-1]
    assert (clip["scene"], clip["camera"]["baseline"], clip["camera"]["fx"]) == ("outdoor", BASELINE, FOCAL)
    assert last["seconds"] == pytest.approx(0.728)
    assert matrix(last)[:3] == pytest.approx(np.c_[LEVEL, (0.7, 0, 0)])
    assert files[last["right"]] == (odometry / "image_1/000007.png").read_bytes()


def test_labels_become_rectangles_and_boxes_on_the_map(odometry, convert, tmp_path):
    ignored = "2 -1 DontCare -1 -1 -10 1 1 9 9 -1000 -1000 -1000 -10 -1 -1 -1"
    write(tmp_path / "labels/04.txt", f"{ignored}\n2 7 {CAR} 0.8\n")
    write(tmp_path / "each/000002.txt", f"{CAR} {math.log(4)}\n")
    write(tmp_path / "each/000003.txt", "")
    ((clip, _),) = convert(odometry, "--rectangles", tmp_path / "labels", "--boxes", tmp_path / "each")
    (rectangle,), (box,) = clip["frames"][2]["rectangles"], clip["frames"][2]["boxes"]
    assert (rectangle["label"], rectangle["score"], rectangle["pixels"]) == ("car", 0.8, [10, 20, 110, 90])
    assert rectangle["viewpoint"] == pytest.approx(math.pi / 2, abs=1e-3)
    assert [*box["position"], *box["size"], box["score"]] == pytest.approx([0.2, 10, -0.85, 4, 1.7, 1.5, 0.8])
    assert math.cos(box["yaw"]) == pytest.approx(-1)
    assert sum("boxes" in frame for frame in clip["frames"]) == 1


def assert_drives_north(clip):
    """The camera is 2 m ahead of the IMU, 6 cm to its left and 1 m above it."""
    assert matrix(clip["frames"][5])[:3] == pytest.approx(np.c_[LEVEL, (-0.06, 7, 1)], abs=1e-3)
    assert clip["camera"]["baseline"] == BASELINE


def test_tracking_sequences_are_placed_by_their_gps(tmp_path, convert):
    mounts = "R_rect 1 0 0 0 1 0 0 0 1\nTr_velo_cam 0 -1 0 0 0 0 -1 0 1 0 0 0\nTr_imu_velo 1 0 0 -2 0 1 0 0 0 0 1 -1\n"
    for name in ("0000", "0001"):
        write_pairs(tmp_path / "training/image_02" / name, tmp_path / "training/image_03" / name)
        write(tmp_path / f"training/calib/{name}.txt", calibration() + mounts)
        write(tmp_path / f"training/oxts/{name}.txt", "".join(map(oxts, range(FRAMES))))
    (first, _), (second, _) = convert(tmp_path / "training", "--time", hour(0))
    assert_drives_north(second)
    assert (first["time"], second["time"][:19]) == (hour(0), "2024-01-01T08:01:00")
    assert len(convert(tmp_path / "training/image_02/0001")) == 1


def test_raw_drive_keeps_its_time(tmp_path, convert):
    drive = tmp_path / "day/drive_sync"
    write_pairs(drive / "image_02/data", drive / "image_03/data", "{:010}.png")
    write(drive / "image_02/timestamps.txt", "".join(f"2011-09-26 13:02:25.{i}00000445\n" for i in range(FRAMES)))
    for i in range(FRAMES):
        write(drive / f"oxts/data/{i:010}.txt", oxts(i))
    head = "calib_time: 09-Jan-2012 13:57:47\n"
    write(drive.parent / "calib_cam_to_cam.txt", head + "R_rect_00: 1 0 0 0 1 0 0 0 1\n" + calibration("P_rect_0{}:"))
    write(drive.parent / "calib_velo_to_cam.txt", head + "R: 0 -1 0 0 0 -1 1 0 0\nT: 0 0 0\n")
    write(drive.parent / "calib_imu_to_velo.txt", head + "R: 1 0 0 0 1 0 0 0 1\nT: -2 0 -1\n")
    ((clip, _),) = convert(drive, "--utc-offset=+02:00")
    assert_drives_north(clip)
    assert (clip["time"], clip["frames"][5]["seconds"]) == ("2011-09-26T11:02:25Z", 0.5)


def test_pair_without_poses_starts_level_and_counts_what_it_skips(pairs, convert):
    (pairs / "right/000000.png").unlink()
    write(pairs / "left/000004.png", (pairs / "left/000004.png").read_bytes()[:2000])
    ((clip, _),) = convert(pairs, CAMERA, "--baseline", BASELINE)
    assert [frame["seconds"] for frame in clip["frames"]] == [0, 0.1, 0.2, 0.4, 0.5, 0.6]
    assert ["pose" in frame for frame in clip["frames"]] == [True] + [False] * 5
    assert matrix(clip["frames"][0])[:3, :3] == pytest.approx(LEVEL)
    assert clip["metadata"]["skipped"] == {"that could not be read": 1, "without a right image of the same name": 1}


def test_video_frames_get_interpolated_poses_across_cuts(video, convert):
    clips = convert(*video, "--fps=5", "--clip-frames=3")
    assert [(clip["time"][17:], len(clip["frames"])) for clip, _ in clips] == [("00Z", 3), ("00.600000Z", 1)]
    frames = [(frame, files) for clip, files in clips for frame in clip["frames"]]
    for x, (frame, files) in zip((0, 0.2, 0.4, 0.6), frames, strict=True):
        assert matrix(frame)[:3] == pytest.approx(np.c_[LEVEL, (x, 0, 1.2)], abs=1e-5)
        assert np.abs(pixels(files, frame["image"]) - view(x)).mean() < 5


def test_video_is_undistorted_and_may_begin_before_its_poses(video, convert):
    ((clip, files),) = convert(*video, "--distortion=-0.2,0,0,0", "--first-frame=1704095999.8")
    assert clip["metadata"]["skipped"] == {"without a pose at their time": 2}
    x = (np.arange(320) - 159.5) / FOCAL
    expected = np.interp(159.5 + FOCAL * x * (1 - 0.2 * x * x), np.arange(320), view(0.2)[120])
    assert np.abs(pixels(files, clip["frames"][0]["image"])[120] - expected).mean() < 5


def test_video_takes_kitti_poses_by_frame_or_by_time(video, convert, tmp_path):
    write(video[-1], kitti_poses())
    assert matrix(convert(*video)[0][0]["frames"][7])[:3] == pytest.approx(np.c_[LEVEL, (0.7, 0, 0)])
    write(video[-1], kitti_poses(5))
    assert "5 poses for 8 frames" in convert(*video, expect=1)
    write(tmp_path / "times.txt", "0\n0.2\n0.4\n0.6\n0.8\n")
    assert matrix(convert(*video, "--times", tmp_path / "times.txt")[0][0]["frames"][7])[0, 3] == pytest.approx(0.35)


def test_video_is_refused_with_what_it_lacks(video, convert, tmp_path):
    assert all(flag in convert(video[0], expect=1) for flag in ("--camera", "--poses"))
    assert "--camera" not in convert(*video[:2], expect=1)
    assert "install the package ffmpeg" in convert(*video, expect=1, env={"PATH": str(tmp_path)})
    assert "no pose at the time" in convert(*video, "--first-frame=5", expect=1)
    video[0].rename(tmp_path / "other.mp4")
    write(video[0], "ffconcat version 1.0\nfile other.mp4\n")
    assert "finds no video" in convert(*video, expect=1)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("calib.txt", calibration().replace("P1", "Q1"), "no line for P1"),
        ("calib.txt", calibration().replace("-100.0", "100.0"), "--baseline"),
        ("times.txt", "0\n0.2\n0.1\n", "line 3"),
        ("poses.txt", kitti_poses(5), "has 5 for 8"),
        ("poses.txt", kitti_poses() + "1 0 0\n", "line 9 must have 12 values"),
        ("poses.txt", "time,x,y,z,qw,qx,qy,qz\n0,0,0,0,1,0,0,0\n", "--quaternion wxyz"),
        ("labels.txt", f"0 1 a broken line\n1 1 {CAR}\n", "line 1"),
        ("labels.txt", f"{CAR}\n", "frame, track"),
        ("labels.txt", "0 1 Car 0 0 -10 1 1 9 9 -1 -1 -1 -1000 -1000 -1000 -10\n", "--rectangles"),
    ],
)
def test_mistaken_file_is_refused_with_its_cause(odometry, convert, name, content, words):
    write(odometry / "labels.txt", "")
    write(odometry / name, content)
    assert words in convert(odometry, "--boxes", odometry / "labels.txt", expect=1)


def test_pair_is_refused_with_what_it_lacks(pairs, convert):
    assert "--camera" in convert(pairs, expect=1)
    assert "--baseline" in convert(pairs, CAMERA, expect=1)
    assert "only a daemon can say" in convert(pairs, CAMERA, "--baseline=0.5", "--clip-frames=5", expect=1)


def test_clips_stay_within_their_size(pairs, convert, tmp_path):
    for path in pairs.glob("*/*.png"):
        write(path, encoded(np.random.default_rng(2).integers(0, 256, (240, 320, 3), np.uint8), "PNG"))
    write(pairs / "poses.txt", kitti_poses())
    assert [len(clip["frames"]) for clip, _ in convert(pairs, CAMERA, "--baseline=0.5", "--clip-mib=1")] == [2] * 4
    assert max(path.stat().st_size for path in (tmp_path / "out").iterdir()) <= 1 << 20


def test_daemon_gets_only_the_parts_that_it_lacks(daemon, odometry, convert, tmp_path):
    convert(odometry, "--clip-frames=3")
    daemon.cli("upload", min((tmp_path / "out").iterdir(), key=lambda path: len(path.name)))
    lines = daemon.cli("import", odometry, "--location=yard", "--clip-frames=3").splitlines()
    assert ["there already" in line for line in lines if ": done" in line] == [True, False, False]
    seconds = [np.datetime64(clip["time"][:-1]) for clip in daemon.get("/v1/clips")["items"]]
    assert np.diff(sorted(seconds)).tolist() == [np.timedelta64(312, "ms").item()] * 2


def test_other_clip_of_the_same_time_is_refused(daemon, odometry):
    daemon.cli("import", odometry, "--location=yard", "--time", hour(0))
    assert "other content" in daemon.cli("import", odometry, "--location=yard", "--time", hour(0), "--fps=5", expect=1)


def test_parts_without_poses_begin_where_the_last_ended(daemon, pairs):
    sent = daemon.cli_json("import", pairs, "--location=yard", CAMERA, "--baseline", BASELINE, "--clip-frames=5")
    first, second = (daemon.get(f"/v1/clips/{clip['id']}")["frames"] for clip in sent)
    assert matrix(second[0]) == pytest.approx(matrix(first[-1]), abs=1e-3)
    assert matrix(second[-1])[:3, 3] == pytest.approx((0.7, 0, 0), abs=0.05)


def test_rgbd_recording_is_a_clip_when_asked(daemon, visits, tmp_path, convert):
    visit = Visit(visits[0])
    layouts.tum(visit, tmp_path / "tum")
    assert "--clip" in convert(tmp_path / "tum", "--fps=1", expect=2)
    ((clip, _),) = convert(tmp_path / "tum", "--clip", "--up=z")
    assert (clip["time"], clip["scene"], clip["camera"]["depth_units_per_meter"]) == (hour(0), "indoor", 5000)
    for (i, (pose, _, _)), frame in zip(visit.frames(), clip["frames"], strict=True):
        assert (frame["seconds"], frame["depth"]) == (i, f"{i}.depth.png")
        assert matrix(frame) == pytest.approx(pose, abs=0.01)
    assert [sent["state"] for sent in daemon.cli_json("import", tmp_path / "tum", "--clip", "--location=a")] == ["done"]
