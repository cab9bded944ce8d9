import json
import os
import re
import signal
import subprocess
import urllib.request

import pytest
from chromium import press
from harness import BIN, hour, listing, pack, resent
from playwright.sync_api import expect

HOSTILE = "<img src=x onerror=alert(1)>"


def test_finding_by_keyboard_alone(page, site):
    page.goto(site.url)
    expect(page.get_by_role("searchbox")).to_be_focused()
    page.keyboard.type("red cup")
    expect(page.locator(".sentence")).to_have_text(re.compile(r"in the office, 9\d%\. Last seen there at that time\."))
    expect(page.get_by_role("listitem").first).to_contain_text("office")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("Red mug")
    expect(page.locator(".stays li")).to_contain_text(["office", "kitchen"])


def test_hostile_name_stays_text_and_can_be_undone(page, site):
    page.goto(f"{site.url}/#/objects/obj_2")
    press(page, "Name it")
    page.get_by_role("textbox").fill("Red mug")
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text('already called "Red mug"')
    page.get_by_role("textbox").fill(HOSTILE)
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text(HOSTILE)
    for address in ("#/", "#/review?show=corrections", "#/sweeps/k8", "#/objects/obj_2"):
        page.goto(f"{site.url}/{address}")
        expect(page.locator("main")).to_contain_text(HOSTILE)
    press(page, f"Undo: Named {HOSTILE}")
    expect(page.get_by_role("heading", level=1)).to_have_text("object 2")


def test_merging_splitting_and_forgetting(page, site):
    for hours in (10, 11):
        site.put(f"h{hours}", listing(hours, "hall", (22, 2, 50)))
    other = site.get("/v1/sweeps/h11")["detections"][0]["object"]
    page.goto(f"{site.url}/#/objects/{other}")
    press(page, "Merge")
    page.get_by_role("searchbox").fill("mug")
    expect(page.get_by_role("radio")).to_have_count(1)
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_have_count(0)
    page.get_by_role("radio", name="Red mug").check()
    press(page, "Merge")
    expect(page.locator(".stays li")).to_contain_text(["hall", "office", "kitchen"])
    assert site.get(f"/v1/objects/{other}")["name"] == "Red mug"
    page.locator("#toast").get_by_role("button", name="Undo").click()
    expect(page.locator(".stays li")).to_have_count(1)

    page.goto(f"{site.url}/#/objects/obj_1")
    press(page, "Not it")
    press(page, "Split")
    expect(page.locator(".stays li")).to_have_count(1)
    press(page, "Forget")
    press(page, "Forget")
    expect(page.locator("#toast")).to_contain_text("Red mug is forgotten")
    assert site.request("GET", "/v1/objects/obj_1")[0] == 404
    expect(page.get_by_role("alert")).to_have_text("This thing was forgotten.Bring it back")
    press(page, "Bring it back")
    expect(page.get_by_role("heading", level=1)).to_have_text("Red mug")


def test_slider_goes_into_history_and_forecast_and_the_map_is_live(page, site):
    page.goto(f"{site.url}/#/map")
    press(page, "kitchen")
    inside = page.locator(".atlas li")
    expect(inside).to_contain_text(["object 2"])
    page.get_by_role("slider").press("Home")
    expect(inside).to_contain_text(["Red mug", "object 2"])
    expect(page).to_have_url(re.compile("step=-"))
    inside.first.get_by_role("link").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Red mug")
    page.go_back()
    expect(inside).to_contain_text(["Red mug", "object 2"])
    page.get_by_role("slider").press("End")
    expect(page.locator("output")).to_contain_text("forecast, 7 days ahead")
    expect(inside.first).to_have_text(re.compile(r"object 2[1-8]?\d%"))
    press(page, "Last sweep")
    site.cli("here", "Red mug", "kitchen", "--position", "1,1,0.5", "--at", hour(9.5))
    site.put("k10", listing(10, "kitchen", (1, 1, 10), (3, 3, -10)))
    expect(inside.first).to_have_text(re.compile(r"Red mug9\d%"))


def test_outline_is_drawn_and_a_corner_dragged(page, site):
    page.goto(f"{site.url}/#/map")
    press(page, "Draw a room")
    page.get_by_label("Name").fill("porch")
    canvas = page.locator("canvas")
    for x, y in [(100, 100), (200, 100), (200, 200), (100, 200)]:
        canvas.click(position={"x": x, "y": y})
    canvas.drag_to(canvas, source_position={"x": 200, "y": 200}, target_position={"x": 300, "y": 200})
    press(page, "Save")
    expect(page.get_by_role("heading", name="porch")).to_be_visible()
    a, b, c, d = site.get("/v1/locations/porch")["polygon"]
    assert c[0] - d[0] == pytest.approx(2 * (b[0] - a[0]), rel=0.02)


def test_signing_in_and_out(page, site):
    site.token = site.call("POST", "/v1/tokens", {"name": "root", "rights": ["admin"]})["token"]
    token = site.call("POST", "/v1/tokens", {"name": "visitor", "rights": ["read"]})["token"]
    page.goto(f"{site.url}/#/objects/obj_1")
    page.get_by_label("Token").fill("wrong")
    press(page, "Sign in")
    expect(page.get_by_role("alert")).to_contain_text("wrong")
    page.get_by_label("Token").fill(token)
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("Red mug")
    expect(page.get_by_role("button", name="Rename")).to_have_count(0)
    page.reload()
    expect(page.locator("#account")).to_contain_text("visitor")
    site.call("DELETE", "/v1/tokens/visitor")
    expect(page.get_by_role("heading", level=1)).to_have_text("Sign in")


def test_empty_daemon_says_how_to_begin_until_a_sweep_comes(page, daemon):
    page.goto(daemon.url)
    expect(page.locator("pre").first).to_contain_text(f"LASTSEEN_URL={daemon.url}")
    daemon.put("a", listing(0, "hall"))
    expect(page.get_by_role("searchbox")).to_be_visible()
    page.goto(f"{daemon.url}/#/api")
    expect(page.locator("main")).to_contain_text("PUT /v1/sweeps/{id}")


def test_rectangle_names_a_thing_and_the_frame_stays(page, daemon, visits):
    for index in (0, 1):
        daemon.put(index, pack(visits[index]))
    page.goto(f"{daemon.url}/#/sweeps/1")
    expect(page.get_by_alt_text("The sweep before")).to_be_visible()
    expect(page.locator("section", has_text="Quality")).to_contain_text(re.compile(r"could find\d+ cm"))
    page.route("**/frames/9/picture*", lambda route: route.abort())
    page.get_by_role("combobox").select_option("9")
    expect(page.get_by_role("alert")).to_contain_text("no connection")
    expect(page.get_by_alt_text("This sweep")).to_be_hidden()
    expect(page.locator(".pointable")).to_have_count(0)
    page.unroute("**/frames/9/picture*")
    frame = page.locator(".pointable")
    frame.drag_to(frame, source_position={"x": 200, "y": 150}, target_position={"x": 260, "y": 210})
    page.get_by_label("Name", exact=True).fill("Spot")
    press(page, "Track")
    expect(page.locator(".tile", has_text="Spot")).to_be_visible()
    expect(page.get_by_role("combobox")).to_have_value("9")


def test_faulty_sweep_is_first_offered_for_discarding_and_keeps_its_reason(page, daemon, visits):
    daemon.put(0, pack(visits[0]))
    camera = json.loads(visits[2]["sweep.json"])["camera"] | {"depth_units_per_meter": 200}
    daemon.put("bad", resent(visits[2], camera=camera))
    page.goto(f"{daemon.url}/#/map")
    expect(page.locator("aside .badge.warn")).to_contain_text("1 held since")
    page.get_by_text("Sweeps are held.").click()
    page.get_by_role("link", name="See why").click()
    page.locator("main li a").click()
    verdict = page.locator("section.trouble")
    expect(verdict.get_by_role("button")).to_have_text(["Discard", "Use it anyway"])
    press(page, "Use it anyway")
    press(page, "Use it anyway")
    expect(verdict).to_contain_text(re.compile("was accepted.*depth scale"))
    expect(page.get_by_role("dialog")).to_have_count(0)
    press(page, "Discard")
    press(page, "Discard")
    expect(verdict).to_contain_text(re.compile("was discarded.*depth scale"))


def test_demo_in_a_terminal_serves_the_console_until_interrupted():
    ours, theirs = os.openpty()
    with subprocess.Popen([BIN / "lastseen", "demo"], stdin=theirs, stdout=theirs) as demo, open(ours) as terminal:
        os.close(theirs)
        url = next(found for line in terminal if (found := re.search(r"console at (\S+)", line)))[1]
        with urllib.request.urlopen(url) as reply:
            assert "default-src 'none'" in reply.headers["Content-Security-Policy"]
        demo.send_signal(signal.SIGINT)
        assert demo.wait(60) == 0


def test_clip_plays_and_leads_to_its_objects(page, daemon):
    daemon.cli("simulate", "--clip", "room")
    page.goto(f"{daemon.url}/#/sweeps")
    page.get_by_role("link", name="room").click()
    expect(page.get_by_alt_text("Frame 0, with its boxes")).to_be_visible()
    press(page, "Play")
    expect(page.locator("output")).to_have_text(f"Frame {page.get_by_role('slider').get_attribute('max')}")
    page.get_by_role("listitem").filter(has_text="table").get_by_role("link").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("table")


def test_object_shows_its_mesh_and_saves_it(page, daemon, visits):
    for number, files in enumerate(visits):
        daemon.put(str(number), pack(files))
    thing = max(daemon.get("/v1/objects")["items"], key=lambda each: each["size"][2])
    page.goto(f"{daemon.url}/#/objects/{thing['id']}")
    expect(page.get_by_role("img", name="Its mesh in 3D")).to_be_visible()
    with page.expect_download() as download:
        press(page, "Save glTF")
    assert download.value.path().read_bytes().startswith(b"glTF")
    press(page, "Points")
    expect(page.get_by_role("img", name="Its cloud of points")).to_be_visible()
