"""Runs the real programs, and holds every reply of the daemon to its OpenAPI document."""

import http.client
import io
import json
import os
import re
import subprocess
import tarfile
import time
from datetime import datetime, timedelta, timezone
from pathlib import Path
from urllib.parse import urlencode

import jsonschema

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("LASTSEEN_BIN", ROOT / "build" / "bin"))
os.environ["LASTSEEN_MODELS"] = str(BIN / "no-models")  # Never those of whoever runs the tests.
PATIENCE = int(os.environ.get("LASTSEEN_PATIENCE", "1"))
AHEAD = [[0, 0, 1, 0], [-1, 0, 0, 0], [0, -1, 0, 1], [0, 0, 0, 1]]
CAMERA = {"width": 640, "height": 480, "fx": 500, "fy": 500, "cx": 319.5, "cy": 239.5}


def hour(hours):
    return (datetime(2024, 1, 1, 8, tzinfo=timezone.utc) + timedelta(hours=hours)).strftime("%Y-%m-%dT%H:%M:%SZ")


def listing(hours, location, *things):
    """A list of detections, each given as (x, y, look)."""
    detections = [{"position": [x, y, 0.5], "feature": [look, -look, 1, 2]} for x, y, look in things]
    return {"location": location, "time": hour(hours), "feature_std": 1, "detections": detections}


def ago(hours):
    return (datetime.now(timezone.utc) - timedelta(hours=hours)).isoformat()


def lately(hours, location, *things):
    """A list of detections from so many hours ago."""
    return {**listing(0, location, *things), "time": ago(hours)}


def box(label, x, y):
    return {"label": label, "score": 0.9, "position": [x, y, 0.5], "size": [0.8, 0.5, 1], "yaw": 0}


def clip_of(hours, boxes_at, count=30, **fields):
    frames = [{"seconds": i / 10, "pose": {"matrix": AHEAD}, "boxes": boxes_at(i)} for i in range(count)]
    return {"location": "hall", "time": hour(hours), "camera": CAMERA, "frames": frames, **fields}


def unpack(path):
    with tarfile.open(path) as archive:
        return {entry.name: archive.extractfile(entry).read() for entry in archive}


def pack(files, mode="w"):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=mode) as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return buffer.getvalue()


def resent(files, **fields):
    """A sweep's archive, with other fields in its manifest."""
    return pack({**files, "sweep.json": json.dumps(json.loads(files["sweep.json"]) | fields).encode()})


def eventually(condition):
    for _ in range(1500 * PATIENCE):
        if condition():
            return True
        time.sleep(0.02)
    return False


def run(program, *arguments, expect=0, stream=None, **options):
    command = [BIN / program, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=240 * PATIENCE, check=False, **options)
    assert result.returncode == expect, result.stdout + result.stderr
    return getattr(result, stream or ("stdout" if expect == 0 else "stderr"))


class Daemon:
    def __init__(self, folder, *settings, token=None):
        self.data, self.log, self.token = folder / "data", folder / "log", token
        self.arguments = ["--data", self.data, "--listen", "127.0.0.1:0"]
        self.arguments += [word for setting in settings for word in ("--set", setting)]
        self.start()

    def start(self, through=(), **options):
        with self.log.open("ab") as log:
            command = [*through, BIN / "lastseend", *self.arguments]
            self.process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True, **options)
        line = self.process.stdout.readline()
        assert re.fullmatch(r"listening on http://127\.0\.0\.1:\d+\n", line), self.log.read_text()
        self.url = line.split()[-1]
        self.port = int(self.url.rsplit(":", 1)[1])
        self.connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120 * PATIENCE)
        self.document = None
        self.document = self.get("/v1/openapi.json")

    def restart(self, **options):
        self.kill()
        self.start(**options)

    def settle(self):
        assert eventually(lambda: self.get("/v1/status")["pending"] == 0), self.log.read_text()

    def story(self, at):
        """All that it says of objects and sweeps."""
        self.settle()
        sweeps = [self.get(f"/v1/sweeps/{sweep['id']}") for sweep in self.get("/v1/sweeps")["items"]]
        answers = self.get("/v1/where", at=at)["items"]
        return sweeps, answers, [self.get(f"/v1/objects/{answer['id']}/history") for answer in answers]

    def attention(self):
        """What needs it, by code."""
        return {concern["code"]: concern for concern in self.get("/v1/status")["attention"]}

    def holds(self, data):
        """Whether these bytes are in any file of its data folder."""
        return any(data in path.read_bytes() for path in self.data.rglob("*") if path.is_file())

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
        self.connection.close()

    def request(self, method, path, body=None, headers=None, **query):
        headers = {**({"Authorization": f"Bearer {self.token}"} if self.token else {}), **(headers or {})}
        if isinstance(body, dict):
            body, headers["Content-Type"] = json.dumps(body).encode(), "application/json"
        self.connection.request(method, f"{path}?{urlencode(query)}" if query else path, body, headers)
        self.reply = self.connection.getresponse()
        data, kind = self.reply.read(), self.reply.headers["Content-Type"]
        if "json" in kind and data:
            data = json.loads(data)
            self.hold_to_document(method, path, kind, data)
        return self.reply.status, data

    def hold_to_document(self, method, path, kind, data):
        for template, operations in self.document["paths"].items() if self.document else ():
            if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", template), path) and method.lower() in operations:
                key = str(self.reply.status) if self.reply.status < 400 else "default"
                self.validate(operations[method.lower()]["responses"][key]["content"][kind].get("schema", {}), data)

    def validate(self, schema, data):
        jsonschema.Draft202012Validator({**schema, "components": self.document["components"]}).validate(data)

    def call(self, method, path, body=None, **query):
        status, reply = self.request(method, path, body, **query)
        assert status < 300, reply
        return reply

    def get(self, path, **query):
        return self.call("GET", path, **query)

    def put(self, name, body):
        return self.call("PUT", f"/v1/sweeps/{name}", body, wait="true")

    def name(self, name, sweep, index=0):
        return self.call("POST", "/v1/objects", {"name": name, "detection": sweep["detections"][index]["id"]})

    def cli(self, *arguments, **options):
        return run("lastseen", "--url", self.url, *arguments, **options)

    def cli_json(self, *arguments):
        return json.loads(self.cli(*arguments, "--json"))
