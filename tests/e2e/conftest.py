import os
import re
from pathlib import Path

import pytest
from chromium import browser, page  # noqa: F401
from harness import Daemon, hour, listing, run, unpack


@pytest.fixture
def start(tmp_path):
    """Starts daemons, each on a folder of its own."""
    daemons = []

    def start_one(*settings, **options):
        folder = tmp_path / f"daemon-{len(daemons)}"
        folder.mkdir()
        daemons.append(Daemon(folder, *settings, **options))
        return daemons[-1]

    yield start_one
    for daemon in daemons:
        daemon.kill()
    # A report from a thread in the background may have failed no request.
    for log in (daemon.log.read_text(errors="replace") for daemon in daemons):
        assert not re.search(r"Sanitizer|: runtime error:", log), log


@pytest.fixture
def daemon(start):
    return start()


@pytest.fixture
def site(daemon):
    """A mug goes from the kitchen to the office, and a nameless thing stays behind."""
    daemon.name("Red mug", daemon.put("k0", listing(0, "kitchen", (1, 1, 10), (3, 3, -10))))
    daemon.put("o1", listing(1, "office"))
    for hours in (4, 6, 8):
        daemon.put(f"k{hours}", listing(hours, "kitchen", (3, 3, -10)))
        daemon.put(f"o{hours + 1}", {**listing(hours + 1, "office", (12, 2, 10)), "robot": "r2"})
    return daemon


@pytest.fixture(scope="session")
def visits(tmp_path_factory):
    """Three simulated visits to one room, each as {file name: bytes}."""
    folder = tmp_path_factory.mktemp("patrol")
    run(
        "lastseen",
        "simulate",
        "--rooms=1",
        "--rounds=3",
        "--width=320",
        "--seed=3",
        "--time",
        hour(0),
        "--output",
        folder,
    )
    return [unpack(path) for path in sorted(folder.iterdir())]


@pytest.fixture
def real_data():
    if not os.environ.get("LASTSEEN_TEST_DATA"):
        pytest.skip("LASTSEEN_TEST_DATA is not set")
    return Path(os.environ["LASTSEEN_TEST_DATA"])
