"""Questions about kinds, tags and attributes, and what a robot needs to fetch a thing."""

import csv
import math
import random
import sqlite3
import struct

import pytest
from harness import eventually, hour, lately, listing, resent

ROOMS = ["hall", "lounge", "store", "ward 1", "ward 2", "ward 3"]
NOISE = random.Random(0)


def wheelchair(room, **more):
    return {
        "position": [10 * ROOMS.index(room) + 2, 2, 0.45],
        "size": [1.05, 0.65, 0.9],
        "label": "wheelchair",
        "feature": [NOISE.gauss(1, 0.1) for _ in range(16)],
        **more,
    }


def patrol(daemon, hours, things):
    for index, room in enumerate(ROOMS):
        seen = [wheelchair(room, **things[room])] if room in things else []
        daemon.put(f"{hours}-{index}", {"location": room, "time": hour(hours + index / 10), "detections": seen})


@pytest.fixture
def tagged(daemon):
    for index, room in enumerate(ROOMS):
        x = 10 * index
        daemon.cli(
            "locations", "outline", "--new", room, *(f"{x + u},{v}" for u, v in ((0, 0), (4, 0), (4, 5), (0, 5)))
        )
    patrol(daemon, 0, {"hall": {"tag": "W-1", "yaw": 0.5}, "lounge": {"tag": "W-2"}, "store": {"tag": 3}})
    return daemon


@pytest.fixture
def shuffled(tagged):
    """The three have gone to the wards, where no tag was read."""
    for hours in (6, 12):
        patrol(tagged, hours, {room: {} for room in ROOMS[:3]})
    for hours in range(18, 66, 6):
        patrol(tagged, hours, {room: {} for room in ROOMS[3:]})
    return tagged


def test_kind_is_counted_and_found_though_no_one_of_it_is(shuffled):
    answer = shuffled.get("/v1/objects/W-1/where", at=hour(61))
    assert max(answer["locations"].values()) < 0.45
    assert "look-alike" in shuffled.cli("where", "W-1", "--at", hour(61))
    assert shuffled.get("/v1/objects/W-1/history")["items"][0]["probability"] < 0.6
    assert [thing["label"] for thing in shuffled.get("/v1/locations/ward%202", at=hour(61))["objects"]] == [
        "wheelchair"
    ]

    counts = shuffled.get("/v1/count", kind="wheel chairs", at=hour(60.6))
    assert (counts["total"]["low"], counts["total"]["high"]) == (3, 3)
    assert {(each["location"], each["low"], each["high"]) for each in counts["locations"]} == {
        (room, 1, 1) for room in ROOMS[3:]
    }
    earlier = shuffled.get("/v1/count", kind="wheelchair", at=hour(13))["locations"]
    assert {each["location"] for each in earlier if each["count"] == 1} == set(ROOMS[:3])
    assert shuffled.get("/v1/count", kind="mug")["total"]["high"] == 0

    nearest = shuffled.cli_json("nearest", "wheelchair", "--position", "43,2", "--at", hour(61))
    assert [thing["location"] for thing in nearest] == ["ward 2", "ward 3", "ward 1"]
    assert nearest[0]["probability"] > 0.9
    stop = shuffled.cli_json("plan", "--any", "wheelchair", "--from", "store", "--at", hour(61))["stops"][0]
    assert (stop["location"], stop["found_by_then"] > 0.9) == ("ward 1", True)
    spot = shuffled.get(f"/v1/objects/{nearest[0]['id']}/approach", any="true", at=hour(61))
    assert spot["location"] == "ward 2"


def test_reading_a_tag_settles_identity_and_attributes_go_with_it(shuffled):
    shuffled.cli("attributes", "W-1", "In use=yes")
    for hours, ward in ((62, "ward 1"), (63, "ward 3")):
        free = shuffled.get("/v1/count", kind="wheelchair", without="in use", at=hour(hours))
        assert free["total"]["count"] == 2
        shuffled.put(
            f"tag{hours}", {"location": ward, "time": hour(hours), "detections": [wheelchair(ward, tag="W-1")]}
        )
        assert shuffled.get("/v1/objects/W-1/where", at=hour(hours))["locations"][ward] > 0.99
    assert len(shuffled.get("/v1/objects")["items"]) == 3


def test_register_sets_attributes_for_filters_search_exports_and_views(tagged, tmp_path):
    register = tmp_path / "assets.csv"
    register.write_text("Assets 2024\nBarcode;Owner;Asset number\nW-1;Zoë;=A17\n3;Bob;\nW-9;Cy;A19\n", "utf-8-sig")
    assert '1 of the tags yet, such as "W-9"' in tagged.cli("register", register)
    assert tagged.cli_json("attributes", "W-1") == {"asset number": "=A17", "owner": "Zoë"}
    assert [thing["tag"] for thing in tagged.cli_json("objects", "--with", "owner", "--without", "Owner=BOB")] == [
        "W-1"
    ]
    assert [each["tag"] for each in tagged.get("/v1/search", q="zoe wheelchair")["items"]] == ["W-1"]

    tagged.put("late", {"location": "ward 1", "time": hour(-1), "detections": [wheelchair("ward 1", tag="W-9")]})
    tagged.cli("rebuild")
    tagged.restart()
    exported = csv.DictReader(tagged.cli("export", "objects", "--format", "csv", "--with", "owner").splitlines())
    assert {row["tag"]: row["attribute:asset number"] for row in exported} == {"W-1": "'=A17", "3": "", "W-9": "A19"}
    with sqlite3.connect(f"file:{tagged.data}/lastseen.db?mode=ro", uri=True) as database:
        owners = database.execute(
            "SELECT tag, value FROM v_objects JOIN v_attributes USING (object) WHERE key = 'owner'"
        )
        assert dict(owners) == {"W-1": "Zoë", "3": "Bob", "W-9": "Cy"}
    database.close()

    tagged.call("DELETE", "/v1/objects/W-1")
    assert not tagged.holds("Zoë".encode())
    assert not tagged.holds(b"W-1")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("owner,room\nAnn,1\n", "tag or name"),
        ("tag,owner\n4.00638E+12,Ann\n", "spreadsheet has rounded"),
        ("tag,owner\nW-1,Ann\nW-1,Bob\n", "as line 2 is"),
        ("tag,name,owner\nW-1,,Ann\n,Nobody,Bob\n", 'no object is named "Nobody"'),
    ],
)
def test_faulty_register_is_refused_whole(tagged, tmp_path, text, cause):
    (tmp_path / "assets.csv").write_text(text)
    assert cause in tagged.cli("register", tmp_path / "assets.csv", expect=1)
    assert tagged.get("/v1/objects/W-1")["attributes"] == {}


def test_exported_objects_can_be_edited_and_registered(tagged, tmp_path):
    file = tmp_path / "assets.csv"
    file.write_text("Asset Tag,Name,owner,code\nW-1,Chair,Ann,=A\nTotal,1,,\n")
    assert tagged.cli_json("register", file) == {"count": 1, "waiting": []}
    file.write_text(tagged.cli("export", "objects", "--format", "csv").replace("Ann", "Bea"))
    tagged.cli("register", file)
    assert tagged.cli_json("attributes", "W-1") == {"name": "Chair", "owner": "Bea", "code": "=A"}


def test_picking_up_and_putting_down_settle_which_look_alike_it_is(tagged):
    for hours in (1, 2, 3):
        patrol(tagged, hours, {"hall": {}, "lounge": {}, "store": {}})
    patrol(tagged, 5, {"ward 1": {}, "ward 2": {}, "ward 3": {}})
    assert tagged.get("/v1/objects/W-2/where", at=hour(6))["identity"] < 0.6
    tagged.cli("picked-up", "W-2", "--at", hour(6))
    assert tagged.get("/v1/objects/W-2/where", at=hour(6.01))["carried"]["probability"] > 0.95
    assert tagged.get("/v1/objects/W-1/where", at=hour(6.01))["gone"] < 0.1
    tagged.cli("put-down", "W-2", "store", "--at", hour(6.1))
    assert tagged.get("/v1/objects/W-2/where", at=hour(6.11))["locations"]["store"] > 0.95


def test_two_unlike_things_that_are_merged_are_followed_by_the_later_look(daemon):
    for hours in (0, 1):
        daemon.put(f"s{hours}", listing(hours, "store", *[(i, 1, 100 + 30 * i) for i in range(6)]))
        mug = daemon.put(f"k{hours}", listing(hours + 0.1, "kitchen", (11, 1, 10)))["detections"][0]["object"]
    daemon.put("k2", listing(2, "kitchen"))
    for hours in (3, 4):
        cup = daemon.put(f"h{hours}", listing(hours, "hall", (21, 1, 60)))["detections"][0]["object"]
    daemon.call("POST", f"/v1/objects/{cup}/merge", {"into": mug})
    daemon.put("h5", listing(5, "hall"))
    for hours in (6, 7):
        daemon.put(f"d{hours}", listing(hours, "den", (31, 1, 60)))
    assert daemon.get(f"/v1/objects/{mug}/where", at=hour(7))["locations"]["den"] > 0.5


def test_rule_watches_the_free_stock_of_a_room(daemon):
    daemon.put("now", {**lately(0, "hall"), "detections": [wheelchair("hall", tag="W-1")]})
    flags = "--location", "hall", "--kind", "wheelchair", "--at-least", "1", "--without", "in use=yes"
    assert daemon.cli_json("rules", "add", "spare", *flags)["reading"] < 0.1
    daemon.cli("attributes", "W-1", "in use=yes")
    assert eventually(lambda: daemon.get("/v1/events", type="alert")["items"])
    assert "under 1 of wheelchair without in use=yes" in daemon.cli("rules")
    daemon.cli("attributes", "W-1", "in use=")
    assert eventually(lambda: daemon.get("/v1/events", type="all_clear")["items"])


def test_robot_stands_on_free_floor_and_carries_a_thing_away(tagged):
    spot = tagged.get("/v1/objects/W-1/approach", at=hour(1))
    assert (spot["box"]["yaw"], spot["box"]["size"], spot["checked"]) == (0.5, [1.05, 0.65, 0.9], ["outline"])
    x, y = spot["stand"]["position"]
    assert 0.65 / 2 + 0.35 < math.dist((x, y), (2, 2)) < 1.3
    assert spot["stand"]["yaw"] == pytest.approx(math.atan2(2 - y, 2 - x), abs=0.01)
    assert "No free floor" in tagged.cli("approach", "W-1", "--radius", "2", "--at", hour(1))

    tagged.cli("picked-up", "W-1", "--by", "robot 2", "--at", hour(1))
    assert "with robot 2 9" in tagged.cli("where", "W-1", "--at", hour(1.05))
    assert tagged.get("/v1/objects/W-1/where", at=hour(24))["carried"] is None
    assert "hall" not in {each["location"] for each in tagged.get("/v1/count", at=hour(1.05))["locations"]}
    tagged.cli("put-down", "W-1", "ward 1", "--position", "31,1,0.45", "--at", hour(1.2))
    answer = tagged.get("/v1/objects/W-1/where", at=hour(1.3))
    assert (answer["hypotheses"][0]["position"], answer["carried"]) == ([31, 1, 0.45], None)
    assert [event["type"] for event in tagged.get("/v1/events", object="W-1")["items"]] == ["appeared", "jumped"]


def test_place_to_stand_is_clear_of_what_the_camera_saw(daemon, visits):
    for index, visit in enumerate(visits):
        sweep = daemon.put(f"s{index}", resent(visit))
    cloud = daemon.get("/v1/sweeps/s2/cloud", format="pcd").split(b"DATA binary\n")[1]
    points = list(struct.iter_unpack("<3f4x", cloud))
    spots = [daemon.get(f"/v1/objects/{each['object']}/approach", at=sweep["time"]) for each in sweep["detections"]]
    stands = [spot["stand"]["position"] for spot in spots if spot["stand"]]
    assert stands
    assert all(spot["checked"] == ["depth"] and spot["box"]["yaw"] is not None for spot in spots)
    for stand in stands:
        assert min(math.dist(stand, point[:2]) for point in points if 0.25 < point[2] < 1.4) > 0.28


def test_search_forgives(daemon):
    sweep = daemon.put("a", listing(0, "lounge", (1, 1, 10), (2, 1, 30), (3, 1, 50), (4, 1, 70)))
    for index, name in enumerate(("Zoë's bag", "TV remote", "Mug 1", "Foot stool")):
        daemon.name(name, sweep, index)
    daemon.name("Mug 2", daemon.put("b", listing(1, "tea room", (11, 1, 90))))
    daemon.name("Beaker", daemon.put("c", listing(2, "attic", (21, 1, 110))))
    daemon.cli("merge", "Beaker", "Mug 2")
    for words, name in {
        "zoe bag": "Zoë's bag",
        "zoe": "Zoë's bag",
        "remote TV": "TV remote",
        "remote control": "TV remote",
        "the old TV remote": "TV remote",
        "footstool": "Foot stool",
        "mug in the lounge": "Mug 1",
        "beaker": "Mug 2",
    }.items():
        matches = daemon.get("/v1/search", q=words)
        assert (matches["items"][0]["name"], matches["ambiguous"]) == (name, False), words
    assert daemon.get("/v1/search", q="Ann's bag")["ambiguous"]


def test_hours_are_those_of_the_site_also_after_its_zone_is_set(start):
    daemon = start()
    daemon.name("Mug", daemon.put("a", listing(0, "hall", (1, 1, 10))))
    daemon.arguments += ["--set", "tracker.time_zone=Asia/Tokyo"]
    daemon.restart()
    daemon.settle()
    habits = daemon.get("/v1/objects/Mug/habits")
    assert (habits["time_zone"], habits["places"][0]["by_hour"].index(1)) == ("Asia/Tokyo", 17)
