import io
import json
import tarfile

import lastseen
import numpy as np
import pytest
from lastseen import Box, Camera, Clip, Rectangle
from PIL import Image
from scene import hour, looking, render

CAMERA = Camera(320, 240, 260, 260, 159.5, 119.5)
BENT = Camera(320, 240, 260, 260, 159.5, 119.5, distortion=(-0.2, 0, 0, 0))
GREY = np.full((240, 320), 90, np.uint8)


def written(clip):
    clip.write(body := io.BytesIO())
    with tarfile.open(fileobj=io.BytesIO(body.getvalue())) as archive:
        files = {entry.name: archive.extractfile(entry).read() for entry in archive}
    return json.loads(files["clip.json"]), lambda name: np.asarray(Image.open(io.BytesIO(files[name])))


def test_clip_of_boxes_comes_back_with_the_speed_of_a_car(client):
    clip = Clip("yard", scene="outdoor", time=hour(0), robot="r1")
    for seconds in np.arange(20) / 10:
        car = Box("car", np.array([10 + 3 * seconds, 2, 0.75]), (4, 1.7, 1.5), score=np.float32(0.9))
        clip.add(seconds, pose=looking(0), boxes=[car])
    reply = client.put_clip(clip)
    (car,) = reply["frames"][10]["objects"]
    assert car["moving"]
    assert car["velocity"] == pytest.approx([3, 0, 0], abs=0.5)
    assert client.clip(clip.id) == reply
    assert [(found["id"], found["robot"]) for found in client.clips(location="yard")] == [(clip.id, "r1")]
    assert list(client.clips(robot="r2")) == []
    assert set(lastseen.replies.Clip.__annotations__) <= set(reply)
    assert set(lastseen.replies.Track.__annotations__) <= set(reply["tracks"][0])
    assert lastseen.replies.ClipObject.__required_keys__ <= set(car)
    with pytest.raises(lastseen.NotFound):
        client.clip("another")


def test_arrays_become_images_that_the_daemon_takes(client):
    clip = Clip("hall", CAMERA, time=hour(0))
    for step in range(3):
        depth, color = render(looking(step), CAMERA, None)
        clip.add(step / 10, color, pose=looking(step), depth=depth, rectangles=[Rectangle("cup", (5, 6, 50, 60))])
    manifest, image = written(clip)
    assert manifest["camera"]["depth_units_per_meter"] == 1000
    assert np.abs(image(manifest["frames"][2]["image"]) - color.astype(int)).mean() < 3
    assert np.array_equal(image(manifest["frames"][2]["depth"]), depth)
    assert client.put_clip(clip)["state"] == "done"


def test_pair_keeps_its_sides_and_a_lost_pose_is_left_out():
    clip = Clip("yard", CAMERA, baseline=0.5)
    clip.add(0, GREY, right=GREY + 50, pose=np.full((4, 4), np.nan))
    manifest, image = written(clip)
    (frame,) = manifest["frames"]
    assert (image(frame["image"])[9, 9], image(frame["right"])[9, 9], manifest["camera"]["baseline"]) == (90, 140, 0.5)
    assert "pose" not in frame


def test_distortion_is_taken_out():
    ramp = np.tile(np.clip(np.arange(320) - 64, 0, 255).astype(np.uint8), (240, 1))
    clip = Clip("hall", BENT)
    clip.add(0, ramp)
    x = (300 - 159.5) / 260
    assert written(clip)[1]("0.image.jpg")[120, 300] == pytest.approx(159.5 + 260 * x * (1 - 0.2 * x * x) - 64, abs=1.5)


@pytest.mark.parametrize(
    ("camera", "arguments", "words"),
    [
        (None, {"seconds": 1}, "frame before"),
        (None, {"image": GREY}, "camera"),
        (CAMERA, {"image": GREY[:100]}, "320x100"),
        (CAMERA, {"image": GREY / 255}, "uint8"),
        (CAMERA, {"image": GREY, "right": GREY}, "baseline"),
        (CAMERA, {"depth": GREY.astype(np.uint16)}, "needs an `image`"),
        (BENT, {"rectangles": [Rectangle("cup", (1, 1, 9, 9))]}, "rectify"),
        (None, {"boxes": [Box("car", (1, 2), (1, 1, 1))]}, "position"),
        (None, {"boxes": [Box("car", (1, 2, 3), (1, 1, 1), score=90)]}, "score"),
    ],
)
def test_mistaken_frame_is_refused_and_leaves_the_clip_whole(camera, arguments, words):
    clip = Clip("hall", camera)
    clip.add(1)
    with pytest.raises(ValueError, match=words):
        clip.add(**{"seconds": 2} | arguments)
    assert written(clip)[0]["frames"] == [{"seconds": 1}]


def test_clip_follows_only_a_model_that_has_been_registered(client):
    clip = Clip("desk", lastseen.Camera(64, 48, 50, 50, 31.5, 23.5), time=hour(0))
    clip.add(0, np.zeros((48, 64), np.uint8), pose=looking(0))
    clip.follow("wedge")
    with pytest.raises(lastseen.Invalid, match="wedge"):
        client.put_clip(clip)
    assert client.put_model("wedge", b"v 0 0 0\nv 90 0 0\nv 0 90 90\nf 1 2 3\n", scale=0.001)["size"] == [0.09] * 3
    assert "object_not_found" in [warning["code"] for warning in client.put_clip(clip)["warnings"]]
