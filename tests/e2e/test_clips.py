import json
import math

import pytest
from harness import AHEAD, box, clip_of, hour, listing, pack, run, unpack


def put(daemon, name, body):
    return daemon.call("PUT", f"/v1/clips/{name}", body, wait="true")


def where(daemon, track, hours):
    return daemon.get(f"/v1/objects/{track['sighting']['object']}/where", at=hour(hours))


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    folder = tmp_path_factory.mktemp("street")
    run("lastseen", "simulate", "--clip", "street", "--time", hour(0), "--output", folder)
    return unpack(next(folder.iterdir()))


def edited(files, change):
    manifest = json.loads(files["clip.json"])
    change(manifest)
    return pack({**files, "clip.json": json.dumps(manifest).encode()})


def test_thing_at_rest_is_on_the_map_and_a_clip_says_nothing_of_the_rest(daemon):
    daemon.name("Red mug", daemon.put("a", listing(0, "hall", (1, 1, 10))))
    before = daemon.get("/v1/objects/Red%20mug/where", at=hour(1))["locations"]["hall"]
    reply = put(daemon, "a", clip_of(1, lambda i: [box("cart", 4, 0), box("person", 3, 1 - i / 20)]))
    cart, person = reply["tracks"]
    assert (reply["state"], cart["moves"], person["moves"], person["sighting"]["object"]) == ("done", False, True, None)
    assert where(daemon, cart, 1)["hypotheses"][0]["position"] == pytest.approx([4, 0, 0.5], abs=0.01)
    assert "cart" in daemon.cli("where", "cart", "--at", hour(1))
    assert daemon.get("/v1/objects/Red%20mug/where", at=hour(1))["locations"]["hall"] == pytest.approx(before, abs=0.01)


def test_thing_that_is_pushed_away_is_last_seen_where_it_went(daemon):
    parked = put(daemon, "a", clip_of(0, lambda i: [box("cart", 4, 2), box("cart", 8, -2)]))["tracks"][0]
    pushed = put(daemon, "b", clip_of(0.1, lambda i: [box("cart", 4, 2 - i / 10)], count=50))["tracks"][0]
    assert (pushed["sighting"]["source"], pushed["sighting"]["object"]) == ("moving", parked["sighting"]["object"])
    answer = where(daemon, parked, 0.1)
    assert (answer["last_seen"]["detection"], answer["last_seen"]["moving"]) == (pushed["sighting"]["id"], True)
    assert answer["hypotheses"][0]["covariance"][0][0] > 1
    assert answer["hypotheses"][0]["position"] == pytest.approx([4, -2.9, 0.5], abs=0.05)
    assert len(daemon.get("/v1/objects")["items"]) == 2


def test_retry_is_harmless_and_erasing_is_for_good(daemon):
    body = clip_of(0, lambda i: [box("cart", 4, 0)])
    assert put(daemon, "a", body) == put(daemon, "a", pack({"one/clip.json": json.dumps(body, indent=1).encode()}))
    assert daemon.request("PUT", "/v1/clips/a", {**body, "robot": "other"})[0] == 409
    assert daemon.request("PUT", "/v1/sweeps/clip:b", listing(0, "hall"))[0] == 422
    assert [each["id"] for each in daemon.cli_json("clips")] == ["a"]
    daemon.cli("erase", "clip", "a", "--yes")
    assert daemon.get("/v1/objects")["items"] == []
    assert daemon.request("PUT", "/v1/clips/a", body)[0] == 410


def test_order_of_arrival_does_not_matter(start):
    bodies = {str(hours): clip_of(hours, lambda i, y=hours: [box("cart", 4, y / 20)]) for hours in range(3)}
    answers = []
    for order in ("012", "201"):
        daemon = start()
        for name in order:
            put(daemon, name, bodies[name])
        answers.append([each["hypotheses"] for each in daemon.get("/v1/where", at=hour(3))["items"]])
    assert answers[0] == answers[1] != []


def test_clip_behind_the_horizon_has_tracks_but_changes_no_belief(daemon):
    daemon.put("new", listing(1000, "hall"))
    reply = put(daemon, "old", clip_of(0, lambda i: [box("cart", 4, 0)]))
    assert (reply["state"], reply["warnings"][0]["code"], len(reply["tracks"])) == ("done", "too_late", 1)
    assert daemon.get("/v1/objects")["items"] == []


@pytest.mark.parametrize(
    ("frames", "words"),
    [
        ([], "at least one frame"),
        ([{"seconds": 1}, {"seconds": 1}], "frames[1].seconds must be later"),
        ([{"seconds": 1704096000}], "since the clip's time"),
        ([{"seconds": 0, "boxes": [{**box("a", 0, 0), "yaw": 90}]}], "radians"),
        ([{"seconds": 0, "rectangles": [{"pixels": [50, 50, 20, 20]}]}], "width and a height"),
        ([{"seconds": 0, "rectangles": [{"pixels": [5, 5, 20, 20]}]}], "no frame has a pose"),
        ([{"seconds": 0, "pose": {"matrix": AHEAD}, "image": "a.png"}], "in an archive"),
        ([{"seconds": 0, "image": "a.png", "right": "b.png"}], "camera.baseline"),
    ],
)
def test_bad_clip_is_refused_with_its_cause(daemon, frames, words):
    status, problem = daemon.request("PUT", "/v1/clips/a", {**clip_of(0, lambda i: []), "frames": frames})
    assert status == 422
    assert words in problem["detail"]
    assert daemon.get("/v1/clips")["items"] == []


def test_video_must_be_calibrated_for_its_size(daemon, street):
    for change, words in [
        (lambda m: m.pop("camera"), "not calibrated"),
        (lambda m: m["camera"].update(width=999), "its camera is 999x"),
    ]:
        assert words in daemon.request("PUT", "/v1/clips/a", edited(street, change))[1]["detail"]


def test_stereo_clip_survives_a_crash_and_is_drawn_and_exported(daemon, street, tmp_path):
    assert daemon.request("PUT", "/v1/clips/a", pack(street))[0] == 202
    daemon.restart()
    daemon.settle()
    reply = daemon.get("/v1/clips/a")
    assert sorted((track["label"], track["moves"]) for track in reply["tracks"]) == [
        ("car", False),
        ("car", False),
        ("car", True),
        ("cyclist", True),
    ]
    assert "moves" in daemon.cli("clips", "show", "a", "--output", tmp_path)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")

    end = [row[3] for row in reply["frames"][-1]["pose"]["matrix"][:3]]
    tum = daemon.cli("clips", "export", "a", "--format", "tum").splitlines()
    assert [float(word) for word in tum[-1].split()[:4]] == pytest.approx(
        [1704096000 + reply["seconds"], *end], abs=1e-4
    )
    poses = [
        [float(word) for word in line.split()]
        for line in daemon.cli("clips", "export", "a", "--format", "kitti-poses").splitlines()
    ]
    assert poses[0] == pytest.approx([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0], abs=1e-6)
    assert poses[-1][11] > 5
    assert "sound" in run("lastseen", "verify", "--data", daemon.data)


def test_kitti_export_is_in_the_camera_frame(daemon):
    put(daemon, "a", clip_of(0, lambda i: [box("pallet truck", 4, 1)], count=3))
    words = daemon.cli("clips", "export", "a").splitlines()[0].split()
    assert words[:3] == ["0", "1", "Pallet_truck"]
    assert [float(word) for word in words[10:17]] == pytest.approx([1, 0.5, 0.8, -1, 1, 4, -math.pi / 2], abs=1e-3)


def test_sweep_does_not_wait_for_clips(daemon, street):
    for name in "abcd":
        daemon.call("PUT", f"/v1/clips/{name}", pack(street), frames="false")
    assert daemon.put("s", listing(1, "hall", (1, 1, 1)))["state"] == "done"
    assert daemon.get("/v1/clips/d")["state"] == "queued"
    assert daemon.get("/v1/status")["pending"] > 0


def test_damaged_image_fails_only_its_clip(daemon, street):
    whole = street["3.image.png"]
    reply = put(daemon, "a", pack({**street, "3.image.png": whole[:200] + bytes(2000) + whole[2200:]}))
    assert reply["state"] == "failed"
    assert "3.image.png" in reply["warnings"][0]["detail"]
    assert put(daemon, "b", clip_of(0, lambda i: []))["state"] == "done"


def test_plain_video_without_a_detector_says_what_it_lacks(daemon, street):
    def strip(manifest):
        manifest["frames"] = [
            {key: frame[key] for key in frame.keys() - {"right", "rectangles"}} for frame in manifest["frames"]
        ]

    reply = put(daemon, "a", edited(street, strip))
    assert {warning["code"] for warning in reply["warnings"]} == {"no_scale", "no_detector"}
    assert (reply["tracks"], reply["frames"][-1]["pose"]) == ([], None)


def test_bedroom_keeps_no_frames_of_a_clip(daemon, street):
    daemon.call("POST", "/v1/locations/street/privacy", {"keep_color": False})
    reply = put(daemon, "a", pack(street))
    assert (reply["images"], len(reply["tracks"])) == ("pruned", 4)
    assert not daemon.holds(street["0.image.png"][100:200])
    assert daemon.get("/v1/clips/a/picture").startswith(b"\x89PNG")
