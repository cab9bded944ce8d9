"""The console says what the API says, now, or says that it cannot."""

import io
import json
import re

import numpy as np
from chromium import each_with, press
from harness import hour, lately, listing
from PIL import Image
from playwright.sync_api import expect

SQUARE = [[0, 0], [5, 0], [5, 5], [0, 5]]
MARKS = {"came": (40, 220, 60), "moved": (255, 220, 30), "went": (255, 60, 50)}


def wheelchairs(hours, room, count, x=0):
    return each_with(listing(hours, room, *[(x + i % 15, i // 15, 7) for i in range(count)]), label="wheelchair")


def png(grey):
    file = io.BytesIO()
    Image.new("L", (50, 50), grey).save(file, "PNG")
    return file.getvalue()


def test_room_lists_what_the_api_does_at_the_sliders_time(page, site):
    page.goto(f"{site.url}/#/map?room=kitchen")
    expect(page.locator(".atlas li")).to_have_count(1)
    for key in ("Home", "End"):
        with page.expect_request(re.compile(r"/v1/locations/kitchen\?at=.*")) as asked:
            page.get_by_role("slider").press(key)
        things = site.get(asked.value.url.removeprefix(site.url))["objects"]
        wanted = [f"{thing['title']}{min(int(100 * thing['probability'] + 0.5), 99)}%" for thing in things]
        assert wanted
        expect(page.locator(".atlas li .grow")).to_have_text(wanted)


def test_real_changes_are_listed_and_marked_alike(page, daemon, real_data):
    files = [real_data / f"formats/pcd/mosd/learn{number}.pcd" for number in (34, 33, 34)]
    _, before, last = (sweep["id"] for sweep in daemon.cli_json("import", *files, "--location", "desk"))
    changes = daemon.get(f"/v1/sweeps/{last}/changes")["items"]
    went = {change["before"]["object"] for change in changes if change["type"] == "went"}
    shown = [{each["object"] for each in daemon.get(f"/v1/sweeps/{id}")["detections"]} for id in (before, last)]
    assert went - {None} == shown[0] - shown[1] - {None} != set()
    assert {change["now"]["object"] for change in changes if change["type"] == "came"}.isdisjoint(shown[0] - {None})
    for sweep, side in ((before, "before"), (last, "now")):
        picture = daemon.get(f"/v1/sweeps/{sweep}/frames/0/picture", changes_of=last)
        pixels = np.array(Image.open(io.BytesIO(picture)).convert("RGB"))
        marked = {kind for kind, color in MARKS.items() if (pixels == color).all(axis=2).any()}
        assert marked == {change["type"] for change in changes if change[side]} & MARKS.keys()
    page.goto(f"{daemon.url}/#/sweeps/{last}")
    for kind in MARKS:
        numbers = [str(change["number"]) for change in changes if change["type"] == kind]
        expect(page.locator(f".pin.{kind}")).to_have_text(numbers)


def test_offline_question_gets_no_old_answer_and_is_asked_again(page, site):
    page.goto(f"{site.url}/#/?q=mug")
    expect(page.locator(".headline")).to_contain_text("Red mug")
    page.context.set_offline(True)
    page.get_by_role("searchbox").fill("object 2")
    expect(page.get_by_role("alert")).to_contain_text("no connection")
    expect(page.locator(".headline")).to_be_hidden()
    page.context.set_offline(False)
    expect(page.get_by_role("heading", name="object 2")).to_be_visible()

    page.goto(f"{site.url}/#/map?room=kitchen")
    expect(page.locator(".atlas li")).to_have_count(1)
    page.context.set_offline(True)
    page.get_by_role("slider").press("Home")
    expect(page.get_by_role("alert")).to_have_count(2)
    expect(page.locator(".atlas li")).to_be_hidden()
    expect(page.locator("canvas")).to_be_hidden()
    page.context.set_offline(False)
    expect(page.locator(".atlas li")).to_have_count(2)


def test_long_lists_are_whole_and_stay_fresh(page, daemon):
    for hours in (0, 1, 2):
        daemon.put(hours, wheelchairs(hours, "store", 210))
    page.goto(f"{daemon.url}/#/?q=wheelchair")
    tiles = page.locator("section", has_text="Which one?").locator(".tile")
    for count in (12, 24, 48, 96, 192):
        expect(tiles).to_have_count(count)
        press(page, "Show more")
    expect(tiles).to_have_count(210)
    tiles.nth(100).click()
    expect(page.locator(".headline")).to_be_visible()
    page.go_back()
    expect(tiles.nth(100)).to_be_in_viewport()
    daemon.call("POST", "/v1/objects/obj_210/forget")
    expect(tiles).to_have_count(209)

    page.get_by_role("searchbox").fill("Store")
    page.get_by_role("link", name="See what is in the store").click()
    expect(page.locator(".atlas li")).to_have_count(209)
    for name in ("Ann's", "Bob's"):
        daemon.call("POST", "/v1/objects/obj_209/rename", {"name": name})
        expect(page.locator(".atlas li", has_text=name)).to_have_count(1)


def test_new_floor_plan_of_the_same_size_is_drawn(page, site):
    site.call("PUT", "/v1/floor-plans/map", png(255), resolution=0.1)
    with page.expect_response("**/floor-plans/map/picture"):
        page.goto(f"{site.url}/#/map")
    with page.expect_response("**/floor-plans/map/picture") as reply:
        site.call("PUT", "/v1/floor-plans/map", png(0), resolution=0.1)
    assert reply.value.ok


def test_missed_thing_is_said_to_be_missing_and_its_alert_shows_on_every_page(page, daemon):
    for room in range(110, 125):
        daemon.put(room, lately(30, f"room {room}"))
    for hours in (20, 19, 18):
        seen = daemon.put(f"s{hours}", lately(hours, "room 115", (1, 1, 10)))
    daemon.name("Walker", seen)
    daemon.call("PUT", "/v1/rules/walker", {"object": "Walker", "location": "room 115", "probability": 0.8})
    page.goto(f"{daemon.url}/#/health")
    expect(page.locator("main")).to_contain_text("All is well")
    page.goto(f"{daemon.url}/#/?q=walker")
    expect(page.locator(".sentence")).to_contain_text("in room 115")
    for hours in (3, 2, 1):
        daemon.put(f"s{hours}", lately(hours, "room 115"))
    expect(page.locator(".sentence")).to_have_text(
        "Not in room 115 when last checked, 1 hour ago. Last seen in room 115 18 hours ago."
    )
    expect(page.locator(".stops li").first).to_be_visible()
    for address in ("", "map", "sweeps", "review", "objects/Walker"):
        page.goto(f"{daemon.url}/#/{address}")
        expect(page.locator("#attention")).to_contain_text("bring its object back")
    page.goto(f"{daemon.url}/#/health")
    expect(page.locator("main")).to_contain_text("An alert is on")
    expect(page.locator("main")).not_to_contain_text("All is well")


def test_here_and_not_there_take_one_tap_and_the_map_takes_a_spot(page, site):
    site.call("PUT", "/v1/locations/kitchen", {"polygon": SQUARE}, wait="true")
    site.call("PUT", "/v1/locations/office", {"polygon": [[x + 10, y] for x, y in SQUARE]}, wait="true")
    page.goto(f"{site.url}/#/?q=mug")
    page.get_by_role("button", name="Not there").first.dblclick(delay=150)
    expect(page.locator(".sentence")).to_contain_text(re.compile("Not (in the office|at its spot) when last checked"))
    assert len(site.get("/v1/corrections", type="not_there")["items"]) == 1
    press(page, "Undo")
    expect(page.locator(".sentence")).not_to_contain_text("last checked")
    box = page.locator("canvas").bounding_box()
    page.locator("canvas").click(position={"x": box["width"] / 5, "y": box["height"] / 2})
    press(page, "It is here")
    expect(page.locator(".sentence")).to_contain_text("Almost certainly in the kitchen")
    x, y, _ = site.get("/v1/objects/obj_1/where", at=hour(9.01))["hypotheses"][0]["position"]
    assert (1 < x < 4, round(y, 1)) == (True, 2.5)


def test_kind_has_counts_floors_and_the_nearest_with_its_attributes(page, daemon):
    for hours in (0, 1, 2):
        daemon.put(f"a{hours}", wheelchairs(hours, "store", 5) | {"map": "ground"})
        daemon.put(f"b{hours}", wheelchairs(hours + 0.1, "lounge", 3, x=20) | {"map": "upstairs"})
    near = daemon.get("/v1/nearest", kind="wheelchair", at=hour(2.1), **{"from": "lounge"})["items"][0]
    page.goto(f"{daemon.url}/#/objects/{near['id']}")
    expect(page.locator(".sentence")).to_contain_text("lounge (upstairs)")
    press(page, "Add a detail")
    page.get_by_label("What, such as owner").fill("In use")
    page.get_by_label("Value").fill("no")
    press(page, "Save")
    expect(page.locator("section", has_text="Details")).to_contain_text("in use")
    page.goto(f"{daemon.url}/#/?q=wheel+chairs")
    counts = page.locator("section", has_text="How many").locator("li")
    expect(counts).to_contain_text(["In all8", "store (ground)5", "lounge (upstairs)3"])
    page.get_by_label("You are in").select_option("lounge")
    nearest = page.locator("section", has_text="The nearest").locator(".tile").first
    expect(nearest).to_contain_text(re.compile(r"lounge \(upstairs\) · 0 m away.*in use: no"))


def test_sweeps_are_filtered_by_room_robot_and_state(page, site):
    site.call("POST", "/v1/sweeps/o5/discard")
    page.goto(f"{site.url}/#/sweeps")
    for label, value, count in (("Room", "office", 4), ("Robot", "r2", 3), ("State", "discarded", 1)):
        page.get_by_role("combobox", name=label).select_option(value)
        expect(page.locator("main li")).to_have_count(count)
    page.reload()
    expect(page.get_by_role("combobox", name="Robot")).to_have_value("r2")


def test_guess_is_told_from_a_sighting_and_a_tag_is_shown(page, daemon):
    for hours in (0, 1, 2):
        sweep = wheelchairs(hours, "store", 1)
        sweep["detections"][0]["tag"] = "W-17"
        daemon.put(f"s{hours}", sweep)
    for hours in range(3, 9):
        daemon.put(f"s{hours}", listing(hours, "store"))
    daemon.put("hall", {**listing(0, "hall"), "seen": [[20, 0], [24, 0], [24, 4]]})
    page.goto(f"{daemon.url}/#/")
    expect(page.locator(".tile")).to_contain_text(re.compile("tag W-17.*Missing from the store · perhaps in the hall"))
    page.goto(f"{daemon.url}/#/map?room=hall")
    expect(page.locator(".tile")).to_contain_text("a guess: last seen in the store")
    page.goto(f"{daemon.url}/#/?q=wheelchair+in+the+hall")
    expect(page.get_by_role("heading", name="None was last seen there")).to_be_visible()


def test_floor_of_sweeps_that_name_no_map_is_offered_as_unnamed(page, site):
    site.put("up", listing(10, "attic") | {"map": "upstairs"})
    page.goto(f"{site.url}/#/map?map=upstairs")
    page.get_by_role("combobox", name="Floor").select_option(label="Unnamed floor")
    expect(page.locator(".atlas li")).to_contain_text(["kitchen", "office"])


def test_doubtful_find_says_so_and_comes_first_in_review(page, daemon):
    existence = {"cart": 0.75, "hoist": 0.55, "stool": 0.65}

    def as_a_survey_doubts(route):
        def doubt(item):
            return item | {"existence": existence[item["label"]]} if "existence" in item else item

        route.fulfill(json=json.loads(route.fetch().text(), object_hook=doubt))

    sweep = wheelchairs(0, "store", 3)
    for detection, label in zip(sweep["detections"], existence, strict=True):
        detection["label"] = label
    daemon.put("a", sweep)
    page.route(re.compile("/v1/(forget|search|objects)"), as_a_survey_doubts)
    page.goto(f"{daemon.url}/#/review")
    page.get_by_role("combobox").first.select_option(label="doubtful or not")
    expect(page.locator(".tile strong")).to_contain_text(["hoist", "stool", "cart"])
    page.goto(f"{daemon.url}/#/objects/obj_2")
    expect(page.locator(".sentence")).to_contain_text("It is a doubtful find")
    page.goto(f"{daemon.url}/#/objects/obj_1")
    expect(page.get_by_role("heading", name="cart 1")).to_be_visible()
    expect(page.locator(".sentence")).not_to_contain_text("doubtful")
    page.unroute_all(behavior="ignoreErrors")
