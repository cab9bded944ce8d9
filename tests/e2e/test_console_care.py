"""The console warns before harm, lets it be undone, and works on a phone and for everyone."""

import re

import pytest
from chromium import on_phone, press
from harness import ROOT, listing, pack
from playwright.sync_api import expect

WCAG_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]


def test_things_are_forgotten_in_bulk_and_brought_back_long_after(page, daemon):
    for hours in (0, 1, 2):
        daemon.put(hours, listing(hours, "hall", *[(i, 0, 10 * i) for i in range(4)]))
    page.goto(f"{daemon.url}/#/sweeps/0")
    page.get_by_role("link", name="Review what it found").click()
    press(page, "Tick all 4")
    page.get_by_role("checkbox", name="object 4").uncheck()
    page.get_by_role("link", name="Open object 4").click()
    expect(page.get_by_role("heading", name="object 4")).to_be_visible()
    page.go_back()
    press(page, "Forget 3 things")
    press(page, "Forget")
    expect(page.get_by_role("checkbox")).to_have_count(1)
    for number in range(35):
        daemon.call("POST", "/v1/objects/obj_4/rename", {"name": f"Name {number}"})
    page.get_by_role("link", name="Corrections").click()
    expect(page.locator("#toast")).to_be_empty()
    press(page, "Show more")
    expect(page.locator("main li")).to_have_count(36)
    page.get_by_role("link", name="Forgotten").click()
    expect(page.locator("main li")).to_have_count(1)
    press(page, "Undo: 3 things forgotten")
    expect(page.locator("main")).to_contain_text("There are none")
    assert len(daemon.get("/v1/objects")["items"]) == 4


def test_outline_spares_a_former_name_warns_of_what_it_leaves_out_and_is_undone(page, site):
    site.call("POST", "/v1/locations/office/rename", {"name": "study"})
    page.goto(f"{site.url}/#/map")
    press(page, "Draw a room")
    page.get_by_label("Name").fill("office ")
    page.get_by_label("Corners").fill("20, 0\n22, 0")
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("three corners")
    page.get_by_label("Corners").fill("20, 0\n22, 2\n22, 0\n20, 3")
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("Two sides of the outline cross")
    page.get_by_label("Corners").fill("20, 0\n22, 0\n22, 2")
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("earlier name, of the study")
    press(page, "Cancel")

    press(page, "study")
    press(page, "Edit outline")
    page.get_by_label("Corners").fill("20, 0\n22, 0\n22, 2")
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_contain_text("may vanish from answers: Red mug")
    assert not site.get("/v1/locations/study")["polygon_given"]
    press(page, "Save anyway")
    expect(page.locator("#toast")).to_contain_text("saved")
    page.reload()
    press(page, "Undo last outline")
    expect(page.locator("#toast")).to_contain_text("is undone")
    assert not site.get("/v1/locations/study")["polygon_given"]
    assert "no change of its outline" in site.cli("locations", "undo-outline", "study", expect=1)


@pytest.mark.parametrize("name", ["Red  mug", "red MUG"])
def test_name_in_use_offers_the_way_out(page, site, name):
    for hours in (10, 11):
        site.put(f"h{hours}", listing(hours, "hall", (22, 2, 50)))
    page.goto(f"{site.url}/#/objects/{site.get('/v1/sweeps/h11')['detections'][0]['object']}")
    press(page, "Name it")
    page.get_by_role("textbox").fill(name)
    press(page, "Save")
    expect(page.get_by_role("alert")).not_to_contain_text("--same")
    press(page, "It is the same thing")
    expect(page.locator(".stays li")).to_contain_text(["hall", "office", "kitchen"])


def test_refusals_of_the_daemon_are_said_without_its_terms(page, daemon):
    def refusal(path, body):
        status, reply = daemon.request("POST", path, body)
        script = "async (refusal) => (await import('/console/lib/problems.js')).inWords(refusal)"
        return page.evaluate(script, {"status": status, "message": reply["detail"]})

    page.goto(daemon.url)
    mug, other = (
        detection["object"] for detection in daemon.put(0, listing(0, "hall", (1, 1, 10), (3, 3, -10)))["detections"]
    )
    assert refusal(f"/v1/objects/{mug}/merge", {"into": other}).startswith("The two were seen side by side")
    assert "letters, unlike" in refusal(f"/v1/objects/{mug}/rename", {"name": " "})
    daemon.call("POST", f"/v1/objects/{other}/forget", {})
    assert refusal(f"/v1/objects/{other}/rename", {"name": "Bin"}) == "This thing was forgotten."


@on_phone
def test_answer_comes_before_the_map_which_lets_the_page_scroll(page, site):
    page.goto(f"{site.url}/#/?q=mug")
    here = page.get_by_role("button", name="It is here").first
    expect(here).to_be_visible()
    box = here.bounding_box()
    assert box["y"] + box["height"] < page.get_by_role("navigation").bounding_box()["y"]
    page.get_by_role("button", name="office: show it on the map").first.tap()
    expect(page.locator("canvas")).to_be_in_viewport(ratio=0.9)
    before, box = page.evaluate("scrollY"), page.locator("canvas").bounding_box()
    touches = page.context.new_cdp_session(page)
    for step in range(8):
        point = {"x": 150, "y": box["y"] + 40 + 20 * step}
        touches.send(
            "Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": [point]}
        )
    touches.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert page.evaluate("scrollY") < before


@on_phone
def test_map_fills_after_the_first_sweep_and_back_stays_on_it(page, daemon):
    page.goto(f"{daemon.url}/#/map")
    expect(page.locator(".atlas h2")).to_have_text("0 rooms")
    for room in range(20):
        daemon.put(room, listing(0, f"room {room}", *[(6 * room + i / 4, i % 3, i) for i in range(12)]) | {"map": "a"})
    press(page, "room 19")
    expect(page.get_by_role("heading", name="room 19")).to_be_in_viewport()
    page.go_back()
    expect(page.locator(".atlas h2")).to_have_text("20 rooms")


@on_phone
def test_doubled_text_breaks_no_tab_and_widens_no_page(page, site):
    for address in ("?q=mug", "map?room=kitchen", "sweeps", "review", "health", "objects/obj_1"):
        page.goto(f"{site.url}/#/{address}")
        page.evaluate("document.documentElement.style.fontSize = '200%'")
        page.wait_for_load_state("networkidle")
        expect(page.locator("h1")).to_have_count(1)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, address
    assert len({tab.bounding_box()["height"] for tab in page.locator("header nav a").all()}) == 1


@pytest.mark.parametrize(("page", "scheme"), [("phone", "dark"), ("desk", "light")], indirect=["page"])
def test_every_page_meets_wcag_aa(page, scheme, site, visits):
    axe = (ROOT / ".ci/node_modules/axe-core/axe.min.js").read_text()

    def check(text):
        expect(page.locator("body")).to_contain_text(re.compile(text))
        page.evaluate(axe)
        found = page.evaluate("tags => axe.run({runOnly: tags})", WCAG_AA)
        assert [(each["id"], each["nodes"][0]["html"]) for each in found["violations"]] == [], page.url

    for index in (0, 1):
        site.put(index, pack(visits[index]))
    site.call("PUT", "/v1/rules/stale", {"location": "office", "hours": 1})
    page.emulate_media(color_scheme=scheme)
    pages = {
        "": "with a name",
        "?q=mug": "Where to look",
        "map": "Draw a room",
        "map?room=office": "Edit outline",
        "sweeps": "detection",
        "sweeps/1": "Before",
        "review?sweep=k0": "Tick all",
        "review?show=corrections": "Named Red mug",
        "health": "An alert is on",
        "api": "OpenAPI",
        "objects/obj_1": "Where it has been",
    }
    for address, text in pages.items():
        page.goto(f"{site.url}/#/{address}")
        check(text)
    page.locator("#attention summary").click()
    check("What to do")
    press(page, "Merge")
    check("the same as")
