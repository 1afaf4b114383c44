import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE = 120_000  # ms. Only to end a hang: a busy machine must not fail a test
# The shell is the same engine without a window's own pages, and opens a page in a third of the time.
BROWSERS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# Not Playwright's routing, which turns the cache off and so reloads Plotly for every chart.
LOOPBACK_ONLY = [
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]


@pytest.fixture(scope="package")
def chromium():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET + LOOPBACK_ONLY)
        yield browser
        browser.close()


@pytest.fixture
def page(chromium):
    """A page that fails its test on a console error or a request to anywhere but loopback.

    Ask for it after `installation`, so that it closes before that server does.
    """
    context = chromium.new_context(viewport={"width": 1360, "height": 900})
    context.set_default_timeout(PATIENCE)
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    page = context.new_page()
    faults = page.faults = []  # a test may take out one that it expects
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))

    def is_outside(url):
        return not url.startswith(("http://127.0.0.1:", "http://localhost:", "blob:", "data:"))

    context.on("request", lambda request: is_outside(request.url) and faults.append(request.url))
    yield page
    context.close()
    assert faults == []


@pytest.fixture
def site(page, live_server, admin_client):
    """Opens a path of the in-process server, logged in."""
    session = admin_client.cookies["sessionid"].value
    page.context.add_cookies([{"name": "sessionid", "value": session, "url": live_server.url}])
    return lambda path: page.goto(live_server.url + path)
