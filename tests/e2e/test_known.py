import io
import json
import sqlite3
import struct

import numpy as np
import pytest
from harness import eventually, hour, pack

CORNERS = [(0, 0, 0), (0.2, 0, 0), (0.2, 0.1, 0), (0, 0.1, 0), (0, 0, 0.3)]
FACES = [(0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)]
TRIANGLES = [(0, 3, 2), (0, 2, 1), *FACES[1:]]


def rows(items, start="", shift=0):
    return "".join(start + " ".join(str(value + shift) for value in item) + "\n" for item in items)


def counted(faces):
    return [(len(face), *face) for face in faces]


def ply(form, body):
    properties = "".join(f"property float {axis}\n" for axis in "xyz")
    faces = "element face 5\nproperty list uchar int vertex_indices\n"
    return f"ply\nformat {form} 1.0\ncomment x\nelement vertex 5\n{properties}{faces}end_header\n".encode() + body


def binary(order):
    faces = (struct.pack(f"{order}B{len(face)}i", len(face), *face) for face in FACES)
    return b"".join([*(struct.pack(f"{order}3f", *corner) for corner in CORNERS), *faces])


def facets():
    return [[CORNERS[index] for index in triangle] for triangle in TRIANGLES]


OBJ = ("# pyramid\no a\n" + rows(CORNERS, "v ") + rows(FACES, "f ", 1)).encode()
LOOPS = "".join(
    f"facet normal 0 0 0\n outer loop\n{rows(facet, '  vertex ')} endloop\nendfacet\n" for facet in facets()
)
MESHES = {
    "obj": OBJ,
    "obj from windows": b"\xef\xbb\xbf" + OBJ.replace(b"\n", b"\r\n").replace(b"f 1 ", b"f -5/1/1 "),
    "off": ("OFF\n5 5 0\n" + rows(CORNERS) + rows(counted(FACES))).encode(),
    "modelnet": ("OFF5 5 0\n" + rows(CORNERS) + rows(counted(FACES))).encode(),
    "ply": ply("ascii", (rows(CORNERS) + rows(counted(FACES))).encode()),
    "little ply": ply("binary_little_endian", binary("<")),
    "big ply": ply("binary_big_endian", binary(">")),
    "stl": f"solid a\n{LOOPS}endsolid a\n".encode(),
    "binary stl": struct.pack("<80sI", b"solid", 6)
    + b"".join(struct.pack("<12fH", 0, 0, 0, *a, *b, *c, 0) for a, b, c in facets()),
}


def test_every_format_gives_the_same_mesh_and_none_is_read_when_cut_off(daemon):
    for kind, mesh in MESHES.items():
        assert daemon.call("PUT", "/v1/models/a", mesh) == {
            "name": "a",
            "size": [0.2, 0.1, 0.3],
            "triangles": 6,
            "pictures": 0,
        }, kind
        status, problem = daemon.request("PUT", "/v1/models/b", mesh[:-12] if "obj" not in kind else mesh[:-4])
        assert status == 422, (kind, problem)
    assert [model["name"] for model in daemon.cli_json("known")] == ["a"]


@pytest.mark.parametrize(
    ("mesh", "status", "words"),
    [
        (b"", 422, "is empty"),
        (b"<html>Sign in</html>", 422, "OBJ, PLY, STL or OFF"),
        (OBJ + b"f 1 2 9\n", 422, "beyond the 5"),
        (OBJ.replace(b"0.3", b"nan"), 422, "vertex 5 is not"),
        (OBJ.replace(b"0.3", b"0,3"), 422, "line 7 should have a number"),
        (rows(CORNERS, "v ").encode(), 422, "no faces"),
        (OBJ.replace(b"0.2", b"200"), 422, "millimetres"),
        (b"OFF\n3 2000000000 0\n", 413, "limits.mesh_triangles"),
    ],
    ids=range(8),
)
def test_bad_mesh_is_refused_with_its_cause(daemon, mesh, status, words):
    found, problem = daemon.request("PUT", "/v1/models/a", mesh)
    assert (found, words in problem["detail"]) == (status, True), problem


def test_command_registers_in_another_unit_with_pictures_and_removes(daemon, visits, tmp_path):
    sweep = json.loads(visits[0]["sweep.json"])
    (tmp_path / "a.obj").write_text(
        rows([[1000 * value for value in corner] for corner in CORNERS], "v ") + rows(FACES, "f ", 1)
    )
    (tmp_path / "a.jpg").write_bytes(visits[0][sweep["frames"][0]["color"]])

    def add(distance, **options):
        pose = {"position": [0, 0, -distance], "orientation": {"x": 0, "y": 0, "z": 0, "w": 1}}
        manifest = {"mesh": "a.obj", "camera": sweep["camera"], "pictures": [{"image": "a.jpg", "pose": pose}]}
        (tmp_path / "model.json").write_text(json.dumps(manifest))
        return daemon.cli("known", "add", "a/b", tmp_path, "--scale", "0.001", **options)

    assert "its inverse would fit" in add(-900, expect=1)
    add(900)
    daemon.restart()
    assert daemon.get("/v1/models/a%2Fb") == {"name": "a/b", "size": [0.2, 0.1, 0.3], "triangles": 6, "pictures": 1}
    daemon.cli("known", "remove", "a/b")
    assert "no model" in daemon.cli("known", "remove", "a/b", expect=3)


def test_clip_must_name_registered_models(daemon, visits):
    daemon.call("PUT", "/v1/models/pyramid", OBJ)
    sweep = json.loads(visits[0]["sweep.json"])
    frame = {"seconds": 0, "pose": sweep["frames"][0]["pose"], "image": sweep["frames"][0]["color"]}
    clip = {
        "location": "a",
        "time": hour(0),
        "camera": sweep["camera"],
        "frames": [frame],
        "known": [{"model": "pyramod"}],
    }
    status, problem = daemon.request("PUT", "/v1/clips/a", pack({**visits[0], "clip.json": json.dumps(clip).encode()}))
    assert (status, '"pyramid"' in problem["detail"]) == (422, True)


def test_mesh_is_the_same_in_gltf_and_ply_and_lies_on_its_object(daemon, visits, tmp_path):
    for number, files in enumerate(visits):
        daemon.put(str(number), pack(files))
    thing = max(daemon.get("/v1/objects")["items"], key=lambda each: each["size"][2])
    shape = daemon.get(f"/v1/objects/{thing['id']}/shape")
    for ending in ("glb", "ply"):
        daemon.cli("export", "mesh", thing["id"], "-o", tmp_path / f"a.{ending}")
    glb = io.BytesIO((tmp_path / "a.glb").read_bytes())
    magic, version, length, json_length = struct.unpack("<4sIII4x", glb.read(20))
    assert (magic, version, length) == (b"glTF", 2, len(glb.getvalue()))
    document = json.loads(glb.read(json_length))
    count = document["accessors"][0]["count"]
    assert sum(accessor["count"] for accessor in document["accessors"][1:]) == 3 * shape["triangles"]
    vertices = np.frombuffer(glb.read()[8:], "<f4", 3 * count).reshape(-1, 3)
    body = (tmp_path / "a.ply").read_bytes().split(b"end_header\n", 1)[1]
    assert (np.frombuffer(body, "(3,)<f4,(4,)u1", count)["f0"] == vertices).all()
    middle = np.array(shape["pose"]["matrix"]) @ [*vertices.mean(0), 1]
    assert middle[:3] == pytest.approx(thing["position"], abs=0.1)


def test_shapes_are_made_unasked_once_the_daemon_is_idle(daemon, visits):
    for number, files in enumerate(visits):
        daemon.put(str(number), pack(files))
    database = sqlite3.connect(f"file:{daemon.data / 'lastseen.db'}?mode=ro", uri=True)
    assert eventually(lambda: database.execute("SELECT count(*) FROM shapes").fetchall()[0][0] > 0)
    database.close()


def test_supplied_object_says_why_it_has_no_shape(site):
    assert "no sweep of depth images" in site.cli("export", "mesh", "Red mug", expect=3)
