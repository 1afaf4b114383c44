"""WCAG 2.1 AA by axe on every page, under the content security policy; and the main job by keyboard."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from allocation import models
from tests.browser.steps import cell, click, clipped, matching, settle, upload
from tests.geo.riverside import extract
from tests.web.everything import fill

RULES = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}


def violations(page):
    settle(page)
    for drawn in ".chart .main-svg", ".map .leaflet-marker-icon":
        if matching(page, drawn.split()[0]):
            expect(page.locator(drawn).first).to_be_visible()
    # Axe().run would also carry every passed check out of the browser, which is slow.
    page.evaluate(f"{Axe().axe_script};0")
    found = page.evaluate("async rules => (await axe.run(rules)).violations", RULES)
    return [(page.url, each["id"], each["nodes"][0]["html"]) for each in found] + clipped(page)


@pytest.mark.parametrize("width", [1360, 360])
def test_axe_finds_nothing_on_any_page(page, site, admin_client, width):
    page.set_viewport_size({"width": width, "height": 800})
    _, addresses = fill(admin_client)
    found, seen = [], 0
    for address in [*addresses.values(), "/nowhere/"]:
        response = admin_client.get(address, follow=True)
        if "html" in response["Content-Type"] and response.status_code != 405:
            site(address)
            if response.status_code == 404:
                assert "404" in page.faults.pop()
            found += violations(page)
            seen += 1
    assert seen > 55
    assert found == []


def test_axe_finds_nothing_in_errors_menus_and_progress(page, site, example, tmp_path):
    site(f"/campuses/{example.pk}/lots/")
    cell(page, "Lot 1", "Reserved").fill("many")
    click(page, "Save changes")
    expect(page.locator("[aria-invalid=true]")).to_be_visible()
    found = violations(page)
    page.keyboard.press("Escape")
    click(page, "Add a lot")
    page.get_by_label("Spaces", exact=False).last.fill("-1")
    click(page, "Save")
    found += violations(page)
    (tmp_path / "map.osm").write_bytes(extract())
    (tmp_path / "lots.csv").write_text("lot,spaces\nA,many")
    upload(page, *tmp_path.iterdir())
    found += violations(page)
    models.Job.objects.update(state="running")
    site(f"/campuses/{example.pk}/jobs/{models.Job.objects.get().pk}/")
    assert found + violations(page) == []


def test_an_inline_script_would_not_run(page, site):
    site("/")
    page.evaluate(
        "document.body.append(Object.assign(document.createElement('script'), {text: 'window.ran = 1'}))"
    )
    assert page.evaluate("window.ran") is None
    assert "Content Security Policy" in page.faults.pop()


def test_the_main_job_can_be_done_by_keyboard(page, site):
    def tab_to(name):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate(
                "(e => (e.ariaLabel ?? e.labels?.[0]?.innerText ?? e.innerText))(document.activeElement)"
            ).startswith(name):
                return
        raise AssertionError(f"Tab never reaches {name}")

    def go(name, keys="Enter"):
        tab_to(name)
        with page.expect_navigation():
            page.keyboard.press(keys)

    site("/")
    go("Open the example")
    go("Distances")
    tab_to("Building 1, Lot 1")
    page.keyboard.type("255")
    with page.expect_navigation():
        page.keyboard.press("Control+s")
    go("Overview")
    go("Run allocation")
    go("Reserved policy")
    expect(page.locator("main")).to_contain_text("232,925 m")
    tab_to("Download Excel")
    with page.expect_download() as started:
        page.keyboard.press("Enter")
    assert started.value.suggested_filename == "westville-run-1.xlsx"
