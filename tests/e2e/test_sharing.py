"""No client uses up what another needs, and the finer points of HTTP."""

import gzip
import json
import resource
import socket
import sqlite3
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from email.utils import parsedate_to_datetime

from harness import eventually, hour, listing, pack
from test_faults import with_injector


def connect(daemon, request=""):
    connection = socket.create_connection(("127.0.0.1", daemon.port), timeout=60)
    connection.sendall(request.encode())
    return connection


def ask(daemon, path):
    return connect(daemon, f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n")


def whole_reply(daemon, request):
    with connect(daemon, request) as connection, connection.makefile("rb") as reply:
        return reply.read().split(b"\r\n\r\n", 1)


def test_slow_requests_hold_up_no_question_and_end_with_their_clients(start, visits):
    daemon = start("server.connections=48", "engine.shapes_unasked=false")
    plan, env = with_injector(daemon)
    daemon.put("a", pack(visits[0]))
    daemon.restart(env=env)
    plan.write_text("stall 0")
    with ExitStack() as stack:
        for _ in range(6):
            stack.enter_context(ask(daemon, "/v1/sweeps/a/cloud"))
        assert eventually(lambda: daemon.log.read_text().count("read stalled") == 2)
        assert daemon.get("/v1/where")["items"] == []
        assert daemon.put("b", listing(5, "hall"))["state"] == "done"
        assert eventually(lambda: daemon.request("GET", "/v1/where", as_of=hour(1))[0] == 503)
    time.sleep(1)
    plan.unlink()
    given_up = 'lastseen_requests_total{route="getSweepCloud",status="429"} 6'
    assert eventually(lambda: given_up in daemon.get("/metrics").decode())


def test_pictures_are_cached_until_what_they_show_changes(start, visits):
    daemon = start("engine.shapes_unasked=false")
    plan, env = with_injector(daemon)
    daemon.restart(env=env)
    location = daemon.put("a", pack(visits[0]))["location"]
    paths = ["/v1/sweeps/a/picture", f"/v1/locations/{location}/picture"]
    first = [daemon.get(path) for path in paths]
    plan.write_text("blind 0")
    assert [daemon.get(path) for path in paths] == first
    plan.unlink()
    daemon.cli("locations", "privacy", location, "--color", "discard")
    assert all(daemon.get(path) != picture for path, picture in zip(paths, first, strict=True))


def test_idle_connections_give_way_and_leave_the_engine_its_descriptors(daemon, visits):
    daemon.restart(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256)))
    with ExitStack() as stack:
        for _ in range(250):
            stack.enter_context(connect(daemon))
        time.sleep(1.5)
        daemon.connection.close()
        assert daemon.put("a", pack(visits[0]))["state"] == "done"
    assert "Too many open files" not in daemon.log.read_text()


def test_streams_have_only_their_share_of_connections(start):
    daemon = start("server.connections=8")
    with ExitStack() as stack:
        replies = [stack.enter_context(ask(daemon, "/v1/events/stream")).recv(12) for _ in range(3)]
        assert replies == [b"HTTP/1.1 200", b"HTTP/1.1 200", b"HTTP/1.1 503"]
        assert daemon.put("a", listing(0, "hall"))["state"] == "done"


def test_erased_is_said_only_once_no_reader_keeps_it_in_a_file(site):
    with ThreadPoolExecutor() as pool, closing(sqlite3.connect(site.data / "lastseen.db")) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM names").fetchall()
        erasing = pool.submit(site.cli, "erase", "object", "Red mug", "--yes")
        assert eventually(lambda: "erasure_waiting" in site.attention())
        assert site.put("meanwhile", listing(10, "hall"))["state"] == "done"
        assert not erasing.done()
        reader.rollback()
        assert erasing.result().startswith("Erased")
    assert not site.holds(b"Red mug")
    assert site.attention() == {}


def test_paging_outlasts_the_erasure_of_the_last_item_given(site):
    for path, key in (("/v1/sweeps", "id"), ("/v1/locations", "name")):
        everything = [item[key] for item in site.get(path)["items"]]
        page = site.get(path, limit=1)
        site.call("DELETE", f"{path}/{everything[0]}")
        assert [item[key] for item in site.get(path, cursor=page["next"])["items"]] == everything[1:]


def test_http_1_0_gets_a_stream_without_chunks_and_a_date(site):
    head, body = whole_reply(site, "GET /v1/backup HTTP/1.0\r\n\r\n")
    assert body.startswith(b"lastseen.db")
    headers = dict(line.split(": ", 1) for line in head.decode().split("\r\n")[1:])
    assert headers.keys().isdisjoint({"Transfer-Encoding", "Content-Length"})
    assert abs(parsedate_to_datetime(headers["Date"]).timestamp() - time.time()) < 600


def test_target_may_name_its_host(daemon):
    request = "GET http://{}/healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"
    assert whole_reply(daemon, request.format("localhost:1"))[1] == b"alive\n"
    assert whole_reply(daemon, request.format("example.org"))[0].startswith(b"HTTP/1.1 403")


def test_body_may_be_gzipped(start, visits):
    daemon = start("limits.json_bytes=100000")

    def put(name, body, kind, coding="gzip"):
        headers = {"Content-Encoding": coding, "Content-Type": kind}
        return daemon.request("PUT", f"/v1/sweeps/{name}", gzip.compress(body), headers, wait="true")

    text = json.dumps(listing(0, "hall", (1, 1, 10))).encode()
    assert put("list", text, "application/json")[1]["detection_count"] == 1
    assert put("images", pack(visits[0]), "application/x-tar")[1]["state"] == "done"
    assert put("bomb", text + b" " * 200_000, "application/json")[0] == 413
    assert put("other", text, "application/json", "br")[0] == 415
    flipped = gzip.compress(text, 0).replace(b"[1, 1", b"[7, 1")
    assert daemon.request("PUT", "/v1/sweeps/flipped", flipped, {"Content-Encoding": "gzip"})[0] == 400
