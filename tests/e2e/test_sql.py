"""The views of docs/sql.md say what the API says."""

import re
import sqlite3
from contextlib import closing

import pytest
from harness import ROOT, hour, listing

MANUAL = (ROOT / "docs/sql.md").read_text()


def ask(daemon, script):
    with closing(sqlite3.connect(f"file:{daemon.data}/lastseen.db?mode=ro", uri=True)) as database:
        database.row_factory = sqlite3.Row
        return [dict(row) for statement in script.split(";") for row in database.execute(statement)]


def assert_views_match_api(daemon):
    objects = ask(daemon, "SELECT * FROM v_objects")
    listed = daemon.get("/v1/objects")["items"]
    assert {(row["object"], row["title"]) for row in objects} == {(each["id"], each["title"]) for each in listed}
    for row in objects:
        answer, own = daemon.get(f"/v1/objects/{row['object']}/where", at=row["as_of"]), f"object = '{row['object']}'"
        chances = ask(daemon, f"SELECT * FROM v_object_locations WHERE {own}")
        assert {each["location"]: each["probability"] for each in chances} == pytest.approx(
            answer["locations"], abs=0.02
        )
        (best,) = ask(daemon, f"SELECT * FROM v_hypotheses WHERE {own} AND rank = 1")
        assert [best[axis] for axis in "xyz"] == pytest.approx(answer["hypotheses"][0]["position"], abs=1e-4)
        assert row["last_seen"] == answer["last_seen"]["time"]
    detections = {row["detection"]: row for row in ask(daemon, "SELECT * FROM v_detections")}
    for sweep in daemon.get("/v1/sweeps")["items"]:
        for found in daemon.get(f"/v1/sweeps/{sweep['id']}")["detections"]:
            row = detections.pop(found["id"])
            assert (row["object"], row["source"], row["location"]) == (
                found["object"],
                found["source"],
                sweep["location"],
            )
            assert [row[axis] for axis in "xyz"] == pytest.approx(found["position"], abs=1e-4)
    assert not detections
    fields = ("type", "time", "title", "location")
    assert ask(daemon, f"SELECT {', '.join(fields)} FROM v_events ORDER BY event") == [
        {field: event[field] for field in fields} | {"time": event["time"][:19] + "Z"}
        for event in daemon.get("/v1/events")["items"]
    ]


def test_views_follow_sweeps_corrections_maps_and_erasure(site):
    other = site.get("/v1/objects", named="false")["items"][0]["id"]
    turn = {"matrix": [[0, -1, 0, 5], [1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]}
    for method, path, body in (
        ("PUT", "/v1/sweeps/late?wait=true", listing(5, "hall", (20, 1, 30))),
        ("POST", "/v1/objects/Red%20mug/rename", {"name": "Cup"}),
        ("POST", f"/v1/objects/{other}/forget", {}),
        ("POST", "/v1/locations/hall/merge", {"into": "office"}),
        ("POST", "/v1/map-moves", {"from": "map", "to": "new", "transform": turn}),
        ("POST", "/v1/rebuild", None),
        ("DELETE", "/v1/objects/Cup", None),
    ):
        assert_views_match_api(site)
        site.call(method, path, body)
    site.restart()
    assert_views_match_api(site)


def test_looking_elsewhere_lowers_a_missing_thing_there(daemon):
    daemon.put("hall", listing(0, "hall"))
    daemon.name("Mug", daemon.put("k1", listing(1, "kitchen", (1, 1, 10))))
    for hours in (5, 9, 13):
        daemon.put(f"k{hours}", listing(hours, "kitchen"))
    in_hall = "SELECT total(probability) AS chance FROM v_object_locations WHERE location = 'hall'"
    assert ask(daemon, in_hall)[0]["chance"] > 0.3
    daemon.put("hall-again", listing(14, "hall"))
    assert ask(daemon, in_hall)[0]["chance"] < 0.2


def test_views_have_the_columns_of_the_manual(daemon):
    views = re.findall(r"^\| `(v_\w+)` \|.*\| (.*) \|$", MANUAL, re.M)
    assert {name for name, _ in views} == {
        row["name"] for row in ask(daemon, "SELECT name FROM sqlite_schema WHERE name GLOB 'v_*'")
    }
    for view, columns in views:
        assert [row["name"] for row in ask(daemon, f"PRAGMA table_info({view})")] == re.findall(r"\w+", columns)


def test_examples_of_the_manual(site, tmp_path, monkeypatch):
    for hours in (12, 14, 16):
        site.put(f"k{hours}", listing(hours, "kitchen"))
        site.put(f"o{hours + 1}", listing(hours + 1, "office", (12, 2, 10)))
    monkeypatch.chdir(tmp_path)
    with closing(sqlite3.connect("register.db")) as register:
        register.executescript("CREATE TABLE assets (name, room); INSERT INTO assets VALUES ('Red mug', 'kitchen')")
    missing, things, usual, astray = (ask(site, script) for script in re.findall(r"```sql\n(.*?)```", MANUAL, re.S))
    assert site.get("/v1/objects", named="false")["items"][0]["title"] in {row["title"] for row in missing}
    assert {"location": "office", "things": 1} in things
    assert usual == [{"location": "office", "sightings": 6}, {"location": "kitchen", "sightings": 1}]
    assert astray == [{"name": "Red mug", "room": "kitchen", "location": "office"}]
    assert ask(site, "SELECT as_of FROM v_objects WHERE name = 'Red mug'") == [{"as_of": hour(17)}]
