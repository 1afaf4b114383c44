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
    expect(page.locator(".paper")).to_contain_text("229,160 m")
    assert example.runs.count() == 2
