"""Requests that schemathesis makes up from the OpenAPI document, both valid and invalid."""

import json
import os
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from harness import hour

# These could lock the test out, make the daemon contact a made-up URL, never end, or rightly answer 503.
LEFT_OUT = ("/v1/tokens", "/v1/webhooks", "/v1/events/stream", "/v1/backup", "/readyz")
# These get a site of their own, or the other routes would find nothing left under the names that they are given.
REMOVING = ("/forget", "/merge", "/rename")
# So do these, which can take all objects away at once.
EMPTYING = ("/v1/sweeps/{id}/discard", "/v1/forget")
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
EXAMPLES = os.environ.get("LASTSEEN_SCHEMATHESIS_EXAMPLES", "10")


def configuration(site):
    """Mixes in the site's own names, since a made-up one gets no further than a 404."""
    sweeps = ["k0", "o5", "k8"]
    detections = [detection["id"] for sweep in sweeps for detection in site.get(f"/v1/sweeps/{sweep}")["detections"]]
    objects = [item["id"] for item in site.get("/v1/objects")["items"]]
    places = ["kitchen", "office"]
    names = {
        "path.id": sweeps + detections,
        "path.name": places,
        "path.object": objects,
        "body.detection": detections,
        "body.into": objects + places,
        "body.location": places,
        "body.sweep": sweeps,
        "body.time": [hour(5), hour(10)],
    }
    lines = ["phases.coverage.unexpected-methods = []"]
    for number, (key, values) in enumerate(names.items()):
        lines.append(f"dictionaries.d{number}.values = {json.dumps(values)}")
        lines.append(f'parameters."{key}" = {{ dictionary = "d{number}", probability = 0.8 }}')
    return "\n".join(lines)


def group_of(method, path):
    return (
        "emptying" if path in EMPTYING else "removing" if method == "delete" or path.endswith(REMOVING) else "keeping"
    )


@pytest.mark.parametrize("group", ["keeping", "removing", "emptying"])
def test_no_request_breaks_the_daemon_or_its_document(site, tmp_path, group):
    paths = {}
    for path, operations in site.document["paths"].items():
        for method, operation in operations.items():
            if not path.startswith(LEFT_OUT) and group_of(method, path) == group:
                paths.setdefault(path, {})[method] = operation
    (tmp_path / "openapi.json").write_text(json.dumps({**site.document, "paths": paths}))
    (tmp_path / "schemathesis.toml").write_text(configuration(site))
    command = [sys.executable, "-B", "-m", "schemathesis.cli", "run", "openapi.json", f"--url={site.url}"]
    command += [f"--checks={CHECKS}", "--phases=coverage,fuzzing", f"--max-examples={EXAMPLES}", "--seed=1"]
    command += ["--generation-deterministic", "--suppress-health-check=all", "--max-redirects=0"]
    command += ["--request-timeout=60", "--report-har-path=requests.har", "--no-color"]
    # It keeps its caches in the working folder.
    result = subprocess.run(
        command, cwd=tmp_path, env={**os.environ, "no_proxy": "*"}, capture_output=True, text=True, check=False
    )
    assert result.returncode == 0, result.stdout + result.stderr + site.log.read_text()[-2000:]

    entries = json.loads((tmp_path / "requests.har").read_text())["log"]["entries"]
    reached = [urlsplit(entry["request"]["url"]).path for entry in entries if entry["response"]["status"] < 300]
    for prefix in ("/v1/sweeps/", "/v1/forget") if group == "emptying" else ("/v1/locations/", "/v1/objects/"):
        assert any(path.startswith(prefix) for path in reached), f"every request under {prefix} was refused"
    site.get("/v1/status")
