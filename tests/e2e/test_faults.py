"""Every step of writing goes wrong once. See tests/faults/injector.cpp."""

import http.client
import itertools
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing, suppress

import pytest
from harness import BIN, box, clip_of, eventually, hour, listing, pack, resent, run, unpack

AT = hour(2000)


def with_injector(daemon):
    plan = daemon.log.with_name("plan")
    variables = {"LD_PRELOAD": BIN / "lastseen-faults.so", "FAULT_FOLDER": daemon.data, "FAULT_PLAN": plan}
    return plan, {**os.environ, **{name: str(value) for name, value in variables.items()}}


def outcome(daemon):
    sweeps, answers, _ = daemon.story(AT)
    return (
        [
            (s["id"], s["state"], s["images"], [(d["position"], d["probability"]) for d in s["detections"]])
            for s in sweeps
        ],
        sorted(str((answer["name"], answer["hypotheses"])) for answer in answers),
        len(list((daemon.data / "images").iterdir())),
    )


def upload(daemon, visits):
    daemon.put("first", pack(visits[0]))
    return pack(visits[1])


def replay(daemon, visits):
    daemon.name("Mug", daemon.put("k0", listing(0, "kitchen", (1, 1, 10))))
    for hours in (2, 4, 6):
        daemon.put(f"k{hours}", listing(hours, "kitchen"))
    return listing(1, "office", (12, 2, 10))


def prune(daemon, visits):
    for day in (0, 1, 2, 20, 21):
        daemon.put(f"day{day}", resent(visits[0], time=hour(24 * day)))
    return listing(24 * 60, "office")


def clip(daemon, visits):
    daemon.put("k0", listing(0, "hall", (1, 1, 10)))
    return clip_of(1, lambda i: [box("cart", 4, 0)])


def go_through_every_step(daemon, action, body, tmp_path):
    """Returns the number of steps."""
    plan, env = with_injector(daemon)
    path = "/v1/clips/new" if isinstance(body, dict) and "frames" in body else "/v1/sweeps/new"
    daemon.process.terminate()
    daemon.process.wait()
    shutil.copytree(daemon.data, tmp_path / "before")
    daemon.restart()
    daemon.call("PUT", path, body)
    expected = outcome(daemon)
    for step in itertools.count(1):
        daemon.kill()
        shutil.rmtree(daemon.data)
        shutil.copytree(tmp_path / "before", daemon.data)
        daemon.log.write_text("")
        daemon.start(env=env)
        plan.write_text(f"{action} {step}")
        status, reply, fault = None, None, None
        with suppress(OSError, http.client.HTTPException):
            status, reply = daemon.request("PUT", path, body)
            assert eventually(lambda: (now := daemon.get("/v1/status"))["fault"] or not now["pending"])
            fault = daemon.get("/v1/status")["fault"]
        plan.unlink()
        if "fault injected" not in daemon.log.read_text():
            assert outcome(daemon) == expected
            return step - 1
        for cause in filter(None, [fault, status == 500 and reply["detail"]]):
            assert any(words in cause for words in ("is full", "No space left", "I/O error", "Input/output error")), (
                step
            )
        if action == "kill" or step % 2:
            daemon.restart()
        if status == 202:
            daemon.get(path)
        daemon.call("PUT", path, body)
        assert eventually(lambda: outcome(daemon) == expected), step  # Pruning after a start is not pending work.
        assert eventually(lambda: daemon.request("GET", "/readyz")[0] == 200)


@pytest.mark.parametrize(
    ("scenario", "action"),
    [
        (upload, "kill"),
        (upload, "fail"),
        (replay, "kill"),
        (replay, "full"),
        (prune, "kill"),
        (clip, "kill"),
        (clip, "full"),
    ],
)
def test_nothing_acknowledged_is_lost(daemon, visits, tmp_path, scenario, action):
    assert go_through_every_step(daemon, action, scenario(daemon, visits), tmp_path) >= 6
    assert ("pruned" in {sweep["images"] for sweep in daemon.get("/v1/sweeps")["items"]}) == (scenario is prune)
    assert "All is sound" in run("lastseen", "verify", "--data", daemon.data)


def test_disk_that_has_room_but_takes_no_write_is_a_fault_until_it_does(daemon):
    plan, env = with_injector(daemon)
    daemon.restart(env=env)
    plan.write_text("full 1")
    assert daemon.request("PUT", "/v1/sweeps/a", listing(0, "hall"))[0] == 500
    assert eventually(lambda: daemon.get("/v1/status")["fault"])
    assert daemon.get("/v1/status")["fault"] == f"nothing can be stored in {daemon.data}: No space left on device"
    assert daemon.request("GET", "/readyz")[0] == 503
    plan.unlink()
    assert eventually(lambda: not daemon.get("/v1/status")["attention"])


def test_migration_can_be_killed_at_any_step(daemon):
    """An empty folder is format 0."""
    plan, env = with_injector(daemon)
    for step in itertools.count(1):
        daemon.kill()
        shutil.rmtree(daemon.data)
        plan.write_text(f"kill {step}")
        with subprocess.Popen([BIN / "lastseend", *daemon.arguments], env=env, stdout=subprocess.PIPE) as doomed:
            survived = doomed.stdout.readline()
            doomed.kill()
        daemon.start()
        assert daemon.put("a", listing(0, "hall"))["state"] == "done"
        if survived:
            break
    assert step > 6


def test_sweep_that_crashes_processing_is_set_aside(daemon, visits):
    plan, env = with_injector(daemon)
    daemon.restart(env=env)
    daemon.put("first", pack(visits[0]))
    plan.write_text("crash 2")
    with suppress(OSError, http.client.HTTPException):
        daemon.call("PUT", "/v1/sweeps/poison", pack(visits[1]))
    assert daemon.process.wait(60) == -11
    run("lastseend", *daemon.arguments, env=env, expect=-11)
    daemon.restart(env=env)
    assert [warning["code"] for warning in daemon.get("/v1/sweeps/poison")["warnings"]] == ["crashed"]
    assert daemon.put("third", pack(visits[2]))["detections"]


def test_sweep_that_crashes_the_work_on_shapes_is_left_out_of_them(daemon, visits):
    plan, env = with_injector(daemon)
    usual = daemon.arguments
    daemon.arguments = [*usual, "--set", "engine.shapes_unasked=false"]
    daemon.restart()
    for index in (0, 1):
        daemon.put(f"visit{index}", pack(visits[index]))
    daemon.kill()
    daemon.arguments = usual
    plan.write_text("crash 2")
    for _ in range(2):
        run("lastseend", *usual, env=env, expect=-11)
    daemon.start(env=env)
    assert eventually(lambda: 'views from sweep "visit1"' in daemon.log.read_text())
    assert daemon.get("/v1/sweeps/visit1")["state"] == "done"


def test_clip_that_crashes_processing_is_set_aside_and_no_sweep_with_it(daemon, visits, tmp_path):
    run("lastseen", "simulate", "--clip", "street", "--time", hour(0), "--output", tmp_path / "street")
    plan, env = with_injector(daemon)
    daemon.restart(env=env)
    bodies = [pack(files) for files in visits]
    poison = pack(unpack(next((tmp_path / "street").iterdir())))
    plan.write_text(f"crash {len(bodies) + 1}")
    for index, body in enumerate(bodies):
        daemon.call("PUT", f"/v1/sweeps/{index}", body)
    with suppress(OSError, http.client.HTTPException):
        daemon.call("PUT", "/v1/clips/poison", poison)
    assert daemon.process.wait(60) == -11
    for _ in range(4):
        run("lastseend", *daemon.arguments, env=env, expect=-11)
    daemon.restart(env=env)
    daemon.settle()
    assert [warning["code"] for warning in daemon.get("/v1/clips/poison")["warnings"]] == ["crashed"]
    assert {daemon.get(f"/v1/sweeps/{index}")["state"] for index in range(len(bodies))} == {"done"}


def test_damaged_image_is_named_and_the_location_goes_on(daemon, visits):
    daemon.put("first", pack(visits[0]))
    daemon.kill()
    path = daemon.data / "images" / "00000001.pack"
    image = visits[0]["3.depth.png"]
    path.write_bytes(path.read_bytes().replace(image, image[:900] + bytes([image[900] ^ 1]) + image[901:]))
    assert '"3.depth.png" has been damaged' in run(
        "lastseen", "verify", "--data", daemon.data, expect=1, stream="stdout"
    )
    daemon.start()
    second = daemon.put("second", pack(visits[1]))
    assert second["detections"]
    assert "3.depth.png" in second["warnings"][0]["detail"]


def damage(daemon, table, column, condition):
    daemon.kill()
    with closing(sqlite3.connect(daemon.data / "lastseen.db")) as database, database:
        for row, value in database.execute(f"SELECT rowid, {column} FROM {table} WHERE {condition}").fetchall():
            database.execute(f"UPDATE {table} SET {column} = ? WHERE rowid = ?", (value[:9] + b"?" + value[10:], row))
    assert f"{table}.{column}" in run("lastseen", "verify", "--data", daemon.data, expect=1, stream="stdout")
    daemon.start()


def test_damaged_belief_is_rebuilt_at_the_start(site):
    before, events = site.story(AT), site.get("/v1/events")
    damage(site, "belief_versions", "value", "id = (SELECT max(version) FROM belief)")
    assert (site.story(AT), site.get("/v1/events")) == (before, events)
    assert "checkpoint of the tracker is damaged" in site.log.read_text()
    assert "All is sound" in run("lastseen", "verify", "--data", site.data)


def test_damaged_checkpoint_is_rebuilt_when_a_late_sweep_needs_it(site):
    damage(site, "belief_versions", "value", "value IS NOT NULL AND id NOT IN (SELECT version FROM belief)")
    assert site.put("late", listing(4.5, "hall"))["state"] == "done"
    assert site.get("/v1/objects/Red%20mug/where", at=hour(10))["locations"]["office"] > 0.9
    assert "checkpoint of the tracker is damaged" in site.log.read_text()


@pytest.mark.parametrize("later", [5, 2000])
def test_damaged_memory_does_not_stop_its_location(daemon, visits, later):
    for index in (0, 1):
        daemon.put(index, pack(visits[index]))
    daemon.put("elsewhere", listing(later, "hall"))
    damage(daemon, "memories", "memory", "sweep = 2")
    sweep = daemon.put(2, resent(visits[2], time=hour(later)))
    assert sweep["state"] == "done"
    assert "damaged" in sweep["warnings"][0]["detail"] if later == 2000 else sweep["detections"]
