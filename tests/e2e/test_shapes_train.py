"""Training shape priors from folders of meshes."""

import itertools
import json

import pytest
from harness import run

FACES = [(1, 2, 4, 3), (5, 6, 8, 7), (1, 2, 6, 5), (3, 4, 8, 7), (1, 3, 7, 5), (2, 4, 8, 6)]


def stool(width, height):
    """An OBJ with y up and mixed winding: a seat on a post."""
    blocks = [((-width, width), (height, height + 1), (-width, width)), ((-1, 1), (0, height), (-1, 1))]
    lines = [f"v {x} {y} {z}" for block in blocks for x, y, z in itertools.product(*block)]
    lines += ["f " + " ".join(str(first + corner) for corner in face) for first in (0, 8) for face in FACES]
    return "\n".join(lines) + "\n"


@pytest.fixture
def stools(tmp_path):
    folder = tmp_path / "Stool"
    (folder / "more").mkdir(parents=True)
    for index, name in enumerate(["a.obj", "b.OBJ", "c.obj", "more/d.obj"]):
        (folder / name).write_text(stool(4 + index, 12 - index))
    return folder


def listed(models):
    return {prior["label"]: prior for prior in json.loads(run("lastseen", "shapes", "--folder", models, "--json"))}


def test_training_names_skipped_files_and_upsets_no_model(stools, tmp_path, start):
    models = tmp_path / "models"
    assert {"chair", "table", "mug", "bottle", "box", "car"} <= listed(models).keys()
    (stools / "notes.txt").write_text("four stools")
    (stools / "cut.off").write_text("OFF\n8 6 0\n0 0 0\n")
    (stools / "flat.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    reply = json.loads(run("lastseen", "shapes", "train", f"{stools}/", "--folder", models, "--json"))
    assert [skipped["file"] for skipped in reply["skipped"]] == ["cut.off", "flat.obj", "notes.txt"]
    assert [path.name for path in (models / "shapes").iterdir()] == ["stool.prior"]
    assert listed(models)["stool"] == {"label": "stool", "source": "trained", "meshes": 4}
    assert not any(model["installed"] for model in json.loads(run("lastseen", "models", "--folder", models, "--json")))
    assert start(f"models.folder={models}").get("/v1/status")["models"]["stays_to_describe"] == 0


def test_label_stays_out_of_paths_and_damage_is_listed(stools, tmp_path):
    models = tmp_path / "models"
    said = run("lastseen", "shapes", "train", stools, "--folder", models, "--label", "../Bar stool", "--up", "z")
    assert "on 4 meshes, skipped 0 files" in said
    [path] = models.rglob("*.prior")
    assert path.parent == models / "shapes"
    path.write_bytes(path.read_bytes()[:-4])
    assert "checksum" in listed(models)["../bar stool"]["error"]


def test_bad_requests_write_nothing(stools, tmp_path):
    train = ["lastseen", "shapes", "train", "--folder", tmp_path / "models"]
    assert "at least 3 meshes" in run(*train, stools / "more", expect=1)
    assert "not a folder" in run(*train, stools / "absent", expect=3)
    assert "y or z" in run(*train, stools, "--up", "x", expect=2)
    assert "--label" in run(*train, stools, "--label", "x" * 100, expect=1)
    assert not (tmp_path / "models").exists()
