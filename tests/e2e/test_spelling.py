"""Names that look the same are the same."""

import sqlite3
import unicodedata
from contextlib import closing
from urllib.parse import quote

import pytest
from harness import hour, listing

COMPOSED, DECOMPOSED = (unicodedata.normalize(form, "Café 1") for form in ("NFC", "NFD"))
LOOK_ALIKES = [DECOMPOSED, "Café  1", "Café\u00a01", " Café 1 ", "\ufeffCaf\u200bé 1"]


@pytest.mark.parametrize("other", LOOK_ALIKES)
def test_one_location_and_one_name(daemon, other):
    daemon.name(other, daemon.put("a", listing(0, other, (1, 1, 10))))
    second = daemon.put("b", listing(1, COMPOSED, (1, 1, 10), (3, 3, -10)))
    assert len(daemon.get("/v1/locations")["items"]) == 1
    assert len(daemon.get("/v1/sweeps", location=COMPOSED)["items"]) == 2
    assert daemon.get(f"/v1/objects/{quote(COMPOSED)}")["name"] == other
    assert (
        daemon.request("POST", "/v1/objects", {"name": COMPOSED, "detection": second["detections"][1]["id"]})[0] == 409
    )
    daemon.call("POST", f"/v1/objects/{quote(other)}/rename", {"name": COMPOSED})
    assert daemon.get(f"/v1/objects/{quote(other)}")["name"] == COMPOSED


def test_two_that_were_stored_apart_each_keep_resolving(daemon):
    for index, name in enumerate((COMPOSED, "other")):
        daemon.name(name, daemon.put(index, listing(index, name, (10 * index, 1, 30 * index))))
    daemon.kill()
    with closing(sqlite3.connect(daemon.data / "lastseen.db")) as database, database:
        database.execute("UPDATE locations SET name = ? WHERE name = 'other'", (DECOMPOSED,))
        database.execute("UPDATE names SET name = ?, look = ? WHERE name = 'other'", (DECOMPOSED, COMPOSED))
    daemon.start()
    for name in (COMPOSED, DECOMPOSED):
        assert daemon.put(name.encode().hex(), listing(5, name))["location"] == name
        assert daemon.get(f"/v1/objects/{quote(name)}")["name"] == name


def test_rows_of_one_moment_are_one_sweep(daemon, tmp_path):
    rows = "".join(f"{hour(0)},{name},{x},1,1\n" for x, name in enumerate((COMPOSED, DECOMPOSED)))
    (tmp_path / "seen.csv").write_text("time,location,x,y,z\n" + rows, encoding="utf-8")
    daemon.cli("import", tmp_path / "seen.csv")
    assert [sweep["detection_count"] for sweep in daemon.get("/v1/sweeps")["items"]] == [2]


@pytest.mark.parametrize("name", ["\u200b", " obj_1", "obj\u200b_1"])
def test_name_that_looks_like_nothing_or_like_an_id_is_refused(site, name):
    assert site.request("POST", "/v1/objects/Red%20mug/rename", {"name": name})[0] == 422
