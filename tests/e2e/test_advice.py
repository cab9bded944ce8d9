import math

import pytest
from harness import hour, listing


@pytest.fixture
def rooms(daemon):
    """A mug in the middle one of three rooms in a row."""
    for index, name in enumerate(("west", "middle", "east")):
        left = 100 * index
        daemon.call("PUT", f"/v1/locations/{name}", {"polygon": [[left, 0], [left + 4, 0], [left + 4, 5], [left, 5]]})
        sweep = daemon.put(name, listing(0, name, *([(101, 2, 10)] if name == "middle" else [])))
        if sweep["detections"]:
            daemon.name("mug", sweep)
    return daemon


def test_search_starts_at_the_likeliest_room_unless_another_is_on_the_way(rooms):
    def order(hours, start):
        plan = rooms.get("/v1/objects/mug/search-plan", at=hour(hours), **{"from": start})
        return [stop["location"] for stop in plan["stops"]]

    assert order(1, "east")[0] == "middle"
    assert order(500, "east") == ["east", "middle", "west"]
    assert order(500, "west") == ["west", "middle", "east"]
    assert rooms.request("GET", "/v1/objects/mug/search-plan", x=1)[0] == 400
    assert rooms.cli("plan", "mug", "--position", "0,0", "--at", hour(1)).splitlines()[1].startswith("middle")


def test_sweep_lowers_what_another_would_teach(rooms):
    def bits():
        return {hint["location"]: hint["bits"] for hint in rooms.get("/v1/patrol-hints", at=hour(100))["hints"]}

    before = bits()
    assert next(iter(before)) == "middle"
    rooms.put("again", listing(100, "east"))
    assert bits()["east"] < before["east"] / 4
    assert rooms.cli("patrol", "--at", hour(100)).splitlines()[-1].startswith("east")


def test_grid_holds_the_answer_and_peaks_where_it_was_seen(rooms, tmp_path):
    answer = rooms.get("/v1/objects/mug/where", at=hour(48))
    grid = rooms.get("/v1/objects/mug/grid", at=hour(48))
    (left, bottom), side = grid["origin"], grid["cell"]
    cells = {
        (left + side * (u + 0.5), bottom + side * (v + 0.5)): chance
        for v, row in enumerate(grid["rows"])
        for u, chance in enumerate(row)
    }
    assert sum(cells.values()) == pytest.approx(1 - answer["gone"], abs=0.003)
    assert sum(chance for (x, _), chance in cells.items() if x < 50) == pytest.approx(
        answer["locations"]["west"], abs=0.001
    )
    assert math.dist(max(cells, key=cells.get), (101, 2)) < side
    rooms.cli("grid", "mug", "--output", tmp_path / "mug.png")
    assert (tmp_path / "mug.png").read_bytes().startswith(b"\x89PNG")
    assert "attic" in rooms.cli("grid", "mug", "--map", "attic", expect=3)
