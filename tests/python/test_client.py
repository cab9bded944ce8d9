import json
import socket
from datetime import datetime, timezone

import lastseen
import numpy as np
import pytest
from front import Front
from harness import ROOT
from lastseen import _http, replies
from scene import BOX, hour, is_on_box, listing, looking, visit

BUSY = (429, {"Retry-After": "7", "Content-Type": "application/problem+json"}, b'{"detail": "the queue is full"}')


@pytest.fixture
def mug(client):
    """It goes from the kitchen to the office."""
    first = client.upload(listing(0, "kitchen", (1, 1, 10), (3, 3, -10)))
    client.name(first["detections"][0]["id"], "mug")
    client.upload(listing(1, "office"))
    for hours in (4, 6, 8):
        client.upload(listing(hours, "kitchen", (3, 3, -10)))
        client.upload(listing(hours + 1, "office", (12, 2, 10), robot="r2"))
    return "mug"


def test_box_in_arrays_is_found_named_and_pictured(client):
    client.upload(visit(0))
    sweep = client.upload(visit(1, BOX))
    (found,) = sweep["detections"]
    client.name(found["id"], "box")
    assert is_on_box(client.where("box", at=hour(1))["hypotheses"][0]["position"])
    assert client.detection(found["id"])["sweep"] == sweep["id"]
    assert client.detection_picture(found["id"])[:2] == b"\xff\xd8"
    assert client.sweep_picture(sweep["id"], frame=0)[1:4] == b"PNG"


def test_thing_that_never_moved_is_pointed_at(client):
    sweep = client.upload(visit(0, BOX))
    assert is_on_box(client.point(sweep["id"], "box", position=BOX.mean(axis=0), size=np.full(3, 0.6))["position"])


def test_questions_follow_a_mug_between_rooms(client, mug):
    assert client.where(mug, at=hour(9))["hypotheses"][0]["location"] == "office"
    assert client.where(mug, as_of=hour(1))["hypotheses"][0]["location"] == "kitchen"
    assert [answer["name"] for answer in client.where_all(named=True)] == [mug]
    assert [spell["location"] for spell in client.history(mug)] == ["office", "kitchen"]
    assert [thing["name"] for thing in client.contents("office", at=hour(9))["objects"]] == [mug]
    assert [thing["id"] for thing in client.objects(location="office")] == [client.object(mug)["id"]]
    for start in ("kitchen", (11, 2)):
        assert client.search_plan(mug, start, at=hour(9))[0]["location"] == "office"
    assert {hint["location"] for hint in client.patrol_hints()} == {"kitchen", "office"}
    assert len(list(client.sweeps(robot="r2", since=hour(6)))) == 2
    (jump,) = client.events(object=mug, type="jumped")
    assert jump["from"] == "kitchen"
    assert all(event["id"] > jump["id"] for event in client.events(after=jump["id"]))


def test_corrections_are_made_and_taken_back(client, mug):
    (other,) = client.objects(named=False)
    for correct in (
        lambda: client.rename(mug, "cup"),
        lambda: client.merge(other["id"], mug),
        lambda: client.split(mug, client.object(mug)["last_seen"]["detection"], name="twin"),
        lambda: client.here(mug, "kitchen", position=np.ones(3), time=hour(10)),
        lambda: client.not_there(mug, "office"),
        lambda: client.ignore("office", np.array([[0, 0], [1, 0], [1, 1]]), heights=(0, 1)),
        lambda: client.forget(mug),
    ):
        assert client.undo(correct()["id"])["undone"]
    kinds = [correction["type"] for correction in client.corrections()]
    assert kinds == ["forget", "ignore", "not_there", "here", "split", "merge", "rename", "name"]


def test_objects_are_forgotten_in_bulk(client, mug):
    region = {"location": "office", "polygon": np.array([[0, -9], [99, -9], [0, 99]]), "heights": (-9, 9)}
    assert client.forget_all(**region) == {"objects": [], "named_left": 1, "correction": None}
    assert client.forget_all(**region, named=True, dry_run=True)["correction"] is None
    assert [party["name"] for party in client.forget_all(**region, named=True)["correction"]["objects"]] == [mug]


def test_poses_are_replaced(client):
    client.upload(visit(0, id="a"))
    client.upload(visit(1, BOX, id="b"))
    poses = [looking(yaw) for yaw in (-25, 0, 25)]
    assert client.replace_poses("b", map(np.linalg.inv, poses))["state"] == "held"
    assert is_on_box(client.replace_poses("b", poses)["detections"][0]["position"])
    with pytest.raises(ValueError, match="pose 1"):
        client.replace_poses("b", [poses[0], poses[1].T, poses[2]])


def test_lists_go_on_past_one_page(client):
    client.upload(listing(0, "store", *[(x, 0, 10 * x) for x in range(130)]))
    client.upload(listing(1, "store", *[(x, 0, 10 * x) for x in range(130)]))
    assert len({thing["id"] for thing in client.objects()}) == 130


@pytest.mark.parametrize("name", ["a/b?c#d", "100% + more", "Küche 台所", "..", "a&b=c"])
def test_names_stay_text(client, name):
    sweep = client.upload(listing(0, name, (1, 1, 1), id=name))
    client.name(sweep["detections"][0]["id"], name)
    assert client.where(name)["name"] == client.contents(name)["name"] == name
    assert [sweep["id"] for sweep in client.sweeps(location=name)] == [name]


def test_refusals_are_typed_and_carry_the_detail(client, mug):
    with pytest.raises(lastseen.NotFound) as missing:
        client.where("mugg")
    assert (missing.value.status, '"mug"' in missing.value.detail) == (404, True)
    with pytest.raises(lastseen.Conflict):
        client.upload(listing(0, "kitchen"))
    with pytest.raises(lastseen.Invalid, match="offset"):
        client.where(mug, at="2024-01-01T08:00:00")
    with pytest.raises(ValueError, match="zone"):
        client.where(mug, at=datetime(2024, 1, 1))


def test_token_is_sent_and_its_absence_is_told_even_in_a_large_upload(daemon, monkeypatch):
    token = daemon.cli("tokens", "add", "me", "--rights", "admin").strip()
    with pytest.raises(lastseen.Unauthorized, match="Bearer"):
        lastseen.Client(daemon.url).upload(listing(0, metadata={"padding": "x" * 30_000_000}))
    monkeypatch.setenv("LASTSEEN_TOKEN", token)
    assert lastseen.Client(daemon.url).status()["sweeps"] == 0
    with pytest.raises(ValueError, match="one word"):
        lastseen.Client(daemon.url, token="a\r\nHost: b")


def test_busy_daemon_is_left_alone_for_as_long_as_it_asks(front, monkeypatch):
    pauses = []
    monkeypatch.setattr(_http.time, "sleep", pauses.append)
    front.script = [BUSY, BUSY]
    assert lastseen.Client(front.url).upload(visit(0))["state"] == "done"
    assert pauses == [7, 7]
    front.script = [BUSY, BUSY]
    with pytest.raises(lastseen.Busy, match="queue is full"):
        lastseen.Client(front.url, patience=10).status()


def test_loopback_goes_by_no_proxy(daemon, monkeypatch):
    with Front(None) as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("no_proxy", "")
        assert lastseen.Client(daemon.url).status()["sweeps"] == 0
    assert proxy.requests == []


def test_redirect_is_not_followed(front):
    front.script = [(302, {"Location": front.url + "/v1/status"}, b"")]
    with pytest.raises(lastseen.Unreachable, match="302"):
        lastseen.Client(front.url).status()


@pytest.mark.parametrize("url", ["robot:8470", "file:///tmp", "http://", "http://a b", "http://host:port"])
def test_malformed_url_is_refused(url):
    with pytest.raises(ValueError, match="must be like http://"):
        lastseen.Client(url)


def test_robot_that_booted_in_1970_is_told_so(client, monkeypatch):
    assert client.upload(listing(0))["warnings"] == []
    monkeypatch.setattr(_http, "now", lambda: datetime.fromtimestamp(90, timezone.utc))
    assert [warning["code"] for warning in client.upload(listing(1))["warnings"]] == ["wrong_clock"]


@pytest.mark.parametrize(
    "name",
    [
        "Status",
        "Detection",
        "SweepSummary",
        "Object",
        "Location",
        "Hypothesis",
        "Answer",
        "Spell",
        "SweepQuality",
        "Correction",
        "Event",
    ],
)
def test_reply_types_promise_only_fields_that_the_daemon_always_gives(name):
    schemas = json.loads((ROOT / "api/render/reply_schemas.json").read_text())
    bases = [base["$ref"].split("/")[-1] for base in schemas[name].get("allOf", [])]
    required = {field for schema in (name, *bases) for field in schemas[schema]["required"]}
    assert set(getattr(replies, name).__annotations__) <= required


def test_it_waits_for_as_long_as_the_daemon_is_at_work(start):
    client = lastseen.Client(start("server.max_wait_s=0").url)
    assert client.upload(visit(0))["state"] == "done"


def test_reply_that_is_late_is_not_called_a_missing_daemon():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        client = lastseen.Client(f"http://127.0.0.1:{silent.getsockname()[1]}", timeout=0.1)
        with pytest.raises(lastseen.Unreachable, match="took the request but has not answered in 0.1 s"):
            client.status()


def test_sweep_is_given_another_time(client):
    client.upload(listing(0, id="a"))
    assert client.retime("a", hour(1))["time"] == hour(1).strftime("%Y-%m-%dT%H:%M:%SZ")
    with pytest.raises(lastseen.Conflict, match="has not failed"):
        client.retry("a")


def test_fleet_is_registered_counted_and_fetched(client):
    sweep = lastseen.DetectionSweep("store")
    for index in range(3):
        sweep.add((2 * index, 0, 0.5), label="trolley", size=(1, 0.5, 1), yaw=0.25, tag=index)
    client.upload(sweep)
    assert client.register(tags={"0": {"in use": True}, "7": {"owner": "Ann"}})["waiting"] == ["7"]
    assert client.set_attributes("1", {"owner": "Bob", "floor": 2})["attributes"] == {"owner": "Bob", "floor": "2"}
    assert [thing["tag"] for thing in client.objects(with_={"owner": "bob", "floor": 2})] == ["1"]
    assert client.count("trolleys", without="in use")["total"]["count"] == 2
    nearest = client.nearest("trolley", (-1, 0), without={"in use": True})[0]
    assert (nearest["tag"], nearest["distance"]) == ("1", 3)
    assert client.search_plan_for_any("trolley", (-1, 0))[0]["location"] == "store"
    assert client.approach(nearest["id"], any=True)["box"]["yaw"] == 0.25
    assert sum(client.habits("1")["places"][0]["by_hour"]) == 1
    client.picked_up("1", by="r1")
    assert client.where("1")["carried"]["by"] == "r1"
    client.put_down("1", "store", position=(3, 3, 0.5))
    assert client.where("1")["hypotheses"][0]["position"] == [3, 3, 0.5]
