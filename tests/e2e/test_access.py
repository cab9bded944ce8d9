import json
import os
import re
import ssl
import stat
import subprocess
import urllib.request

import pytest
from harness import BIN, hour, listing, pack, run


def add_token(daemon, name, *rights):
    return daemon.call("POST", "/v1/tokens", {"name": name, "rights": rights})["token"]


@pytest.fixture
def locked(site):
    site.token = add_token(site, "root", "admin")
    return site


def status_for(daemon, token, method, path, body=None):
    return daemon.request(method, path, body, headers={"Authorization": f"Bearer {token}"})[0]


def test_first_token_must_administer_and_locks_the_daemon(daemon, tmp_path):
    assert "admin" in daemon.cli("tokens", "add", "robot", "--rights", "upload", expect=1)
    (tmp_path / "token").write_text(token := daemon.cli("tokens", "add", "root", "--rights", "admin"))
    for wrong in ("", "Bearer ", f"Bearer {token.strip()[:-1]}"):
        assert daemon.request("GET", "/v1/status", headers={"Authorization": wrong})[0] == 401
    assert "--token-file" in daemon.cli("status", expect=1)
    assert "root" in daemon.cli("--token-file", tmp_path / "token", "tokens")
    assert "last token" in daemon.cli("--token-file", tmp_path / "token", "tokens", "revoke", "root", expect=1)
    assert not daemon.holds(token.strip().encode())
    assert token.strip() not in daemon.log.read_text()


def test_each_route_takes_only_its_right(locked):
    tokens = {right: add_token(locked, right, right) for right in ("read", "pictures", "upload", "correct")}
    allowed = {}
    for template, operations in locked.document["paths"].items():
        for method in map(str.upper, operations):
            path = re.sub(r"\{\w+\}", "nothing", template) + ("?object=nothing" if "stream" in template else "")
            rights = {right for right, token in tokens.items() if status_for(locked, token, method, path) != 403}
            allowed[f"{method} {template}"] = (
                " ".join(sorted(rights)) if status_for(locked, "", method, path) == 401 else "anyone"
            )

    def routes_for(rights):
        return {route for route, found in allowed.items() if found == rights}

    assert routes_for("anyone") == {"GET /healthz", "GET /readyz", "GET /v1/openapi.json"}
    assert routes_for("upload") == {"PUT /v1/sweeps/{id}", "PUT /v1/clips/{id}", "PUT /v1/uploads/{key}"}
    assert routes_for("pictures") == {
        route
        for route in allowed
        if re.search(r"/detections/|/(sweeps|clips|locations)/.*/(picture|cloud|archive)|/mesh", route)
    }
    assert routes_for("") == {
        route
        for route in allowed
        if re.search(
            r"tokens|webhooks|rules/|backup|rebuild|privacy|DELETE /v1/(sweeps|clips|objects|locations)", route
        )
    }
    assert {route for route in routes_for("read") if not route.startswith("GET")} == {"POST /v1/search"}
    assert not [route for route in routes_for("correct") if route.startswith("GET")]


def test_tokens_made_and_revoked_in_the_folder_count_at_once(locked):
    token = run("lastseen", "tokens", "add", "robot", "--rights", "upload", "--data", locked.data).strip()
    assert status_for(locked, token, "PUT", "/v1/sweeps/new", listing(10, "hall")) == 202
    for name in ("robot", "root"):
        run("lastseen", "tokens", "revoke", name, "--data", locked.data)
    assert status_for(locked, token, "PUT", "/v1/sweeps/new", listing(10, "hall")) == 401
    assert status_for(locked, "", "GET", "/v1/status") == 401


def test_who_corrected_what_is_recorded(locked):
    root, locked.token = locked.token, add_token(locked, "night shift", "correct")
    correction = locked.call("POST", "/v1/objects/Red%20mug/here", {"location": "kitchen", "time": hour(10)})
    locked.token = root
    undone = locked.call("POST", f"/v1/corrections/{correction['id']}/undo")
    assert (undone["made_by"], undone["undone_by"]) == ("night shift", "root")
    assert 'here" by "night shift"' in locked.log.read_text()


def test_address_beyond_loopback_needs_a_token(tmp_path):
    assert "lastseen tokens add" in run("lastseend", "--data", tmp_path, "--listen", "0.0.0.0:0", expect=2)


@pytest.mark.parametrize("header", [{"Origin": "http://elsewhere.example"}, {"Host": "elsewhere.example"}])
def test_other_sites_pages_are_refused(daemon, header):
    assert daemon.request("GET", "/v1/status", headers=header)[0] == 403


def test_files_are_private(daemon, visits):
    daemon.put("a", pack(visits[0]))
    assert {stat.S_IMODE(path.stat().st_mode) for path in [daemon.data, *daemon.data.rglob("*")]} == {0o600, 0o700}


def make_certificate(folder):
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -days 1"
    command += " -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem"
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)


def test_tls_serves_and_takes_up_a_renewed_certificate(tmp_path, visits):
    make_certificate(tmp_path)
    certificate = tmp_path / "certificate.pem"
    arguments = [
        "--data",
        tmp_path / "data",
        "--listen",
        "127.0.0.1:0",
        "--set",
        f"server.tls_certificate={certificate}",
    ]
    assert "server.tls_key" in run("lastseend", *arguments, "--set", f"server.tls_key={certificate}", expect=2)
    command = [BIN / "lastseend", *arguments, "--set", f"server.tls_key={tmp_path / 'key.pem'}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = process.stdout.readline().split()[-1]
            assert "SSL_CERT_FILE" in run("lastseen", "--url", url, "status", expect=4)
            (tmp_path / "a.tar").write_bytes(pack(visits[0]))
            trusting = {**os.environ, "SSL_CERT_FILE": str(certificate)}
            assert "done" in run("lastseen", "--url", url, "upload", tmp_path / "a.tar", env=trusting)
            make_certificate(tmp_path)
            with urllib.request.urlopen(
                f"{url}/v1/status", context=ssl.create_default_context(cafile=certificate)
            ) as reply:
                assert json.load(reply)["sweeps"] == 1
        finally:
            process.kill()
