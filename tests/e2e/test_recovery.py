"""The machine's faults are waited out, and damage costs only what is damaged."""

import resource
import sqlite3
from contextlib import closing

import pytest
from harness import box, clip_of, eventually, hour, listing, pack, run
from test_faults import outcome, with_injector


def edit(daemon, statement):
    daemon.kill()
    with closing(sqlite3.connect(daemon.data / "lastseen.db")) as database, database:
        database.create_function("flipped", 1, lambda value: value[:5] + bytes([value[5] ^ 1]) + value[6:])
        assert database.execute(statement).rowcount > 0
    daemon.start()


@pytest.fixture
def calm(start, visits):
    daemon = start()
    for index, files in enumerate(visits):
        daemon.put(index, pack(files))
    return outcome(daemon)


def test_sweeps_wait_while_there_are_no_descriptors(daemon, visits, calm):
    plan, env = with_injector(daemon)
    daemon.restart(env=env)
    daemon.put(0, pack(visits[0]))
    plan.write_text("blind 0")
    for index in (1, 2):
        daemon.call("PUT", f"/v1/sweeps/{index}", pack(visits[index]))
    assert eventually(lambda: "Input/output error" in (daemon.get("/v1/status")["fault"] or ""))
    usual = resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, (3, usual[1]))
    assert eventually(lambda: "Too many open files" in daemon.log.read_text())
    resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, usual)
    plan.unlink()
    assert outcome(daemon) == calm
    assert daemon.attention() == {}


def test_clip_waits_while_its_images_cannot_be_read(daemon, tmp_path):
    run("lastseen", "simulate", "--clip", "street", "--time", hour(0), "--output", tmp_path / "street")
    plan, env = with_injector(daemon)
    daemon.restart(env=env)
    plan.write_text("blind 0")
    daemon.call("PUT", "/v1/clips/a", next((tmp_path / "street").iterdir()).read_bytes())
    assert eventually(lambda: "fault" in daemon.attention())
    assert daemon.get("/v1/clips/a")["state"] == "queued"
    plan.unlink()
    daemon.settle()
    assert daemon.get("/v1/clips/a")["state"] == "done"


def test_sweep_that_went_without_a_file_is_processed_again_when_that_is_back(daemon, visits, calm, tmp_path):
    daemon.put(0, pack(visits[0]))
    daemon.restart()
    away = (daemon.data / "images/00000001.pack").rename(tmp_path / "away")
    assert "unreadable_image" in {warning["code"] for warning in daemon.put(1, pack(visits[1]))["warnings"]}
    assert 'sweep "1"' in daemon.attention()["unreadable_images"]["detail"]
    away.rename(daemon.data / "images/00000001.pack")
    daemon.put(2, pack(visits[2]))
    assert outcome(daemon) == calm
    assert daemon.attention() == {}


@pytest.mark.parametrize("remedy", ["retry", "send again", "rebuild"])
def test_failed_sweep_can_be_tried_again(daemon, visits, calm, remedy):
    daemon.put(0, pack(visits[0]))
    daemon.put(1, pack(visits[1]))
    sound = (path := daemon.data / "images/00000002.pack").read_bytes()
    path.write_bytes(bytes(len(sound)))
    daemon.restart()
    daemon.cli("rebuild")
    daemon.put(2, pack(visits[2]))
    assert 'sweep "1" failed' in daemon.attention()["failed_sweeps"]["detail"]
    assert "has been damaged" in daemon.cli("sweeps", "retry", expect=1, stream="stdout")
    if remedy == "send again":
        daemon.put(1, pack(visits[1]))
    else:
        path.write_bytes(sound)
        daemon.cli(*(["rebuild"] if remedy == "rebuild" else ["sweeps", "retry", "1"]))
    assert outcome(daemon) == calm
    assert daemon.attention() == {}
    assert "has not failed" in daemon.cli("sweeps", "retry", "1", expect=1)


def test_what_the_first_release_failed_in_tracking_is_counted_and_tried_again(site):
    site.call("PUT", "/v1/clips/c", clip_of(9.5, lambda i: [box("cart", 4, 0)]), wait="true")
    before = outcome(site)
    edit(site, "UPDATE sweeps SET stage = 3 WHERE id IN ('o5', 'clip:c')")
    assert site.get("/v1/status")["failed_sweeps"] == 2
    assert site.cli("sweeps", "retry") == "o5: done\nclip:c: done\n"
    assert outcome(site) == before


def test_failed_sweep_can_be_given_up(daemon, visits):
    daemon.put(0, pack(visits[0]))
    (daemon.data / "images/00000001.pack").unlink()
    daemon.restart()
    daemon.cli("rebuild")
    assert "is missing" in daemon.attention()["failed_sweeps"]["detail"]
    assert daemon.cli("sweeps", "discard", "0") == "0: discarded\n"
    assert daemon.attention() == {}


@pytest.mark.parametrize(
    ("table", "column", "condition"),
    [
        ("detections", "geometry", "sweep = 4"),
        ("stays", "feature", "id = 4"),
        ("sweeps", "coverage", "number = 4"),
        ("locations", "sight", "name = 'hall' OR name = 'office'"),
        ("corrections", "detail", "time IS NOT NULL"),
    ],
)
def test_flipped_bit_costs_only_its_own_value(site, table, column, condition):
    site.call("POST", "/v1/objects/Red%20mug/here", {"location": "office", "time": hour(8.5)})
    edit(site, f"UPDATE {table} SET {column} = flipped({column}) WHERE {condition}")
    assert site.put("late", listing(0.5, "office", (15, 4, 70)))["state"] == "done"
    assert {sweep["state"] for sweep in site.story(hour(10))[0]} == {"done"}
    assert site.get("/v1/objects/Red%20mug/where", at=hour(10))["locations"]["office"] > 0.9
    assert eventually(lambda: "damage" in site.attention())
    site.restart()
    assert "damage" in site.attention()


def test_sweep_that_fails_in_tracking_changes_nothing(start):
    story = {}
    for with_fault in (False, True):
        daemon = start()
        daemon.put("a", listing(0, "hall", (1, 1, 10)))
        if with_fault:
            daemon.name("Keys", daemon.put("b", listing(2, "hall", (2, 3, 10), (4, 4, 50))), 1)
            edit(daemon, "UPDATE statements SET box = flipped(box)")
        daemon.put("late", listing(1, "attic"))
        daemon.put("c", listing(3, "hall", (1, 1, 10)))
        story[with_fault] = [answer["hypotheses"] for answer in daemon.get("/v1/where", at=hour(4))["items"]]
    assert daemon.get("/v1/sweeps", state="failed")["items"][0]["id"] == "b"
    assert story[True] == story[False]


def test_sending_a_sweep_again_mends_its_images_and_what_went_without_them(daemon, visits, calm):
    daemon.put(0, pack(visits[0]))
    (daemon.data / "images/00000001.pack").write_bytes(b"cut off")
    daemon.restart()
    for index in (1, 2, 0):
        daemon.put(index, pack(visits[index]))
    assert outcome(daemon) == calm


def test_sealed_failure_does_not_keep_others_from_being_tried_again(site):
    site.put("newer", listing(24 * 9, "hall"))
    site.put("newest", listing(24 * 10, "hall"))
    edit(site, "UPDATE sweeps SET stage = 3 WHERE id IN ('o5', 'newer')")
    assert "is sealed" in site.cli("sweeps", "retry", expect=1)
    assert site.get("/v1/sweeps/newer")["state"] == "done"
