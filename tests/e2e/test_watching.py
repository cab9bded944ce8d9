import http.client
import json
import threading
from datetime import datetime, timezone
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from harness import eventually, lately, listing, pack
from prometheus_client.parser import text_string_to_metric_families
from standardwebhooks import Webhook


def open_stream(daemon, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", daemon.port, timeout=60)
    connection.request("GET", "/v1/events/stream", headers=headers)
    return connection.getresponse()


def next_event(stream):
    return json.loads(next(line for line in stream if line.startswith(b"data: "))[6:])


def test_stream_begins_now_and_resumes_after_a_restart(site):
    known = len(site.get("/v1/events")["items"])
    with open_stream(site) as stream:
        site.put("a", listing(10, "attic", (21, 1, 40), (23, 3, -40)))
        site.put("b", listing(11, "attic", (21, 1, 40), (23, 3, -40)))
        first = next_event(stream)
    site.restart()
    with open_stream(site, **{"Last-Event-ID": str(first["id"])}) as stream:
        assert [first, next_event(stream)] == site.get("/v1/events")["items"][known:]


def test_stream_ends_when_its_token_is_revoked(daemon):
    daemon.token = daemon.call("POST", "/v1/tokens", {"name": "root", "rights": ["admin"]})["token"]
    token = daemon.call("POST", "/v1/tokens", {"name": "guest", "rights": ["read"]})["token"]
    with open_stream(daemon, Authorization=f"Bearer {token}") as stream:
        daemon.call("DELETE", "/v1/tokens/guest")
        with pytest.raises(http.client.IncompleteRead):
            stream.read()


@pytest.fixture
def receiver():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            if server.up:
                server.taken.append((body, dict(self.headers)))
            self.send_response(204 if server.up else 500)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.up, server.taken, server.url = True, [], f"http://127.0.0.1:{server.server_port}/hook"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def test_alert_is_signed_and_outlasts_a_dead_receiver_and_a_restart(daemon, receiver):
    daemon.name("Defibrillator", daemon.put("h0", lately(5, "hall", (1, 1, 10))))
    daemon.cli("rules", "add", "aed", "--object", "Defibrillator", "--location", "hall")
    secret = daemon.cli_json("webhooks", "add", "pager", receiver.url)["secret"]
    assert daemon.get("/v1/rules")["items"][0]["firing_since"] is None

    receiver.up = False
    for hours in (4, 3, 2, 1, 0.5):
        daemon.put(f"h{hours}", lately(hours, "hall"))
        daemon.put(f"o{hours}", lately(hours - 0.5, "office", (12, 2, 10)))
    assert eventually(lambda: "it answered 500" in daemon.cli("webhooks"))
    daemon.restart()
    daemon.cli("here", "Defibrillator", "hall")
    receiver.up = True

    assert eventually(lambda: len(receiver.taken) == 2)
    events = [Webhook(secret).verify(body, headers) for body, headers in receiver.taken]
    assert [(event["type"], event["rule"], event["name"]) for event in events] == [
        ("alert", "aed", "Defibrillator"),
        ("all_clear", "aed", "Defibrillator"),
    ]
    assert events[0]["probability"] >= 0.9


def test_unswept_location_raises_one_alert_until_it_is_swept(daemon):
    daemon.put("old", lately(30, "store"))
    daemon.cli("rules", "add", "store", "--location", "store", "--unswept", "1d")
    assert eventually(lambda: daemon.get("/v1/events")["items"])
    daemon.restart()
    daemon.put("new", lately(0, "store"))
    assert eventually(lambda: "all_clear: store" in daemon.cli("events"))
    assert [event["type"] for event in daemon.get("/v1/events")["items"]] == ["alert", "all_clear"]


@pytest.mark.parametrize(
    ("path", "body", "words"),
    [
        ("rules", {"location": "kitchn", "hours": 1}, "kitchen"),
        ("rules", {"location": "kitchen", "object": "Red mug", "probability": 90}, "probability"),
        ("webhooks", {"url": "pager"}, "http"),
        ("webhooks", {"url": "http://127.0.0.1/", "types": ["alarm"]}, "alert"),
    ],
)
def test_bad_rule_or_webhook_is_refused(site, path, body, words):
    status, problem = site.request("PUT", f"/v1/{path}/x", body)
    assert (status, words in problem["detail"], site.get(f"/v1/{path}")["items"]) == (422, True, [])


def test_prometheus_can_read_the_metrics(site):
    site.put("odd", listing(10, name := 'a"b\\c\nd'))
    families = text_string_to_metric_families(site.get("/metrics").decode())
    samples = {(s.name, *sorted(s.labels.values())): s.value for family in families for s in family.samples}
    assert samples["lastseen_requests_total", "200", "putSweep"] == samples["lastseen_sweeps",] == 9
    assert samples["lastseen_request_seconds_bucket", "+Inf", "putSweep"] == 9
    assert (
        samples["lastseen_last_sweep_timestamp_seconds", name]
        == datetime(2024, 1, 1, 18, tzinfo=timezone.utc).timestamp()
    )


def test_log_in_json_has_fields(start, visits):
    daemon = start("daemon.log_format=json")
    daemon.put("a%0Ab", pack(visits[0]))
    daemon.request("PUT", "/v1/sweeps/bad", b"")
    lines = [json.loads(line) for line in daemon.log.read_text().splitlines()]
    assert [(line.get("sweep"), line.get("status"), line["level"]) for line in lines[1:]] == [
        ("a\nb", None, "info"),
        (None, 400, "warning"),
    ]
