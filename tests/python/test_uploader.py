import io
import os
import subprocess
import sys
import threading
from pathlib import Path

import lastseen
import numpy as np
import pytest
from front import HANG_UP, LOSE_REPLY
from harness import eventually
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


def noisy_visit(id):
    """Of some 3 MB."""
    camera, random = lastseen.Camera(640, 480, 500, 500, 319.5, 239.5), np.random.default_rng(0)
    sweep = lastseen.Sweep("lab", time=hour(0), id=id)
    for _ in range(6):
        sweep.add(random.integers(1000, 3000, (480, 640), np.uint16), camera, looking())
    return sweep


@pytest.mark.parametrize("trouble", [HANG_UP, LOSE_REPLY])
def test_upload_that_is_cut_off_goes_on_where_it_stopped(front, client, daemon, spool, trouble):
    front.script = [None, None, trouble] * 2
    with lastseen.Uploader(spool, lastseen.Client(front.url)) as uploader:
        uploader.put(sweep := noisy_visit("a"))
        assert uploader.flush()
    sweep.write(whole := io.BytesIO())
    sent = sum(int(headers.get("Content-Length", 0)) for _, _, headers in front.requests)
    assert whole.tell() <= sent <= whole.tell() + (2 << 20 if trouble == HANG_UP else 0)
    assert (client.sweep("a")["frame_count"], list(daemon.data.glob("*/uploads/*"))) == (6, [])


def test_upload_in_parts_begins_again_for_a_daemon_that_lost_them_and_whole_for_an_older_one(front, client, daemon):
    front.script = [None, None, HANG_UP]
    with pytest.raises(lastseen.Unreachable):
        lastseen.Client(front.url).upload(noisy_visit("a"))
    daemon.restart()
    assert lastseen.Client(front.url).upload(noisy_visit("a"), wait=False)["frame_count"] == 6
    front.script = [(404, PROBLEM, b'{"detail": "there is no route"}')]
    assert lastseen.Client(front.url).upload(noisy_visit("b"), wait=False)["frame_count"] == 6


def test_upload_that_is_too_large_is_refused_before_any_part_is_sent(start):
    with pytest.raises(lastseen.Invalid, match=r"upload has more .*limits.body_bytes"):
        lastseen.Client(start("limits.body_bytes=2000000").url).upload(noisy_visit("a"))


def test_sweep_that_always_fails_lets_the_others_by_and_is_not_given_up(front, client, spool):
    front.online, front.broken = False, "/v1/sweeps/a"
    with lastseen.Uploader(spool, lastseen.Client(front.url)) as uploader:
        for hours, id in enumerate("abc"):
            uploader.put(listing(hours, id=id))
        front.online = True
        assert eventually(lambda: uploader.pending() == ["a"])
        front.broken = None
        assert uploader.flush()
    assert stored(client) == ["a", "b", "c"]


def test_clip_is_spooled_and_sent(client, spool):
    clip, told = lastseen.Clip("hall", time=hour(0), id="walk"), []
    for frame in range(10):
        clip.add(frame / 10, pose=looking(), boxes=[lastseen.Box("chair", (2, 0, 0.5), (0.5, 0.5, 1))])
    with lastseen.Uploader(spool, client, on_stored=told.append) as uploader:
        uploader.put(clip)
    assert [reply["id"] for reply in told] == ["walk"]
    assert eventually(lambda: client.clip("walk")["state"] == "done")
