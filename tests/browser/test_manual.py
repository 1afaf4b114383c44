from playwright.sync_api import expect

from allocation.manual.pages import pages
from tests.browser.steps import click, clipped, settle


def test_help_opens_at_its_part_on_a_phone_and_no_page_of_the_manual_is_too_wide(page, site, example):
    page.set_viewport_size({"width": 360, "height": 800})
    site(f"/campuses/{example.pk}/lots/")
    click(page, "Help")
    settle(page)  # the tables above it have become cards
    expect(page.get_by_role("heading", name="The grids")).to_be_in_viewport()
    for name in pages():
        site(f"/manual/{name}/")
        assert clipped(page) == []
    assert page.locator("article img").first.evaluate("picture => picture.naturalWidth") > 0
