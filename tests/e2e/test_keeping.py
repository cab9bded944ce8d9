"""Backup, rebuilding, retention and erasing."""

import gzip
import os
import shutil
import sqlite3
import tempfile
import threading
from contextlib import closing
from pathlib import Path

import pytest
from harness import eventually, hour, listing, pack, resent, run

AT = hour(3000)


@pytest.fixture
def home(site, visits):
    """The site, with a room that a camera saw three times, and a named thing in it."""
    for index, files in enumerate(visits):
        sweep = site.put(f"b{index}", resent(files, location="bedroom", time=hour(10 + index)))
    site.name("Hearing aid", sweep)
    return site


def seal(daemon):
    for day in (20, 40):
        daemon.put(f"later{day}", listing(24 * day, "kitchen", (3, 3, -10)))


def test_backup_taken_during_uploads_restores_to_equal_answers(home, start, tmp_path):
    def keep_uploading():
        for index in range(40):
            home.put(f"more{index}", listing(20 + index, "office", (12, 2, 10)))

    uploads = threading.Thread(target=keep_uploading)
    uploads.start()
    home.cli("backup", tmp_path / "backup.tar")
    uploads.join()
    (tmp_path / "backup.tgz").write_bytes(gzip.compress((tmp_path / "backup.tar").read_bytes(), 1))

    restored = start()
    restored.kill()
    assert "not empty" in run("lastseen", "restore", tmp_path / "backup.tgz", "--data", restored.data, expect=1)
    shutil.rmtree(restored.data)
    assert "restored" in run("lastseen", "restore", tmp_path / "backup.tgz", "--data", restored.data)
    restored.start()
    for index in range(40):
        restored.put(f"more{index}", listing(20 + index, "office", (12, 2, 10)))
    assert restored.story(AT) == home.story(AT)
    assert restored.get("/v1/sweeps/b1/archive") == home.get("/v1/sweeps/b1/archive")


@pytest.mark.parametrize("kept", [100, 0.5, 0.98])
def test_backup_that_is_cut_off_is_refused(home, tmp_path, kept):
    whole = home.get("/v1/backup")
    (tmp_path / "cut.tar").write_bytes(whole[: kept if kept > 1 else int(len(whole) * kept) // 512 * 512])
    assert "cut off" in run("lastseen", "restore", tmp_path / "cut.tar", "--data", tmp_path / "new", expect=1)
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("sealed", [False, True])
def test_rebuild_keeps_answers_ids_and_names_and_sends_no_event(home, sealed):
    home.cli("here", "Red mug", "kitchen", "--at", hour(13))
    if sealed:
        seal(home)
    before = home.story(AT), home.get("/v1/events")
    assert home.cli("rebuild") == "Rebuilt.\n"
    assert (home.story(AT), home.get("/v1/events")) == before


def test_newer_format_is_refused_untouched(site):
    site.kill()
    with closing(sqlite3.connect(site.data / "lastseen.db")) as database:
        database.execute("PRAGMA user_version = 999")
    before = {path: path.read_bytes() for path in site.data.rglob("*") if path.is_file()}
    assert "upgrade lastseen" in run("lastseend", *site.arguments, expect=2)
    assert {path: path.read_bytes() for path in site.data.rglob("*") if path.is_file()} == before


@pytest.mark.parametrize("setting", ["retention.image_days=3", "retention.image_gb=0"])
def test_pruning_spares_what_is_needed_and_changes_no_answer(start, visits, setting):
    pruning, keeping = start("engine.horizon_days=1", setting), start("engine.horizon_days=1")
    for day in [*range(9), 9.5, 9]:
        for daemon in (pruning, keeping):
            daemon.put(day, resent(visits[int(day) % 3], time=hour(24 * day)))
    assert pruning.story(AT)[1] == keeping.story(AT)[1]
    images = [sweep["images"] for sweep in pruning.get("/v1/sweeps")["items"]]
    assert (images[:3], images[-3:]) == (["all"] * 3, ["pruned"] * 3)
    assert pruning.get("/v1/disk")["image_bytes"] == sum(f.stat().st_size for f in (pruning.data / "images").iterdir())
    assert pruning.request("GET", "/v1/sweeps/0/picture")[0] == 410
    assert not any(sweep["warnings"] for sweep in pruning.story(AT)[0])
    for thing in pruning.get("/v1/objects")["items"]:
        assert pruning.get(pruning.get(f"/v1/objects/{thing['id']}/history")["items"][-1]["picture"])


@pytest.mark.parametrize("from_the_start", [True, False])
def test_private_location_keeps_no_colour_frame(daemon, visits, from_the_start):
    if from_the_start:
        daemon.cli("locations", "privacy", "bedroom", "--color", "discard", "--new")
    for index in (0, 2):
        daemon.put(index, resent(visits[index], location="bedroom"))
    daemon.cli("locations", "privacy", "bedroom", "--color", "discard")
    assert not any(daemon.holds(data[1000:1100]) for name, data in visits[2].items() if name.endswith(".jpg"))
    assert daemon.holds(visits[2]["3.depth.png"])
    # Without a model, anything as large as a face may be one.
    for _ in range(2):
        things = [thing for thing in daemon.get("/v1/objects")["items"] if max(thing["size"]) > 0.15]
        assert things
        assert not any(thing["picture"] for thing in things)
        daemon.cli("rebuild")
    assert daemon.put(1, resent(visits[1], location="bedroom"))["warnings"] == []
    assert "All is sound" in run("lastseen", "verify", "--data", daemon.data)


@pytest.mark.parametrize("sealed", [False, True])
def test_erased_sweep_is_gone_and_names_outlast_it(home, visits, sealed):
    if sealed:
        seal(home)
    assert "--yes" in home.cli("erase", "sweep", "b1", expect=2)
    for sweep in ("b1", "k0"):
        home.cli("erase", "sweep", sweep, "--yes")
    assert not home.holds(visits[1]["3.depth.png"][500:600])
    assert home.request("GET", "/v1/sweeps/b1")[0] == home.request("PUT", "/v1/sweeps/b1", pack(visits[1]))[0] == 410
    assert home.get("/v1/status")["sweeps"] == len(home.story(AT)[0])
    assert home.get("/v1/objects/Red%20mug")["last_seen"]["location"] == "office"
    assert home.get("/v1/objects/Hearing%20aid")["last_seen"]["location"] == "bedroom"
    assert home.put("b3", resent(visits[0], location="bedroom", time=hour(2000)))["warnings"] == []
    assert "All is sound" in run("lastseen", "verify", "--data", home.data)


@pytest.mark.parametrize("sealed", [False, True])
def test_erased_object_leaves_no_trace_and_is_not_found_again(home, visits, sealed):
    if sealed:
        seal(home)
    thing = home.get("/v1/objects/Hearing%20aid")
    picture = home.get(thing["picture"])
    others = {other["id"] for other in home.get("/v1/objects")["items"]} - {thing["id"]}
    assert home.holds(picture[-100:])
    home.cli("erase", "object", "Hearing aid", "--yes")
    assert not home.holds(b"Hearing aid")
    assert not home.holds(picture[-100:])
    home.cli("rebuild")
    home.put("b3", resent(visits[2], location="bedroom", time=hour(2000)))
    assert {other["id"] for other in home.get("/v1/objects")["items"]} == others
    assert thing["id"] not in {event["object"] for event in home.get("/v1/events")["items"]}


def test_erased_location_takes_all_that_was_seen_only_there(home, visits):
    home.cli("here", "Red mug", "bedroom", "--at", hour(13))
    home.cli("rules", "add", "unseen", "--location", "bedroom", "--unswept", "1d")
    assert eventually(lambda: home.get("/v1/events", type="alert")["items"])
    home.cli("erase", "location", "bedroom", "--yes")
    assert not home.holds(b"bedroom")
    assert not home.holds(b"Hearing aid")
    assert list((home.data / "images").iterdir()) == []
    assert {thing["name"] for thing in home.get("/v1/objects")["items"]} == {"Red mug", None}
    assert home.get("/v1/events")["items"]
    assert home.request("PUT", "/v1/sweeps/b0", pack(visits[0]))[0] == 410
    assert home.put("anew", resent(visits[0], location="bedroom", time=hour(20)))["state"] == "done"


@pytest.fixture
def pair(daemon):
    for hours in range(5):
        daemon.put(f"a{hours}", listing(hours, "hall", (1, 1, 10), (3, 3, -10)))
    return daemon


def test_corrections_and_rules_outlast_the_sweeps_that_they_referred_to(pair):
    pair.cli("rules", "add", "watch", "--object", "obj_1", "--location", "hall")
    pair.cli("rename", "obj_1", "Alpha")
    pair.cli("forget", "obj_2")
    for sweep in ("a0", "a4"):
        pair.call("DELETE", f"/v1/sweeps/{sweep}")
    assert [thing["name"] for thing in pair.get("/v1/objects")["items"]] == ["Alpha"]
    assert pair.get("/v1/rules")["items"][0]["title"] == "Alpha"
    pair.call("DELETE", "/v1/objects/Alpha")
    assert pair.get("/v1/rules")["items"] == pair.get("/v1/objects")["items"] == []


def test_erasing_an_object_spares_what_was_split_from_it_and_drops_undone_names(pair):
    pair.cli("name", "det_1_1", "Mrs Smith's")
    pair.cli("undo", 1)
    pair.cli("name", "det_1_1", "Alpha")
    pair.cli("split", "Alpha", "det_4_7", "--name", "Bravo")
    pair.call("DELETE", "/v1/objects/Alpha")
    assert pair.get("/v1/objects/Bravo")["last_seen"]["time"] >= hour(3)
    assert not pair.holds(b"Alpha")
    assert not pair.holds(b"Mrs Smith")


@pytest.mark.parametrize("erased", [["b0"], ["b0", "b1"]])
def test_things_outlast_the_sweep_that_they_stood_out_against(daemon, visits, erased):
    for index, visit in enumerate([0, 1, 1, 1]):
        sweep = daemon.put(f"b{index}", resent(visits[visit], time=hour(index)))
    daemon.name("Wheelchair", sweep)
    daemon.cli("rules", "add", "gone", "--object", "Wheelchair", "--location", sweep["location"])
    before = [thing["position"] for thing in sweep["detections"]]
    for name in erased:
        daemon.cli("erase", "sweep", name, "--yes")
    daemon.cli("rebuild")
    after = daemon.get("/v1/sweeps/b3")["detections"]
    assert [thing["position"] for thing in after] == [pytest.approx(position, abs=0.1) for position in before]
    assert daemon.get("/v1/objects/Wheelchair")["id"] == after[0]["object"]
    assert [rule["name"] for rule in daemon.get("/v1/rules")["items"]] == ["gone"]


def test_rebuild_keeps_sightings_whose_images_are_pruned(start, visits):
    daemon = start("engine.horizon_days=1", "retention.image_days=35")
    for day in range(0, 60, 10):
        daemon.put(day, resent(visits[0], time=hour(24 * day)))
    daemon.put(60, resent(visits[1], time=hour(24 * 60)))
    oldest = daemon.get("/v1/sweeps/20")
    assert oldest["images"] == "pruned"
    assert oldest["detections"]
    before = daemon.story(AT)
    daemon.cli("rebuild")
    assert daemon.story(AT) == before


def test_restored_daemon_uses_no_event_id_again(site, start, tmp_path):
    site.cli("backup", tmp_path / "backup.tar")
    known = site.get("/v1/events")["items"]
    restored = start()
    restored.kill()
    shutil.rmtree(restored.data)
    run("lastseen", "restore", tmp_path / "backup.tar", "--data", restored.data)
    restored.start()
    for daemon, room in ((site, "attic"), (restored, "cellar")):
        daemon.name("Lamp", daemon.put("new", listing(20, room, (30, 30, 50))))
    ours, theirs = ({event["id"] for event in each.get("/v1/events")["items"]} for each in (site, restored))
    assert ours & theirs == {event["id"] for event in known} < theirs


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another user")
def test_root_works_on_a_folder_as_its_owner(site, tmp_path):
    site.cli("backup", tmp_path / "backup.tar")
    with tempfile.TemporaryDirectory() as home:
        os.chown(home, 65534, 65534)
        run("lastseen", "restore", tmp_path / "backup.tar", "--data", f"{home}/data")
        run("lastseen", "tokens", "add", "me", "--rights", "admin", "--data", f"{home}/data")
        assert "All is sound" in run("lastseen", "verify", "--data", f"{home}/data")
        assert {path.stat().st_uid for path in Path(home).rglob("*")} == {65534}


def test_slip_in_a_bedrooms_name_is_refused(site):
    assert '"kitchen"' in site.cli("locations", "privacy", "Kitchen", "--color", "discard", "--new", expect=1)
    site.cli("locations", "privacy", "kitchen", "--color", "discard")
    assert [line.split()[0] for line in site.cli("locations").splitlines() if "discarded" in line] == ["kitchen"]


def test_what_was_pointed_at_outlasts_that_sweep(daemon, visits):
    for hours in range(3):
        sweep = daemon.put(hours, resent(visits[0], time=hour(hours)))
    box = {"position": max(sweep["metadata"]["simulated"].values(), key=lambda at: at[2]), "size": [0.3, 0.3, 0.3]}
    daemon.call("POST", "/v1/objects", {"name": "AED", "sweep": "1", **box})
    daemon.call("DELETE", "/v1/sweeps/1")
    assert daemon.get("/v1/objects/AED")["last_seen"]["time"] == hour(2)


def test_erased_bedroom_still_discards_colour_and_a_merged_part_is_refused(pair):
    pair.cli("locations", "privacy", "hall", "--color", "discard")
    pair.put("b", listing(6, "nook"))
    pair.cli("locations", "merge", "nook", "hall")
    assert "merged into" in pair.cli("erase", "location", "nook", "--yes", expect=1)
    pair.cli("erase", "location", "hall", "--yes")
    assert (pair.get("/v1/status")["sweeps"], pair.get("/v1/locations/hall")["keep_color"]) == (0, False)
