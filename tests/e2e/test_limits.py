"""Each limit of the API at its default, against a daemon that may not take more than half a gigabyte."""

import gzip
import json
import resource
import select
import socket
import struct
import tarfile
import zlib
from pathlib import Path

import pytest
from harness import listing, pack, resent


@pytest.fixture
def capped(daemon, visits):
    daemon.put("warm", pack(visits[0]))
    status = Path(f"/proc/{daemon.process.pid}/status")

    def kilobytes(name):
        return int(status.read_text().split(f"{name}:")[1].split()[0])

    resource.prlimit(daemon.process.pid, resource.RLIMIT_AS, ((kilobytes("VmSize") << 10) + (500 << 20), -1))
    yield daemon
    assert daemon.put("after", pack(visits[1]))["state"] == "done"
    assert kilobytes("VmHWM") < 500_000


def bomb(declared):
    """A gzipped tar of one file of zeros."""
    entry = tarfile.TarInfo("zeros")
    entry.size = declared
    return gzip.compress(entry.tobuf(tarfile.GNU_FORMAT)) + gzip.compress(bytes(1 << 24)) * (declared >> 24)


def huge_png(image):
    header = b"IHDR" + struct.pack(">II", 30_000, 30_000) + image[24:29]
    return image[:12] + header + struct.pack(">I", zlib.crc32(header)) + image[33:]


def test_each_limit_is_refused_by_name(capped, visits):
    files, sweep = visits[0], listing(0, "hall", (1, 1, 1))
    frame, (detection,) = json.loads(files["sweep.json"])["frames"][0], sweep["detections"]
    bodies = [
        ("body_bytes", bomb(8 << 30)),
        ("frames", resent(files, frames=[frame] * 5001)),
        ("frames", pack({str(index): b"" for index in range(31_000)}, "w:gz")),
        ("image_pixels", pack({**files, "0.depth.png": huge_png(files["0.depth.png"])})),
        ("json_bytes", pack({"sweep.json": b" " * (33 << 20)}, "w:gz")),
        ("json_depth", b"[" * 1_000_000),
        ("detections", {**sweep, "detections": [detection] * 10_001}),
        ("feature_components", {**sweep, "detections": [{**detection, "feature": [0] * 4097}]}),
    ]
    for limit, body in bodies:
        status, problem = capped.request("PUT", "/v1/sweeps/a", body)
        assert (status in (413, 422), f"limits.{limit}" in problem["detail"]) == (True, True), problem


@pytest.mark.parametrize("item", [b"0", b"{}", b"[]"])
def test_json_of_the_largest_size_and_the_smallest_values_is_refused(capped, item):
    body = b'{"detections":[' + (item + b",") * ((32 << 20) // (len(item) + 1) - 20) + b"0]}"
    assert capped.request("PUT", "/v1/sweeps/a", body)[0] in (413, 422)


def test_many_large_bodies_at_once_get_429(capped):
    head = b"POST /v1/objects HTTP/1.1\r\nHost: localhost\r\nContent-Length: 33000000\r\n\r\n"
    connections = [socket.create_connection(("127.0.0.1", capped.port), timeout=30) for _ in range(6)]
    for connection in connections:
        connection.sendall(head + bytes(30_000_000))
    (ready, *_), _, _ = select.select(connections, [], [], 30)
    assert ready.recv(100).startswith(b"HTTP/1.1 429")
    for connection in connections:
        connection.close()
