import pytest
from harness import hour, listing, pack


@pytest.fixture
def labelled(daemon):
    kitchen = listing(0, "kitchen", (1, 1, 10), (3, 3, -10), (1, 3, 30), (3, 1, -30), (2, 2, 50))
    for detection, label in zip(kitchen["detections"], ["mug", "mug", "chair", "Person", "key"], strict=True):
        detection["label"] = label
    first = daemon.put("k0", kitchen)
    daemon.name("Ann’s red mug", first)
    daemon.name("SCHLÜSSEL", first, 4)
    for hours in (1, 2):
        daemon.put(f"k{hours}", {**kitchen, "time": hour(hours)})
    return daemon


@pytest.mark.parametrize(
    ("words", "titles", "ambiguous"),
    [
        ("where is ann's red mug?", ["Ann’s red mug"], False),
        ("red cup", ["Ann’s red mug", "mug 2"], False),
        ("mugs", ["Ann’s red mug", "mug 2"], True),
        ("mug 2", ["mug 2"], False),
        ("seat", ["chair 3"], False),
        ("chiar in the kitchen", ["chair 3"], False),
        ("schlüssel", ["SCHLÜSSEL"], False),
        ("obj_3", ["chair 3"], False),
        ("piano", [], False),
        ("person", [], False),
        ("' OR 1=1 --", [], False),
    ],
)
def test_words_find_objects(labelled, words, titles, ambiguous):
    found = labelled.get("/v1/search", q=words, at=hour(2))
    assert ([item["title"] for item in found["items"]], found["ambiguous"]) == (titles, ambiguous)
    assert all(item["locations"]["kitchen"] > 0.9 for item in found["items"])


@pytest.fixture
def wards(daemon):
    """Wheelchairs 1 and 2 are downstairs in room 3, and 3 to 5 upstairs. An office chair is in the hall."""
    rooms = [("room 3", "ground", 2), ("room 212", "floor2", 2), ("office", "floor2", 1), ("hall", "ground", 1)]
    for hours in (0, 1, 2):
        for index, (room, floor, count) in enumerate(rooms):
            sweep = listing(hours + index / 10, room, *[(10 * index + i, 1, 40 * index + 20 * i) for i in range(count)])
            for detection in sweep["detections"]:
                detection["label"] = "office chair" if room == "hall" else "wheelchair"
            daemon.put(f"{index}-{hours}", sweep | {"map": floor})
    return daemon


def clear_fits(daemon, words):
    return sorted(
        item["title"] for item in daemon.get("/v1/search", q=words, at=hour(2.4))["items"] if item["score"] >= 0.5
    )


def test_room_or_floor_narrows_searches_and_counts_alike(wards):
    for words, numbers in [
        ("wheelchair room 3", [1, 2]),
        ("wheelchairs in room212", [3, 4]),
        ("wheelchair floor 2", [3, 4, 5]),
        ("wheelchairs on the ground floor", [1, 2]),
        ("how many wheelchairs are there", [1, 2, 3, 4, 5]),
        ("nearest wheelchair", [1, 2, 3, 4, 5]),
        ("wheelchair in the hall", []),
    ]:
        assert clear_fits(wards, words) == [f"wheelchair {number}" for number in numbers], words
        counts = wards.get("/v1/count", kind=words, at=hour(2.4))
        assert counts["total"]["count"] == sum(room["count"] for room in counts["locations"]) == len(numbers), words
    assert wards.cli("where", "wheelchair in the hall").startswith("None was last seen there")
    assert not wards.get("/v1/search", q="wheelchair in the office")["elsewhere"]
    nearest = wards.get("/v1/nearest", kind="wheelchair in the office", at=hour(2.4), **{"from": "room 212"})
    assert [thing["title"] for thing in nearest["items"]] == ["wheelchair 5"]
    assert wards.get("/v1/count", kind="office chair", at=hour(2.4))["locations"][0]["location"] == "hall"


def test_attribute_is_found_by_its_key_unless_it_says_no(wards):
    wards.cli("attributes", "obj_1", "in use=yes", "ward=B")
    wards.cli("attributes", "obj_2", "in use=no", "ward=C")
    assert clear_fits(wards, "in use") == clear_fits(wards, "wheelchair in use") == ["wheelchair 1"]
    assert clear_fits(wards, "wheelchair ward C") == ["wheelchair 2"]
    assert clear_fits(wards, "ward") == []


def test_command_answers_or_lists_the_candidates(labelled):
    assert labelled.cli("where", "red", "cup").startswith("Ann’s red mug: ")
    assert "kitchen" in labelled.cli("history", "chair 3")
    assert labelled.cli_json("where", "seat")["id"] == "obj_3"
    lines = labelled.cli("where", "mug").splitlines()
    assert (lines[0], len(lines)) == ("It may be one of these:", 3)
    labelled.cli("forget", "Ann’s red mug")
    assert "forgotten" in labelled.cli("where", "Ann’s red mug", expect=3)


def test_label_from_a_person_overrules_and_can_be_undone(labelled):
    assert 0.97 < labelled.get("/v1/objects/obj_3")["label_confidence"] < 1
    correction = labelled.cli_json("label", "obj_3", "wheelchair")["id"]
    assert [thing["title"] for thing in labelled.get("/v1/objects", label="wheelchair")["items"]] == ["wheelchair 3"]
    labelled.cli("undo", correction)
    assert labelled.get("/v1/objects/obj_3")["label"] == "chair"
    labelled.cli("label", "obj_3", "person")
    assert "person" in labelled.cli("where", "obj_3", expect=3)


def test_photograph_finds_its_object_without_a_model(daemon, visits, tmp_path):
    for index, files in enumerate(visits):
        daemon.put(index, pack(files))
    things = daemon.get("/v1/objects")["items"]
    assert len(things) > 2
    for thing in things:
        (tmp_path / "photo.jpg").write_bytes(daemon.get(thing["picture"]))
        best = daemon.cli_json("find", tmp_path / "photo.jpg")["items"][0]
        assert best["color"] == thing["color"]
    assert "cut short" in daemon.request("POST", "/v1/search", daemon.get(things[0]["picture"])[:-40])[1]["detail"]


def test_bad_questions_are_refused(daemon):
    assert "words" in daemon.request("GET", "/v1/search", q="?!")[1]["detail"]
    assert "the body" in daemon.request("POST", "/v1/search", b"no picture")[1]["detail"]
