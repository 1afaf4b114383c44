import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser.steps import click


@pytest.mark.postgres
def test_the_progress_page_survives_a_reload_cancels_and_moves_on(page, site, example, start_worker):
    site(f"/campuses/{example.pk}/")
    page.get_by_role("button", name="Run allocation").dblclick()
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.reload()
    expect(page.locator("#stage")).to_have_text("Waiting to start…")
    click(page, "Cancel")
    click(page, "Make another plan")
    click(page, "Run allocation")
    start_worker()
    expect(page.locator(".answer")).to_contain_text("All 1,290 people get a permit")
    assert example.runs.count() == 2


def test_a_large_download_shows_its_progress_and_saves_itself(page, site, example, start_worker):
    site(f"/campuses/{example.pk}/import/")
    click(page, "Export the campus")
    expect(page.get_by_role("progressbar")).to_be_visible()
    with page.expect_download() as started:
        start_worker()
    with started.value.path().open("rb") as file:
        assert "distances" in openpyxl.load_workbook(file).sheetnames
    expect(page.get_by_role("heading", name="Your file is ready")).to_be_visible()
    click(page, "Back to Import and export")
    expect(page.get_by_role("link", name="Export the campus")).to_be_visible()
