import json
import math
import re
import struct

from harness import hour, listing, pack, run


def test_where_speaks_plainly_or_in_json(site):
    assert re.match(
        r"Red mug: office (\d\d|>99)%.*; last seen 3 h earlier in office\n",
        site.cli("where", "Red mug", "--at", hour(12)),
    )
    assert site.cli_json("where", "Red mug", "--at", hour(12)) == site.get("/v1/objects/Red%20mug/where", at=hour(12))


def test_exit_codes_tell_failures_apart(site):
    assert 'did you mean "Red mug"' in site.cli("history", "red mugg", expect=3)
    assert "piano" in site.cli("where", "piano", expect=3)
    assert 'did you mean "history"' in site.cli("histroy", expect=2)
    assert "--at" in site.cli("where", "--at", "yesterday", expect=2)
    assert "in use" in site.cli("name", "det_1_2", "Red mug", expect=1)
    site.kill()
    assert "Start lastseend" in site.cli("status", expect=4)


def test_tables_line_up_and_show_control_characters_as_text(site):
    nameless = site.cli_json("objects", "--location", "kitchen")[0]["id"]
    site.cli("name", nameless, "Tasse é\x1b[2J")
    heading, *rows = site.cli("objects").splitlines()
    assert {row[heading.index("POSITION")] for row in rows} == {"("}
    assert "Tasse é\\x1b[2J" in rows[1]


def test_listings_show_what_happened(site):
    assert "2 objects in 2 locations" in site.cli("status")
    assert re.search(r"office .* Red mug", site.cli("locations", "--at", hour(10)))
    assert "Red mug" in site.cli("locations", "show", "office", "--at", hour(10))
    assert re.search(r"Red mug .*% +-$", site.cli("sweeps", "show", "o9"), re.M)
    assert site.get("/v1/sweeps/o9")["quality"] is None
    assert len(site.cli("sweeps", "--location", "office").splitlines()) == 5
    assert len(site.cli("history", "Red mug").splitlines()) == 3
    assert "kitchen -> office" in site.cli("events")
    site.cli("locations", "outline", "office", "-1,-1", "14,0", "14,5")
    assert site.get("/v1/locations/office")["polygon"][0] == [-1, -1]


def test_upload_sends_the_good_and_reports_the_bad(daemon, visits, tmp_path):
    folder = tmp_path / "out"
    (folder / "visit").mkdir(parents=True)
    for name, data in visits[0].items():
        (folder / "visit" / name).write_bytes(data)
    (folder / "a.json").write_text('{"location": "hall"}')
    (folder / "b.json").write_text(json.dumps(listing(0, "hall")))
    for _ in range(2):
        assert re.search(r'a\.json: .*"time"', daemon.cli("upload", folder, expect=1))
    assert sorted(sweep["location"] for sweep in daemon.cli_json("sweeps")) == ["hall", "kitchen"]


def test_import_levels_visits_alike_and_only_once(daemon, visits, tmp_path):
    """The recording has y down, as most do."""
    for index, files in enumerate(visits):
        manifest, folder = json.loads(files["sweep.json"]), tmp_path / f"seq-{index}"
        folder.mkdir()
        (tmp_path / "camera-intrinsics.txt").write_text(
            "{fx} 0 {cx}\n0 {fy} {cy}\n0 0 1\n".format(**manifest["camera"])
        )
        for number, frame in enumerate(manifest["frames"]):
            x, y, z, last = frame["pose"]["matrix"]
            rows = [x, [-value for value in z], y, last] if number else [["-inf"] * 4] * 4
            (folder / f"frame-{number:06}.pose.txt").write_text("\n".join("\t".join(map(str, row)) for row in rows))
            (folder / f"frame-{number:06}.depth.png").write_bytes(files[frame["depth"]])
            (folder / f"frame-{number:06}.color.jpg").write_bytes(files[frame["color"]])
        assert "frames_skipped" in daemon.cli("import", folder, "--location", "room")
    assert "already" in daemon.cli("import", folder, "--location", "room")
    sweeps = daemon.cli_json("sweeps")[::-1]
    assert len(sweeps) == len(visits)
    errors = [
        min(
            math.dist(found["position"], true)
            for true in json.loads(files["sweep.json"])["metadata"]["simulated"].values()
        )
        for sweep, files in zip(sweeps, visits, strict=True)
        for found in daemon.cli_json("sweeps", "show", sweep["id"])["detections"]
    ]
    assert max(errors) < 0.1
    assert "--up disagrees" in daemon.cli("import", folder, "--location", "room", "--up", "z", expect=1)


def test_demo_follows_the_mug_to_the_office():
    answers = re.findall(r"Red mug: (\w+) >?(\d+)%", run("lastseen", "demo"))
    assert answers[0] == ("kitchen", "99")
    assert answers[-2][0] == answers[-1][0] == "office"
    assert int(answers[-2][1]) < 90 < int(answers[-1][1])


def test_sweeps_show_writes_a_picture_and_a_cloud(daemon, visits, tmp_path):
    for index, files in enumerate(visits[:2]):
        sweep = daemon.put(index, pack(files))
    shown = daemon.cli("sweeps", "show", 1, "--output", tmp_path)
    assert f"Used {sweep['quality']['frames_used']} frames and left out 0." in shown
    assert f"Saw {sweep['quality']['covered_m2']:.1f} m²" in shown
    assert len(re.findall(r"^det_.*% +>?\d+%$", shown, re.M)) == len(sweep["detections"])
    assert all(0 < found["confidence"] <= 1 for found in sweep["detections"])
    assert (tmp_path / "1.png").read_bytes().startswith(b"\x89PNG")
    header, body = (tmp_path / "1.ply").read_bytes().split(b"end_header\n", 1)
    points = list(struct.iter_unpack("<3f3B", body))
    assert f"element vertex {len(points)}\n".encode() in header
    green = [point[:3] for point in points if point[4] > 145 and point[3] < 115 and point[5] < 130]
    assert sweep["detections"]
    for found in sweep["detections"]:
        assert min(math.dist(found["position"], point) for point in green) < 0.15
    assert "no frame 99" in daemon.cli("sweeps", "show", 1, "--frame", 99, "--output", tmp_path, expect=3)


def test_pointing_names_what_is_there_or_leaves_nothing(daemon, visits):
    mug = ",".join(map(str, daemon.put("a", pack(visits[0]))["metadata"]["simulated"]["mug 1"]))
    assert "no depth readings" in daemon.cli("point", "a", "Mug", "--position", "50,50,1", "--size", "1,1,1", expect=1)
    assert "320x240" in daemon.cli("point", "a", "Mug", "--pixels", "0,0,640,480", expect=1)
    assert "in kitchen" in daemon.cli("point", "a", "Mug", "--position", mug, "--size", "0.2,0.2,0.2")
    assert "another name" in daemon.cli("point", "a", "Cup", "--position", mug, "--size", "0.2,0.2,0.2", expect=1)
    assert [(found["source"], found["name"]) for found in daemon.get("/v1/sweeps/a")["detections"]] == [
        ("pointed", "Mug")
    ]


def test_locations_and_maps_can_be_rearranged(site):
    site.cli("locations", "rename", "office", "study")
    site.cli("locations", "merge", "kitchen", "office")
    site.cli("maps", "move", "map", "--to", "2025", "--shift", "0,10,0", "--turn", 90)
    assert [(room["name"], room["former_names"], room["map"]) for room in site.cli_json("locations")] == [
        ("study", ["kitchen", "office"], "2025")
    ]
    best = site.cli_json("where", "Red mug", "--at", hour(9))["hypotheses"][0]
    assert best["location"] == "study"
    assert math.dist(best["position"], (-2, 22, 0.5)) < 0.01
    assert len(site.cli_json("sweeps", "--location", "study")) == 8
    assert "90.00 deg" in site.cli("maps")
    assert "another name" in site.cli("maps", "move", "2025", "--to", "map", expect=1)
    assert "future" in site.cli("maps", "move", "2025", "--since", "+2d", expect=1)
    assert 'did you mean "study"' in site.cli("locations", "outline", "stduy", "0,0", "1,0", "1,1", expect=3)
