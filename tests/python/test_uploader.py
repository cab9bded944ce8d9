import os
import subprocess
import sys
import threading
from pathlib import Path

import lastseen
import pytest
from front import HANG_UP, LOSE_REPLY
from lastseen import _uploader
from scene import CAMERA, hour, listing, looking, render, visit

PROBLEM = {"Content-Type": "application/problem+json"}


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(_uploader, "_FIRST_PAUSE_S", 0.01)


@pytest.fixture
def spool(tmp_path):
    return tmp_path / "spool"


def stored(client):
    return sorted(sweep["id"] for sweep in client.sweeps())


def test_sweeps_made_offline_go_in_the_order_that_they_were_made_after_a_restart(front, spool):
    front.online = False
    with lastseen.Uploader(spool, lastseen.Client(front.url)) as uploader:
        uploader.put(visit(5, id="c"))
        uploader.put(listing(1, id="a"))
    with lastseen.Uploader(spool, lastseen.Client(front.url)) as uploader:
        uploader.put(listing(3, id="b"))
        assert not uploader.flush(0)
        assert uploader.pending() == ["c", "a", "b"]
    front.online, front.requests = True, []
    with lastseen.Uploader(spool, lastseen.Client(front.url)) as uploader:
        assert uploader.flush()
    assert front.uploads() == ["c", "a", "b"]
    assert [path.name for path in spool.rglob("*") if path.is_file()] == ["lock"]


@pytest.mark.parametrize(
    "trouble",
    [
        HANG_UP,
        LOSE_REPLY,
        (200, {"Content-Type": "text/html"}, b"<h1>Sign in to our Wi-Fi</h1>"),
        (200, {"Content-Type": "application/json"}, b'{"captive": true}'),
        (400, {"Content-Type": "text/html"}, b"A proxy's own complaint"),
        (401, PROBLEM, b'{"detail": "the token is wrong"}'),
        (500, PROBLEM, b'{"detail": "the disk is full"}'),
        (503, {"Retry-After": "0"}, b""),
    ],
)
def test_passing_trouble_is_retried_unasked_and_stores_the_sweep_once(front, client, spool, trouble):
    front.script, done = [trouble, trouble], threading.Event()
    with lastseen.Uploader(spool, lastseen.Client(front.url), on_stored=lambda _: done.set()) as uploader:
        uploader.put(listing(0, id="a"))
        assert done.wait(60)
    assert (front.uploads(), stored(client)) == (["a"] * 3, ["a"])


def test_refused_sweep_is_kept_with_the_reason_and_blocks_nothing(start, client, spool, caplog):
    small, told = lastseen.Client(start("limits.frames=2").url), []
    with lastseen.Uploader(spool, small, on_refused=told.append) as uploader:
        uploader.put(visit(0, id="big"))
        uploader.put(listing(1, id="small"))
    assert stored(small) == ["small"]
    assert "limits.frames" in told[0].reason
    assert "limits.frames" in caplog.text
    with lastseen.Uploader(spool, client) as uploader:
        assert uploader.refused() == told
        uploader.retry_refused()
    assert stored(client) == ["big"]


def test_damaged_entry_is_set_aside(client, front, spool):
    front.online = False
    with lastseen.Uploader(spool, lastseen.Client(front.url)) as uploader:
        uploader.put(listing(0, id="a"))
        uploader.put(listing(1, id="b"))
    min(spool.glob("queue/*/sweep.json")).unlink()
    with lastseen.Uploader(spool, client) as uploader:
        assert uploader.flush()
        assert ([refused.id for refused in uploader.refused()], stored(client)) == (["a"], ["b"])


def test_held_sweep_is_logged_and_told_and_can_be_ruled_on(client, spool, caplog):
    told = []
    with lastseen.Uploader(spool, client, on_stored=told.append) as uploader:
        uploader.put(visit(0))
        for hours in (1, 2):
            sweep = lastseen.Sweep("lab", time=hour(hours), id=f"wrong {hours}")
            for yaw in (-25, 0, 25):
                sweep.add(render(looking(yaw))[0], CAMERA, looking(yaw), depth_units_per_meter=200)
            uploader.put(sweep)
    assert [sweep["state"] for sweep in told] == ["done", "held", "held"]
    assert 'sweep "wrong 1" is held' in caplog.text
    assert told[1]["warnings"][0]["detail"] in caplog.text
    assert client.discard("wrong 1")["state"] == "discarded"
    assert client.accept("wrong 2", baseline=False)["state"] == "done"


def test_failing_callback_stops_nothing(client, spool, caplog):
    with lastseen.Uploader(spool, client, on_stored=lambda _: 1 / 0) as uploader:
        uploader.put(listing(0, id="a"))
        uploader.put(listing(1, id="b"))
    assert stored(client) == ["a", "b"]
    assert "ZeroDivisionError" in caplog.text


def test_process_killed_in_a_put_loses_no_earlier_sweep_and_leaves_no_half(front, client, spool):
    front.online = False
    script = """
import os, sys, lastseen, scene
uploader = lastseen.Uploader(sys.argv[1], lastseen.Client(sys.argv[2]))
uploader.put(scene.visit(0, id="whole"))
os.fsync = lambda _: os.kill(os.getpid(), 9)
uploader.put(scene.visit(1, id="half"))
"""
    assert subprocess.run([sys.executable, "-Bc", script, spool, front.url], cwd=Path(__file__).parent).returncode == -9
    with lastseen.Uploader(spool, client) as uploader:
        assert uploader.flush()
    assert (stored(client), list(spool.glob("*/*"))) == (["whole"], [])


def test_sweep_is_synced_before_it_is_queued_and_the_queue_after(spool, monkeypatch):
    synced = []
    with lastseen.Uploader(spool) as uploader:
        monkeypatch.setattr(os, "fsync", lambda file: synced.append(Path(os.readlink(f"/proc/self/fd/{file}"))))
        uploader.put(visit(0))
    draft = synced[0].parent
    assert draft.parent.name == "scratch"
    assert synced[:4] == [draft / "sweep.tar", draft / "id", draft, spool / "queue"]


def test_two_uploaders_cannot_share_a_spool(spool):
    with lastseen.Uploader(spool), pytest.raises(lastseen.Error, match="another uploader"):
        lastseen.Uploader(spool)


def test_backlog_is_waited_for_once_and_each_sweep_is_told_in_its_turn(front, spool):
    front.online = False
    with lastseen.Uploader(spool, lastseen.Client(front.url)) as uploader:
        for hours in range(5):
            uploader.put(listing(hours, id=str(hours)))
    front.online, front.requests, told = True, [], []
    with lastseen.Uploader(spool, lastseen.Client(front.url), on_stored=told.append) as uploader:
        assert uploader.flush()
    assert ["wait=true" in path for method, path, _ in front.requests if method == "PUT"] == [False] * 4 + [True]
    assert [(sweep["id"], sweep["state"]) for sweep in told] == [(str(hours), "done") for hours in range(5)]
