"""The one verdict on health, and a disk that really fills."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from harness import ago, eventually, lately, resent
from prometheus_client.parser import text_string_to_metric_families
from test_field_reports import with_depth


def verdict(daemon):
    """The codes, which the status, the metrics and the command must agree on."""
    concerns = daemon.get("/v1/status")["attention"]
    families = {family.name: family for family in text_string_to_metric_families(daemon.get("/metrics").decode())}
    counted = [s.labels["code"] for s in families["lastseen_attention"].samples for _ in range(int(s.value))]
    assert counted == [concern["code"] for concern in concerns]
    printed = daemon.cli("status", expect=int("fault" in counted), stream="stdout")
    assert all(concern["action"] in printed for concern in concerns)
    assert ("Nothing needs attention" in printed) == (not concerns)
    return counted


def test_robot_is_silent_by_its_own_rhythm(daemon):
    for robot, every in (("hourly", 1), ("daily", 24), ("new", 0.1)):
        for count in range(-44 if robot == "hourly" else 0, 7):
            daemon.put(f"{robot}{count}", {**lately(5 + every * (6 - count), robot), "robot": robot})
    assert verdict(daemon) == ["silent_robot"]
    assert '"hourly" has sent nothing for 5 hours' in daemon.attention()["silent_robot"]["detail"]
    daemon.put("back", {**lately(0, "hourly"), "robot": "hourly"})
    assert verdict(daemon) == []


def test_nights_are_part_of_a_robots_rhythm(daemon):
    for hours in (day * 24 + 12 + shift for day in (2, 1, 0) for shift in (3, 2, 1, 0)):
        daemon.put(hours, lately(hours, "hall"))
    assert verdict(daemon) == []


def test_alert_and_failing_webhook(daemon):
    daemon.put("a", lately(3, "hall"))
    daemon.call("PUT", "/v1/webhooks/pager", {"url": daemon.url + "/no-such-route"})
    daemon.cli("rules", "add", "rounds", "--location", "hall", "--unswept", "1h")
    assert eventually(lambda: "failing_webhook" in daemon.attention())
    assert verdict(daemon) == ["failing_webhook", "alert"]


def test_stuck_room_and_image_budget(start, visits):
    daemon = start("retention.image_gb=0.001")
    daemon.put("first", resent(visits[0], time=ago(0.2)))
    blank = with_depth(visits[1], np.zeros_like)
    for index in range(3):
        assert daemon.put(index, resent(blank, time=ago(0.1 - index / 100)))["state"] == "held"
        assert [room["stuck"] for room in daemon.get("/v1/locations")["items"]] == [index == 2]
    assert verdict(daemon) == ["image_budget", "held_sweeps", "stuck_room"]
    daemon.cli("sweeps", "discard", "0", "1", "2")
    assert verdict(daemon) == ["image_budget"]


def test_disk_that_fills_is_foretold_and_is_a_fault_until_there_is_room(daemon, visits):
    mount = ["unshare", "--map-root-user", "--mount", "sh", "-c", 'mount -t tmpfs -o size=64m small "$0" && exec "$@"']
    if not shutil.which("unshare") or subprocess.run([*mount, daemon.data, "true"], check=False).returncode != 0:
        pytest.skip("no volume can be made here")
    daemon.restart(through=[*mount, daemon.data])
    volume = Path(f"/proc/{daemon.process.pid}/root") / daemon.data.relative_to("/")
    for index, files in enumerate(visits):
        daemon.put(index, resent(files, time=ago(24 * (2 - index))))
    daily = daemon.get("/v1/disk")["image_bytes"] // len(visits)
    (volume / "other").write_bytes(bytes(daemon.get("/v1/disk")["free_bytes"] - 6 * daily))
    assert verdict(daemon) == ["disk_low"]
    disk = daemon.get("/v1/disk")
    assert disk["days_left"] == pytest.approx(disk["free_bytes"] / (daily + disk["database_bytes"] / 2), abs=0.2)

    with pytest.raises(OSError, match="No space"):
        (volume / "more").write_bytes(bytes(7 * daily))
    assert eventually(lambda: daemon.request("GET", "/readyz")[0] == 503)
    assert verdict(daemon) == ["fault", "disk_low"]
    assert "is full" in daemon.get("/v1/status")["fault"]
    body = resent(visits[0], time=ago(0))
    assert daemon.request("PUT", "/v1/sweeps/new", body)[0] == 500
    assert daemon.get("/v1/where")["items"]
    (volume / "more").unlink()
    assert eventually(lambda: daemon.request("GET", "/readyz")[0] == 200)
    assert daemon.put("new", body)["state"] == "done"
