"""The console in a real Chromium. Any script error, or anything that its security policy blocks, fails a test."""

import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
on_phone = pytest.mark.parametrize("page", ["phone"], indirect=True)
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)


@pytest.fixture
def page(browser, request):
    is_phone = getattr(request, "param", "") == "phone"
    size = {"width": 360, "height": 700} if is_phone else {"width": 1200, "height": 800}
    context = browser.new_context(viewport=size, is_mobile=is_phone, has_touch=is_phone)
    page, troubles = context.new_page(), []
    page.on("pageerror", lambda error: troubles.append(error.message))
    page.on("dialog", lambda dialog: troubles.append(dialog.message))
    page.on("console", lambda line: re.search("Security Policy|Trusted", line.text) and troubles.append(line.text))
    page.on(
        "request",
        lambda request: re.match(r"(blob:)?http://127\.0\.0\.1:", request.url) or troubles.append(request.url),
    )
    yield page
    context.close()
    assert troubles == []


def press(page, name):
    scope = page.get_by_role("dialog") if page.get_by_role("dialog").count() else page
    scope.get_by_role("button", name=name, exact=True).first.click()


def each_with(sweep, **fields):
    """A list of detections, with these fields in each."""
    return sweep | {"detections": [detection | fields for detection in sweep["detections"]]}
