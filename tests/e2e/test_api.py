import io
import json
import math
import re
import zipfile
from urllib.parse import quote

import jsonschema
import pytest
from harness import ROOT, hour, listing, pack


def test_answer_has_places_chances_and_the_last_sighting(site):
    answer = site.get("/v1/objects/Red%20mug/where", at=hour(10))
    assert answer["hypotheses"][0]["location"] == "office"
    assert answer["hypotheses"][0]["position"] == pytest.approx([12, 2, 0.5], abs=0.01)
    assert sum(answer["locations"].values()) + answer["gone"] == pytest.approx(1, abs=0.003)
    assert answer["last_seen"]["detection"] == site.get("/v1/sweeps/o9")["detections"][0]["id"]
    assert site.get(f"/v1/objects/{answer['id']}/where", at="2024-01-01T19:00:00+01:00") == answer
    assert site.get("/v1/where", at=hour(10), named="true")["items"] == [answer]


def test_earlier_times_are_history(site):
    assert site.get("/v1/objects/Red%20mug/where", at=hour(0))["locations"] == {"kitchen": 1}
    assert site.get("/v1/objects/Red%20mug/where", as_of=hour(2))["locations"]["kitchen"] > 0.9
    history = site.get("/v1/objects/Red%20mug/history")["items"]
    assert [(spell["location"], spell["sightings"]) for spell in history] == [("office", 3), ("kitchen", 1)]


def test_rooms_and_their_contents_take_one_request(site):
    rooms = site.get("/v1/locations", objects="true", at=hour(10))["items"]
    assert {room["name"]: [thing["name"] for thing in room["objects"]] for room in rooms} == {
        "kitchen": [None],
        "office": ["Red mug"],
    }


def test_events_can_be_polled(site):
    events = site.get("/v1/events", object="Red mug")["items"]
    assert (events[0]["type"], events[-1]["type"], events[-1]["from"]) == ("appeared", "jumped", "kitchen")
    assert site.get("/v1/events", after=events[-1]["id"])["items"] == []


@pytest.mark.parametrize("path", ["sweeps", "locations", "objects", "events", "objects/Red%20mug/history"])
def test_pages_add_up_to_the_list(site, path):
    pages = [site.get(f"/v1/{path}", limit=1)]
    while pages[-1]["next"]:
        pages.append(site.get(f"/v1/{path}", limit=1, cursor=pages[-1]["next"]))
    assert len(pages) > 1
    assert [item for page in pages for item in page["items"]] == site.get(f"/v1/{path}")["items"]


def test_lists_are_filtered(site):
    def ids(path, **query):
        return [item["name"] if path == "objects" else item["id"] for item in site.get(f"/v1/{path}", **query)["items"]]

    assert ids("sweeps", location="kitchen", since=hour(4), until=hour(6)) == ["k6", "k4"]
    assert ids("sweeps", robot="r2") == ["o9", "o7", "o5"]
    assert ids("sweeps", state="failed") == []
    assert ids("objects", named="false") == [None]
    assert ids("objects", location="office") == ["Red mug"]


def test_any_text_can_be_a_name(daemon):
    name = "Küche/2?x=%41&\"'; --\n<b>😀"
    daemon.call("PUT", f"/v1/locations/{quote(name, safe='')}", {"polygon": [[0, 0], [4, 0], [4, 4]]})
    daemon.name(name, daemon.put(quote(name, safe=""), listing(0, name, (3, 1, 5))))
    assert daemon.get(daemon.reply.headers["Location"] + "/where", at=hour(0))["locations"] == {name: 1}
    assert daemon.request("PUT", f"/v1/sweeps/{quote(name, safe='')}", listing(1, name))[0] == 409
    assert all(re.match(r"\d{4}-\d\d-\d\dT", line) for line in daemon.log.read_text().splitlines())


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "words"),
    [
        ("GET", "/v1/objects/red%20mgu", None, 404, 'did you mean "Red mug"'),
        ("GET", "/v1/sweep", None, 404, "/v1/sweeps"),
        ("GET", "/v1/where?at=2024-01-01T08:00:00", None, 400, "offset"),
        ("GET", "/v1/where?limit=1001", None, 400, "limit"),
        ("GET", "/v1/where?nmaed=true", None, 400, "nmaed"),
        ("GET", "/v1/sweeps?cursor=x", None, 400, "cursor"),
        ("GET", "/v1/objects/%ff", None, 400, "UTF-8"),
        ("DELETE", "/v1/status", None, 405, "GET"),
        ("PUT", "/v1/sweeps/k0", listing(0, "kitchen"), 409, "other content"),
        ("PUT", "/v1/sweeps/new", {**listing(9, "kitchen"), "map": "upstairs"}, 422, "upstairs"),
        (
            "PUT",
            "/v1/sweeps/new",
            {**listing(9, "attic"), "detections": [{"position": [1, 2]}]},
            422,
            "detections[0].position",
        ),
        ("PUT", "/v1/sweeps/new", b"", 400, "empty"),
        ("PUT", "/v1/sweeps/new", b"plain text" * 100, 400, "archive"),
        ("PUT", "/v1/locations/attic", {"polygon": [[0, 0], [1, 1]]}, 422, "polygon"),
        ("POST", "/v1/objects", {"name": "Cup", "detection": "det_99_99"}, 422, "det_99_99"),
        ("POST", "/v1/objects", {"name": "Red mug", "detection": "det_1_2"}, 409, "in use"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_request_names_its_cause_and_changes_nothing(site, method, path, body, status, words):
    before = site.get("/v1/status")
    got, problem = site.request(method, path, body)
    assert (got, site.reply.headers["Content-Type"]) == (status, "application/problem+json")
    assert words in problem["detail"]
    assert site.get("/v1/status") == before


def test_image_sweeps_give_detections_where_things_are(daemon, visits):
    for index, files in enumerate(visits):
        daemon.validate({"$ref": "#/components/schemas/Manifest"}, json.loads(files["sweep.json"]))
        daemon.put(index, pack(files))
    sweeps = [daemon.get(f"/v1/sweeps/{index}") for index in range(len(visits))]
    assert {found["source"] for sweep in sweeps for found in sweep["detections"]} >= {"forward", "backward"}
    for sweep in sweeps:
        for found in sweep["detections"]:
            assert min(math.dist(found["position"], true) for true in sweep["metadata"]["simulated"].values()) < 0.1
            points = daemon.get(f"/v1/detections/{found['id']}")["points"]
            assert math.dist([sum(axis) / len(points) for axis in zip(*points, strict=True)], found["position"]) < 0.2
            assert daemon.get(f"/v1/detections/{found['id']}/picture").startswith(b"\xff\xd8")


def test_same_sweep_in_another_archive_is_a_retry(daemon, visits):
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in visits[0].items():
            archive.writestr(f"Küche/{name}", data)
    assert daemon.request("PUT", "/v1/sweeps/a", pack(visits[0]))[0] == 202
    assert daemon.put("a", zipped.getvalue()) == daemon.put("a", pack(visits[0], "w:gz"))
    assert daemon.get("/v1/status")["sweeps"] == 1


def test_sweep_that_fails_later_says_why_and_the_queue_goes_on(daemon, visits):
    daemon.put("first", pack(visits[0]))
    failed = daemon.put("second", pack({**visits[1], "3.depth.png": visits[1]["3.depth.png"][:500]}))
    assert failed["state"] == "failed"
    assert "3.depth.png" in failed["warnings"][0]["detail"]
    assert daemon.put("third", pack(visits[2]))["state"] == "done"


def test_refused_archive_leaves_nothing_behind(daemon, visits):
    status, problem = daemon.request("PUT", "/v1/sweeps/a", pack(visits[0])[:400_001])
    assert (status, "archive" in problem["detail"]) == (400, True)
    assert [path for folder in ("tmp", "images") for path in (daemon.data / folder).iterdir()] == []
    assert daemon.get("/v1/locations")["items"] == []


def test_document_lists_exactly_what_is_served(site):
    """Replies are held to the document's schemas by every test; this one holds it to the routes and to the manual."""
    assert site.document["openapi"] == "3.1.0"
    for schema in site.document["components"]["schemas"].values():
        jsonschema.Draft202012Validator.check_schema(schema)
    examples = {"sweeps": "k0", "locations": "kitchen", "objects": "Red%20mug", "detections": "det_1_1"}
    site.call("PUT", "/v1/clips/1", {"location": "hall", "time": hour(9), "frames": [{"seconds": 0}]}, wait="true")
    site.call("PUT", "/v1/models/1", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    manual = (ROOT / "docs" / "api.md").read_text()
    for template, operations in site.document["paths"].items():
        path = re.sub(r"\{\w+\}", examples.get(f"{template}/".split("/")[2], "1"), template)
        assert site.request("TRACE", path)[0] == 405
        assert set(site.reply.headers["Allow"].lower().split(", ")) == set(operations)
        for method, operation in operations.items():
            assert f"`{method.upper()} {template}`" in manual
            names = [parameter["name"] for parameter in operation["parameters"] if parameter["in"] == "query"]
            assert site.request(method.upper(), path, bogus=1)[1]["detail"].endswith(", ".join(names) or "none")
        if "get" in operations and not template.endswith(
            ("picture", "cloud", "archive", "search-plan", "nearest", "search", "stream", "export", "shape", "mesh")
        ):
            site.get(path)
