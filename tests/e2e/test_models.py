"""Real pretrained networks, which are downloaded once into the build folder."""

import json
import os
import shutil
import subprocess
import threading
import time
from functools import partial
from http.server import BaseHTTPRequestHandler, SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote
from urllib.request import urlretrieve

import pytest
from harness import BIN, ROOT, hour, pack, run


def downloaded(*names):
    folder = BIN.parent / "test-models" / "+".join(names)
    missing = [name for name in names if not (folder / name / "model.json").exists()]
    if missing:
        command = [BIN / "lastseen", "models", "get", "--folder", folder, *missing]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
        if result.returncode == 4:
            pytest.skip(result.stderr)
        assert result.returncode == 0, result.stderr
    return folder


@pytest.fixture(scope="session")
def models():
    return downloaded("dinov2-small", "resnet18")


def story(daemon):
    sweeps = daemon.get("/v1/sweeps")["items"]
    return [
        [
            (found["position"], found["probability"], found["label"])
            for found in daemon.get(f"/v1/sweeps/{s['id']}")["detections"]
        ]
        for s in sweeps
    ]


@pytest.mark.parametrize("appearance", ["dinov2-small", "resnet18"])
def test_network_describes_sweeps_whatever_their_order(start, models, visits, appearance):
    settings = [f"models.folder={models}", f"models.appearance={appearance}"]
    daemon, shuffled = start(*settings), start(*settings, "engine.threads=1")
    assert daemon.get("/v1/status")["models"] == {
        "appearance": appearance,
        "labels": "resnet18",
        "recognizer": None,
        "stays_to_describe": 0,
    }
    for index, other in enumerate([2, 0, 1]):
        daemon.put(index, pack(visits[index]))
        shuffled.put(other, pack(visits[other]))
    assert story(daemon) == story(shuffled)
    things = daemon.get("/v1/objects")["items"]
    assert len(things) > 2
    for thing in things:
        assert daemon.call("POST", "/v1/search", daemon.get(thing["picture"]))["items"][0]["id"] == thing["id"]


def test_changing_models_keeps_ids_and_names(daemon, models, visits):
    daemon.put(0, pack(visits[0]))
    daemon.name("Mine", daemon.put(1, pack(visits[1])))
    assert "Appearance: built in" in daemon.cli("status")
    before = [(thing["id"], thing["name"]) for thing in daemon.get("/v1/objects")["items"]]
    for setting in (f"models.folder={models}", "models.appearance=resnet18", "models.appearance=none"):
        daemon.kill()
        daemon.arguments += ["--set", setting]
        daemon.start()
        while (status := daemon.get("/v1/status"))["models"]["stays_to_describe"] or status["pending"]:
            time.sleep(0.05)
        assert [(thing["id"], thing["name"]) for thing in daemon.get("/v1/objects")["items"]] == before
        photo = daemon.get(daemon.get("/v1/objects/Mine")["picture"])
        assert daemon.call("POST", "/v1/search", photo)["items"][0]["name"] == "Mine"
    assert daemon.log.read_text().count("described again") == 3
    assert daemon.put(2, pack(visits[2]))["state"] == "done"


def test_local_onnx_file_is_a_model(start, models, visits, tmp_path):
    shutil.copy(models / "resnet18" / "model.onnx", tmp_path / "mine.onnx")
    run("lastseen", "models", "get", tmp_path / "mine.onnx", "--folder", tmp_path / "models")
    daemon = start(f"models.folder={tmp_path / 'models'}")
    daemon.put(0, pack(visits[0]))
    assert daemon.put(1, pack(visits[1]))["detections"]
    assert daemon.get("/v1/status")["models"]["appearance"] == "mine"


def test_detector_describes_nothing(start, tmp_path):
    folder = downloaded("detr")
    status = start(f"models.folder={folder}", "models.detector=detr").get("/v1/status")
    assert (status["models"]["appearance"], status["models"]["labels"]) == (None, None)
    settings = ["--set", f"models.folder={folder}", "--set", "models.labels=detr"]
    refusal = run("lastseend", "--data", tmp_path / "data", "--listen", "127.0.0.1:0", *settings, expect=2)
    assert "no model for that" in refusal


def tiny_dinov2(folder, **settings):
    folder.mkdir(parents=True)
    shutil.copy(ROOT / "tests/networks/dinov2.safetensors", folder / "model.safetensors")
    config = json.loads((ROOT / "tests/networks/dinov2.json").read_text())["config"]
    (folder / "config.json").write_text(json.dumps(config | settings))
    return folder


def test_model_with_a_setting_that_is_not_understood_is_refused(tmp_path):
    model = tiny_dinov2(tmp_path / "mine", hidden_act="silu")
    assert 'hidden_act to "silu"' in run("lastseen", "models", "get", model, "--folder", tmp_path / "m", expect=1)
    assert list(tmp_path.glob("m/*")) == []


def test_model_with_blind_weights_is_refused(tmp_path):
    path = tiny_dinov2(tmp_path / "blind") / "model.safetensors"
    weights = bytearray(path.read_bytes())
    start = 8 + int.from_bytes(weights[:8], "little")
    first, last = json.loads(weights[8:start])["embeddings.patch_embeddings.projection.weight"]["data_offsets"]
    weights[start + first : start + last] = bytes(last - first)
    path.write_bytes(weights)
    refusal = run("lastseen", "models", "get", path.parent, "--folder", tmp_path / "m", expect=1)
    assert "does not tell two test pictures apart" in refusal


def test_download_that_breaks_goes_on_from_where_it_stopped(tmp_path):
    model, ranges = tiny_dinov2(tmp_path / "hub"), []

    class Hub(BaseHTTPRequestHandler):
        def do_GET(self):
            data = (model / unquote(self.path).rsplit("/", 1)[1]).read_bytes()
            first = int(self.headers.get("Range", "bytes=0-")[6:-1])
            ranges.append(first)
            self.send_response(206 if first else 200)
            self.send_header("Content-Length", len(data) - first)
            self.end_headers()
            self.wfile.write(data[first : first + 20_000])

    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as hub:
        threading.Thread(target=hub.serve_forever, daemon=True).start()
        env = {
            "PATH": os.environ["PATH"],
            "HF_HOME": str(tmp_path),
            "HF_ENDPOINT": f"http://127.0.0.1:{hub.server_port}",
        }
        assert "Installed tiny" in run("lastseen", "models", "get", "me/tiny", "--folder", tmp_path / "m", env=env)
        hub.shutdown()
    assert ranges == [0, 20_000, 0]
    assert [path.name for path in (tmp_path / "m").iterdir()] == ["tiny"]


def test_folder_of_the_first_release_still_runs(start, visits, tmp_path):
    folder = tmp_path / "m" / "dinov2-small"
    folder.mkdir(parents=True)
    endpoint = os.environ.get("HF_ENDPOINT", "https://huggingface.co")
    try:
        urlretrieve(f"{endpoint}/facebook/dinov2-small/resolve/main/model.safetensors", folder / "model.safetensors")
    except OSError as error:
        pytest.skip(str(error))
    card = {"kind": "dinov2", "source": "facebook/dinov2-small", "sha256": "ae1e", "imagenet": False, "categories": []}
    (folder / "model.json").write_text(json.dumps(card))
    daemon = start(f"models.folder={folder.parent}")
    daemon.put(0, pack(visits[0]))
    daemon.put(1, pack(visits[1]))
    thing = daemon.get("/v1/objects")["items"][0]
    assert daemon.call("POST", "/v1/search", daemon.get(thing["picture"]))["items"][0]["id"] == thing["id"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"<html>Sign in</html>", "cannot run"),
        (b"\x04\0\0\0\0\0\0\0{}  ", "not the weights"),
        (b"version https://git-lfs", "LFS"),
        (b'\x39\0\0\0\0\0\0\0{"a":{"dtype":"F32","shape":[9],"data_offsets":[0,36]}}  ', "cut short"),
    ],
    ids=["page", "other", "pointer", "cut"],
)
def test_broken_model_is_refused_and_leaves_nothing(tmp_path, content, words):
    (tmp_path / "bad.onnx").write_bytes(content)
    assert words in run("lastseen", "models", "get", tmp_path / "bad.onnx", "--folder", tmp_path / "m", expect=1)
    assert list(tmp_path.glob("m/*")) == []


def test_hub_variables_are_heeded(tmp_path):
    class Hub(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            tokens.append(self.headers["Authorization"])

    tokens = []
    served = tmp_path / "hub/timm/resnet18.a1_in1k/resolve/491b427b45c94c7fb0e78b5474cc919aff584bbf/model.safetensors"
    served.parent.mkdir(parents=True)
    served.write_bytes(b"tampered")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Hub, directory=tmp_path / "hub")) as hub:
        threading.Thread(target=hub.serve_forever, daemon=True).start()
        env = {"PATH": os.environ["PATH"], "HF_HOME": str(tmp_path), "HF_TOKEN": "secret"}
        env |= {"HF_ENDPOINT": f"http://127.0.0.1:{hub.server_port}", "LASTSEEN_MODELS": str(tmp_path / "m")}
        assert "checksum" in run("lastseen", "models", "get", "resnet18", env=env, expect=1)
        assert "404" in run("lastseen", "models", "get", "someone/something", env=env, expect=3)
        offline = {**env, "HF_HUB_OFFLINE": "1"}
        assert "HF_HUB_OFFLINE" in run("lastseen", "models", "get", "resnet18", env=offline, expect=4)
        hub.shutdown()
    assert set(tokens) == {"Bearer secret"}
    assert not any(model["installed"] for model in json.loads(run("lastseen", "models", "--json", env=env)))


def test_missing_model_stops_the_daemon_before_it_touches_data(tmp_path):
    arguments = ["--data", tmp_path / "data", "--listen", "127.0.0.1:0", "--set", "models.labels=siglip"]
    assert "lastseen models" in run("lastseend", *arguments, expect=2)
    assert not (tmp_path / "data").exists()


def send_table(daemon, folder):
    camera = {"width": 640, "height": 480, "fx": 525, "fy": 525, "cx": 319.5, "cy": 239.5}
    frame = {"color": "c.jpg", "depth": "d.png", "pose": {"matrix": json.loads((folder / "pose.json").read_text())}}
    for index, depth in enumerate(sorted(folder.glob("*.depth.png"))):
        manifest = {"location": folder.name, "time": hour(index), "camera": camera, "frames": [frame]}
        color = depth.with_name(depth.name.replace("depth.png", "color.jpg"))
        files = {"sweep.json": json.dumps(manifest).encode(), "c.jpg": color.read_bytes(), "d.png": depth.read_bytes()}
        daemon.put(f"{folder.name}-{index}", pack(files))


def test_real_thing_is_found_by_a_label_that_is_too_unsure_to_show(start, models, real_data):
    daemon = start(f"models.folder={models}")
    send_table(daemon, real_data / "table" / "boxes")
    best = daemon.get("/v1/search", q="red carton")["items"][0]
    assert (best["color"], best["label"]) == ("red", None)
    assert best["score"] > 0.5
