"""Detections in, and results out, as tables; and floor plans."""

import csv
import io
import json
import struct

import numpy as np
import pytest
from harness import hour, pack, run
from layouts import write
from PIL import Image

CSV = """time,location,x,y,z,label,f0,f1
2024-01-01T08:00:00Z,Küche,1.5,2,0.5,mug,3,-4
2024-01-01T08:00:00Z,Küche,3,1,0,,7,7
2024-01-01T09:00:00Z,Küche,,,,,,
"""
MUG = {"position": [1.5, 2, 0.5], "label": "mug", "feature": [3, -4]}
OTHER = {"position": [3, 1, 0], "feature": [7, 7]}


def checked(path, *flags):
    reports = json.loads(run("lastseen", "--json", "check", path, *flags))
    return [(report["location"], report["time"], report["detections"]) for report in reports]


def lines(*documents):
    return "\n".join(map(json.dumps, documents))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("plain.csv", CSV),
        ("excel.csv", "\ufeffsep=;\r\nPatrol\r\n\r\n" + CSV.replace(",", ";").replace(".", ",").replace("\n", "\r\n")),
        ("unicode text.TSV", CSV.replace(",", "\t").encode("utf-16")),
        ("epochs.csv", CSV.replace(hour(0), "1704096000000000000").replace(hour(1), "1704099600000")),
        ("zones.csv", CSV.replace(hour(0), "2024/01/01 9:00 +01").replace(hour(1), "2024-01-01 09:00:00 UTC")),
        (
            "units.csv",
            CSV.replace("location,x,y,z", ' Room ,"x_m",Y (cm),z [m]').replace(",2,", ",200,").replace(",1,", ",100,"),
        ),
        (
            "rows.jsonl",
            lines(
                {"location": "Küche", "time": hour(1), "position": None},
                *({"location": "Küche", "time": 1704096000, **found} for found in (MUG, OTHER)),
            ),
        ),
        (
            "sweeps.jsonl",
            lines(*({"location": "Küche", "time": hour(i), "detections": d} for i, d in enumerate([[MUG, OTHER], []]))),
        ),
    ],
)
def test_detections_read_the_same_however_they_were_saved(tmp_path, name, content):
    assert checked(write(tmp_path / name, content)) == [("Küche", hour(0), [MUG, OTHER]), ("Küche", hour(1), [])]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CSV.replace(":00Z", ":00"), "--utc-offset"),
        (CSV.replace(hour(1), "01/02/2024 09:00"), "line 4: time"),
        (CSV.replace(hour(0), "1.70410E+09"), "lost its last digits"),
        (CSV.replace("1.5", "1,5"), "line 2 has 9 values"),
        (CSV.replace("1.5", '"1,500"'), "decimals or thousands"),
        (CSV.replace(",y,", ",y (ft),"), "m, cm or mm"),
        (CSV.replace(",y,", ",y (mm),"), "x must name its unit"),
        (CSV.replace(",,,,,,", ""), "cut off"),
        (CSV.replace("mug", '"mug').replace("0,,7", '0,5" disk,7'), "a quote may be missing"),
        (CSV.encode("cp1252"), "line 2: this is not UTF-8"),
        (CSV.split("\n", 1)[1], "names its columns"),
        ("timestamp,x,y,z,qx,qy,qz,qw\n" + "".join(f"{i},{i},0,1,0,0,0,1\n" for i in range(3)), "trajectory"),
        ("time,x,y,yaw\n" + "".join(f"{1704096000 + i / 10},{i / 20},0,0\n" for i in range(30)), "trajectory"),
    ],
)
def test_ambiguous_table_is_refused_whole_with_its_cause(daemon, tmp_path, content, cause):
    assert cause in daemon.cli("import", write(tmp_path / "a.csv", content), expect=1)
    assert daemon.get("/v1/status")["sweeps"] == 0


def test_rows_stamped_one_by_one_do_not_say_that_the_rest_has_gone(daemon, tmp_path):
    rows = [f"{1704096000 + 60 * visit + thing},hall,{thing},0,0" for visit in range(3) for thing in range(6)]
    table = write(tmp_path / "a.csv", "\n".join(["time,location,x,y,z", *rows]))
    assert "glances" in daemon.cli("import", table)
    assert daemon.cli("import", table).count("already") == 18
    assert len(daemon.cli_json("objects")) == 6
    assert daemon.cli_json("events", "--type", "missing") == []


def test_exports_hold_what_the_api_says_and_no_formula(site, tmp_path):
    name = '=HYPERLINK("x"), é'
    site.cli("rename", "Red mug", name)
    assert [json.loads(line) for line in site.cli("export", "events").splitlines()] == site.cli_json("events")

    def table(*arguments):
        site.cli("export", *arguments, "-o", tmp_path / "out.csv")
        return list(csv.DictReader(io.StringIO((tmp_path / "out.csv").read_text("utf-8-sig"))))

    mug, other = table("objects", "--at", hour(10))
    assert (mug["name"], mug["location"], other["name"], other["location"]) == ("'" + name, "office", "", "kitchen")
    assert float(mug["probability"]) == site.cli_json("where", name, "--at", hour(10))["locations"]["office"]
    assert [(row["location"], float(row["x"])) for row in table("history", name)] == [("kitchen", 1), ("office", 12)]
    assert len(table("history")) == 3
    assert [row["type"] for row in table("events")] == [event["type"] for event in site.cli_json("events")]


def test_cloud_is_the_same_as_ply_and_as_pcd(daemon, visits, tmp_path):
    for index, files in enumerate(visits[:2]):
        sweep = daemon.put(index, pack(files))
    found = sweep["detections"][0]
    for subject in ("1", found["id"], found["object"]):
        for ending in ("ply", "pcd"):
            daemon.cli("export", "cloud", subject, "-o", tmp_path / f"cloud.{ending}")
        ply = list(struct.iter_unpack("<3f3B", (tmp_path / "cloud.ply").read_bytes().split(b"end_header\n")[1]))
        header, body = (tmp_path / "cloud.pcd").read_bytes().split(b"DATA binary\n")
        assert f"POINTS {len(ply)}\n".encode() in header
        assert [(x, y, z, r, g, b) for x, y, z, b, g, r in struct.iter_unpack("<3f3Bx", body)] == ply
    assert np.linalg.norm(np.mean(ply, 0)[:3] - found["position"]) < 0.1


def test_floor_plan_keeps_the_unknown_and_puts_walls_in_their_place(site, tmp_path):
    pixels = np.full((10, 40), 254, np.uint8)
    pixels[0], pixels[:, 16] = 205, 0
    write(tmp_path / "floor.pgm", b"P5\n# made by a test\n40 10\n255\n" + pixels.tobytes())
    text = (
        "image: /home/robot/floor.pgm\nresolution: 0.5\norigin: [-1, -1, 0]\noccupied_thresh: 0.65\nfree_thresh: 0.25"
    )
    plan = site.cli_json("import", write(tmp_path / "map.yaml", text))
    assert site.get("/v1/floor-plans")["items"] == [plan]
    assert (np.array(Image.open(io.BytesIO(site.get(plan["picture"]))))[..., 0] == pixels).all()

    grid = site.get("/v1/objects/Red%20mug/grid")
    picture = np.array(Image.open(io.BytesIO(site.get("/v1/objects/Red%20mug/grid/picture"))))
    wall = np.nonzero((picture == 60).all(2).any(0))[0] / picture.shape[1] * len(grid["rows"][0]) * grid["cell"]
    assert (wall.min() + grid["origin"][0], wall.max() + grid["origin"][0]) == pytest.approx((7, 7.5), abs=0.05)
    site.call("DELETE", "/v1/floor-plans/map")
    assert site.request("GET", plan["picture"])[0] == 404

    write(tmp_path / "floor.pgm", b"P5\n40000 1000\n255\n" + pixels.tobytes())
    assert "40000x1000" in site.cli("import", tmp_path / "map.yaml", expect=1)


@pytest.mark.parametrize(("ending", "mode", "clear"), [("bmp", "trinary", 254), ("png", "scale", 205)])
def test_floor_plan_may_be_a_bitmap_and_in_scale_mode_transparent_is_unknown(daemon, tmp_path, ending, mode, clear):
    pixels = np.full((8, 8, 4), 255, np.uint8)
    pixels[0, :, :3], pixels[1, :, 3] = 0, 0
    Image.fromarray(pixels[..., : 3 if ending == "bmp" else 4]).save(tmp_path / f"floor.{ending}")
    text = f"image: floor.{ending}\nmode: {mode}\nresolution: 1\norigin: [0,0,0]\noccupied_thresh: .6\nfree_thresh: .2"
    plan = daemon.cli_json("import", write(tmp_path / "map.yaml", text))
    assert list(np.array(Image.open(io.BytesIO(daemon.get(plan["picture"]))))[:3, 0, 0]) == [0, clear, 254]
