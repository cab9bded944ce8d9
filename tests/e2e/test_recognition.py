"""The default models on real rooms, and what is said when they are missing."""

import io
import itertools
import json
import time

from harness import Daemon, hour, listing, pack
from PIL import Image
from test_models import downloaded


def glance(room, numbers, hours=0):
    scene = json.loads((room / "scene.json").read_text())
    frames, files = [], {}
    for number in numbers:
        frame = scene["frames"][number]
        frames.append({"pose": {"matrix": frame["pose"]}, "depth": f"{number}.png", "color": f"{number}.jpg"})
        files |= {frames[-1][kind]: (room / frame[kind]).read_bytes() for kind in ("depth", "color")}
    manifest = {"location": room.name, "time": hour(hours), "camera": scene["camera"], "frames": frames}
    return pack({"sweep.json": json.dumps(manifest).encode(), **files})


def is_masked(jpeg):
    image = Image.open(io.BytesIO(jpeg))
    corners = itertools.product((0, image.width - 1), (0, image.height - 1))
    return any(max(abs(value - 128) for value in image.getpixel(corner)) < 25 for corner in corners)


def test_empty_answer_says_which_model_is_missing(site):
    assert "lastseen models get" in site.get("/v1/search", q="chair")["hint"]
    assert "only things that have moved" in site.cli("where", "chair", expect=3)
    assert "siglip" in site.cli("kinds", "add", "hoist", expect=1)


def test_place_is_said_by_the_things_around_it(daemon):
    things = [
        ("desk", [1, 1, 0.37], [1.6, 0.8, 0.74]),
        ("laptop", [1.2, 1, 0.84], [0.3, 0.25, 0.2]),
        ("mug", [0.9, 1, 0.79], [0.1, 0.1, 0.1]),
        ("mug", [4, 4, 0.05], [0.1, 0.1, 0.1]),
    ]
    detections = [{"label": label, "position": position, "size": size} for label, position, size in things]
    for hours in range(3):
        daemon.put(hours, {"location": "office", "time": hour(hours), "detections": detections})
    matches = daemon.get("/v1/search", q="mug on the desk", at=hour(2))
    assert not matches["ambiguous"]
    assert [match["surroundings"] and match["surroundings"]["words"] for match in matches["items"]] == [
        "on the desk, next to the laptop",
        None,
    ]
    assert "on the desk, next to the laptop" in daemon.cli("where", "mug", "near", "the", "laptop")
    assert daemon.get("/v1/locations/office", at=hour(2))["objects"][-1]["label"] == "desk"


def test_kitchen_is_known_from_one_sweep_that_was_stored_before_the_models_came(real_data, tmp_path):
    daemon = Daemon(tmp_path)
    try:
        daemon.put("first", glance(real_data / "rooms/kitchen", range(0, 100, 10)))
        assert daemon.get("/v1/objects")["items"] == []
        daemon.arguments += ["--set", f"models.folder={downloaded('dinov2-small', 'siglip', 'owlvit')}"]
        daemon.restart()
        assert daemon.put("elsewhere", listing(1, "hall"))["state"] == "done"
        assert daemon.get("/v1/sweeps/first")["state"] == "queued"
        while daemon.get("/v1/status")["pending"]:
            time.sleep(0.1)
        ask_about_the_kitchen(daemon)
        teach_about_the_kitchen(daemon)
        daemon.cli("locations", "privacy", "kitchen", "--color", "discard")
        assert is_masked(daemon.get(daemon.get("/v1/search", q="mug")["items"][0]["picture"]))
    finally:
        daemon.kill()


def ask_about_the_kitchen(daemon):
    assert {found["source"] for found in daemon.get("/v1/sweeps/first")["detections"]} == {"recognized"}
    assert {"chair", "mug", "table"} <= {thing["label"] for thing in daemon.get("/v1/objects")["items"]}
    assert {event["type"] for event in daemon.get("/v1/events")["items"]} == {"appeared"}
    listed = {("appeared", thing["id"]) for thing in daemon.get("/v1/objects")["items"]}
    assert {(event["type"], event["object"]) for event in daemon.get("/v1/events")["items"]} == listed
    controller = daemon.get("/v1/search", q="game controller", at=hour(0))["items"][0]
    assert controller["color"] == "red"
    assert daemon.get("/v1/search", q="mug on the table", at=hour(0))["items"][0]["surroundings"]["on"]
    assert "none has been seen" in daemon.cli("where", "wheelchair", expect=3)


def teach_about_the_kitchen(daemon):
    def labelled(label):
        return [thing["id"] for thing in daemon.get("/v1/objects", label=label)["items"]]

    controller = daemon.get("/v1/search", q="game controller")["items"][0]["id"]
    daemon.cli("kinds", "add", "game controller")
    assert daemon.get(f"/v1/objects/{controller}")["label"] == "game controller"
    assert labelled("mug")
    daemon.cli("kinds", "remove", "Game Controller")
    assert daemon.get(f"/v1/objects/{controller}")["label"] != "game controller"

    mug = daemon.get(f"/v1/objects/{labelled('mug')[0]}")
    assert daemon.call("POST", "/v1/kinds/Staff%20beaker/pictures", daemon.get(mug["picture"]))["pictures"] == 1
    assert mug["id"] in labelled("Staff beaker")
    assert labelled("chair")
    assert daemon.request("POST", "/v1/kinds/Staff%20beaker/pictures", b"no picture")[0] == 422
