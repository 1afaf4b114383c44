"""What a director sees before unfolding anything."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import click, settle

# The words below the tabs, leaving out tables and the names on the map.
WORDS = """() => {
    for (const each of document.querySelectorAll("table, .map, .pin, .tabs, .page-head")) each.remove();
    return document.querySelector("main").innerText.split(/\\s+/).filter((word) => /\\w/.test(word)).length;
}"""


@pytest.mark.parametrize("example", ["Open the example", "Open a larger, invented campus"])
def test_the_overview_and_the_summary_are_taken_in_at_a_glance(page, site, example):
    site("/")
    click(page, example)
    overview = page.url
    fields = page.locator(".run-form :is(input, select):visible").evaluate_all("all => all.map(e => e.name)")
    assert set(fields) == ({"purpose", "scenario", "max_risk"} if "larger" in example else {"max_risk"})
    click(page, "Run allocation")
    expect(page.locator(".watch > ol > li")).to_have_count(3)
    settle(page)
    for part in ".answer", ".fullness-chart tbody", ".watch > ol":
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    assert 4 <= page.locator(".figures > div").count() <= 6
    assert page.locator(".watch > ol .remedy > :is(a, form)").count() == 3
    assert page.locator(".tabs a").count() <= 7
    assert 100 < page.evaluate(WORDS) <= 250

    page.goto(overview)
    assert 40 < page.evaluate(WORDS) <= 180
