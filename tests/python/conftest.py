import json
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

sys.path.append(str(Path(__file__).parents[1] / "e2e"))

import lastseen
from front import Front
from harness import Daemon
from lastseen._bag.command import main


@pytest.fixture(autouse=True)
def no_daemon_of_the_user(monkeypatch):
    """A test that names no daemon gets one that refuses everything."""
    with Front(None) as nothing:
        monkeypatch.setenv("LASTSEEN_URL", nothing.url)
        monkeypatch.delenv("LASTSEEN_TOKEN", raising=False)
        yield


@pytest.fixture
def start(tmp_path):
    daemons = []

    def start_one(*settings, **options):
        folder = tmp_path / f"daemon-{len(daemons)}"
        folder.mkdir()
        daemons.append(Daemon(folder, *settings, **options))
        return daemons[-1]

    yield start_one
    for daemon in daemons:
        daemon.kill()


@pytest.fixture
def daemon(start, monkeypatch):
    daemon = start()
    monkeypatch.setenv("LASTSEEN_URL", daemon.url)
    return daemon


@pytest.fixture
def client(daemon):
    return lastseen.Client(daemon.url)


@pytest.fixture
def front(daemon):
    with Front(daemon) as front:
        yield front


@pytest.fixture
def bag_command(capsys):
    """Runs lastseen-bag --json."""

    def run(*words, expect=0):
        try:
            code = main([*map(str, words), "--json"])
        except SystemExit as exit:
            code = exit.code
        out, err = capsys.readouterr()
        assert code == expect, out + err
        return SimpleNamespace(sweeps=json.loads(out) if out else None, notes=err)

    return run


@pytest.fixture
def real_data():
    if not os.environ.get("LASTSEEN_TEST_DATA"):
        pytest.skip("LASTSEEN_TEST_DATA is not set")
    return Path(os.environ["LASTSEEN_TEST_DATA"])
