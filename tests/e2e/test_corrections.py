import pytest
from harness import hour


def test_each_correction_is_listed_and_can_be_undone(site):
    def answers():
        return site.get("/v1/where", at=hour(12))

    before = answers()
    lamp = site.get("/v1/objects", named="false")["items"][0]["id"]
    first_in_office = site.get("/v1/objects/Red%20mug/history")["items"][0]["first_detection"]
    assert "lastseen undo 2" in site.cli("rename", "Red mug", "Tea <cup>")
    site.cli("split", "Tea <cup>", first_in_office, "--name", "Twin")
    site.cli("merge", "Twin", lamp)
    site.cli("here", "Tea <cup>", "kitchen", "--position", "1,2,0.5", "--at", hour(10))
    site.cli("not-there", "Tea <cup>", "kitchen", "--at", hour(11))
    site.cli("ignore", "office", "--box", "11,1,13,3", "--heights", "0,1")
    site.cli("forget", lamp)
    assert "was forgotten" in site.cli("where", "Twin", expect=3)
    assert "a person's word" in site.cli("history", "Tea <cup>")

    corrections = site.get("/v1/corrections")["items"]
    kinds = [correction["type"] for correction in corrections]
    assert kinds == ["forget", "ignore", "not_there", "here", "merge", "split", "rename", "name"]
    assert corrections[1]["heights"] == [0, 1]
    for correction in corrections[:-1]:
        assert site.cli("undo", correction["id"]).startswith("Taken back")
    assert answers() == before
    assert site.cli("corrections").count("(undone)") == 7


@pytest.mark.parametrize(
    ("path", "body", "status", "words"),
    [
        ("objects/Red%20mag/forget", None, 404, "Red mug"),
        ("objects/Red%20mug/merge", {"into": "nothing"}, 422, "no object is named"),
        ("objects/Red%20mug/rename", {"name": "obj_1"}, 422, "obj_"),
        ("objects/Red%20mug/split", {"detection": "det_9_999"}, 422, "no detection"),
        ("objects/Red%20mug/here", {"location": "kitchn"}, 422, "kitchen"),
        ("objects/Red%20mug/here", {"location": "kitchen", "time": "2999-01-01T00:00:00Z"}, 422, "still to come"),
        ("objects/Red%20mug/not-there", {"location": "kitchen", "radius": 1}, 422, "radius"),
        ("locations/kitchen/ignore", {"polygon": [[0, 0], [1, 0], [1, 1]], "heights": [2, 1]}, 422, "heights"),
        ("corrections/99/undo", None, 404, "no correction 99"),
    ],
)
def test_bad_correction_is_refused_and_not_stored(site, path, body, status, words):
    got, problem = site.request("POST", f"/v1/{path}", body)
    assert (got, words in problem["detail"]) == (status, True), problem
    assert len(site.get("/v1/corrections")["items"]) == 1
