import contextlib
import json
import resource
import signal
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

from harness import ROOT, eventually, hour, listing, pack, run


def connect(daemon):
    return socket.create_connection(("127.0.0.1", daemon.port), timeout=30)


def head(length, extra=""):
    return f"PUT /v1/sweeps/a?wait=true HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n{extra}\r\n".encode()


def test_sigterm_stops_it_cleanly_and_a_restart_carries_on(site):
    before = site.get("/v1/where", at=hour(12))
    site.process.send_signal(signal.SIGTERM)
    assert site.process.wait(30) == 0
    site.kill()
    site.start()
    assert site.get("/v1/where", at=hour(12)) == before


def test_acknowledged_sweeps_survive_sigkill(start, visits):
    calm, killed = start(), start()
    for index, files in enumerate(visits):
        calm.put(index, pack(files))
        killed.call("PUT", f"/v1/sweeps/{index}", pack(files))
        with connect(killed) as unfinished:
            unfinished.sendall(head(10_000_000) + bytes(1_000_000))
            killed.kill()
        killed.start()
    assert eventually(lambda: killed.get("/v1/status")["pending"] == 0)
    assert killed.get("/v1/where", at=hour(5)) == calm.get("/v1/where", at=hour(5))
    assert list((killed.data / "tmp").iterdir()) == []


def test_second_daemon_on_a_folder_is_refused(daemon):
    assert "another lastseend" in run("lastseend", *daemon.arguments, expect=1)
    assert daemon.get("/v1/status")["pending"] == 0


def test_settings_come_from_the_file_and_then_from_set(tmp_path):
    config = tmp_path / "site.toml"
    config.write_text("[tracker]\nparticles = 77\nmax_group = 5\n")
    printed = run("lastseend", "--config", config, "--set", "tracker.max_group=6", "--print-settings")
    assert "\nparticles = 77 " in printed
    assert "\nmax_group = 6 " in printed
    assert "tracker.particles" in run("lastseend", "--data", tmp_path / "data", "--set", "tracker.particle=1", expect=2)
    assert not (tmp_path / "data").exists()


def test_manual_has_every_setting_and_its_default():
    assert run("lastseend", "--print-settings") in (ROOT / "docs" / "settings.md").read_text()


def test_continue_is_sent_only_for_a_body_that_may_come(daemon):
    body = json.dumps(listing(0, "hall")).encode()
    with connect(daemon) as connection:
        connection.sendall(head(len(body), "Expect: 100-continue\r\n"))
        assert connection.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        connection.sendall(body)
        assert connection.recv(10_000).startswith(b"HTTP/1.1 200")
        connection.sendall(head(3 << 30, "Expect: 100-continue\r\n"))
        assert connection.recv(10_000).startswith(b"HTTP/1.1 413")


def test_chunked_bodies_are_taken_and_limited(start, visits):
    archive = pack(visits[0])
    daemon = start(f"limits.body_bytes={len(archive)}")
    assert daemon.put("a", iter([archive[:1000], archive[1000:]]))["state"] == "done"
    assert daemon.request("PUT", "/v1/sweeps/b", iter([archive, b"x"]))[0] == 413


def test_stalled_upload_is_dropped_and_delays_nobody(start):
    daemon = start("server.timeout_s=2")
    with connect(daemon) as stalled:
        stalled.sendall(head(5_000_000) + bytes(1_000_000))
        assert eventually(lambda: list((daemon.data / "tmp").iterdir()))
        assert daemon.put("b", listing(0, "hall"))["state"] == "done"
        with contextlib.suppress(ConnectionResetError):
            assert stalled.recv(100) == b""
    assert eventually(lambda: not list((daemon.data / "tmp").iterdir()))


def test_nonsense_gets_a_400(daemon):
    with connect(daemon) as connection:
        connection.sendall(b"\x16\x03\x01 hello\r\n\r\n")
        assert connection.recv(10_000).startswith(b"HTTP/1.1 400")


def test_questions_are_answered_while_the_queue_is_full(start, visits):
    daemon = start("limits.queued_sweeps=2", "engine.threads=1")
    manifest = json.loads(visits[0]["sweep.json"])
    manifest["frames"] *= 8
    archive = pack({**visits[0], "sweep.json": json.dumps(manifest).encode()})
    assert any(daemon.request("PUT", f"/v1/sweeps/{index}", archive)[0] == 429 for index in range(200))
    assert daemon.reply.headers["Retry-After"]
    assert daemon.get("/v1/where")["items"] == []


def test_full_disk_refuses_the_upload_and_loses_nothing(site, visits):
    before = site.get("/v1/where", at=hour(12))
    resource.prlimit(site.process.pid, resource.RLIMIT_FSIZE, (100_000, -1))
    for body in (pack(visits[0]), listing(10, "attic")):
        assert site.request("PUT", "/v1/sweeps/a", body)[0] == 500
    assert site.get("/v1/where", at=hour(12)) == before
    resource.prlimit(site.process.pid, resource.RLIMIT_FSIZE, (-1, -1))
    assert site.put("a", pack(visits[0]))["state"] == "done"


def test_trickling_upload_is_dropped(start):
    daemon = start("server.timeout_s=0.5")
    with connect(daemon) as slow:
        slow.sendall(head(1_000_000))
        assert eventually(lambda: is_refused(slow))


def is_refused(connection):
    try:
        connection.sendall(b" ")
    except OSError:
        return True
    return False


def test_connections_beyond_the_limit_get_503(start):
    daemon = start("server.connections=2")
    with connect(daemon), connect(daemon) as third:
        third.sendall(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
        reply = third.recv(10_000)
    assert reply.startswith(b"HTTP/1.1 503")
    assert b"Retry-After" in reply
    assert eventually(lambda: daemon.request("GET", "/healthz")[0] == 200)


def test_command_waits_as_long_as_retry_after_says(tmp_path):
    class Busy(BaseHTTPRequestHandler):
        def do_PUT(self):
            bodies.append(self.rfile.read(int(self.headers["Content-Length"])))
            reply = {"id": "a", "state": "done", "detection_count": 0, "warnings": [], "detail": "busy"}
            self.send_response(429 if len(bodies) == 1 else 200)
            self.send_header("Retry-After", "1")
            self.end_headers()
            self.wfile.write(json.dumps(reply).encode())

    bodies = []
    (tmp_path / "a.json").write_text(json.dumps(listing(0, "hall")))
    with HTTPServer(("127.0.0.1", 0), Busy) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        assert "done" in run("lastseen", "--url", f"127.0.0.1:{server.server_port}", "upload", tmp_path / "a.json")
        server.shutdown()
    assert bodies == [(tmp_path / "a.json").read_bytes()] * 2
