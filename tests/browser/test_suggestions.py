from dataclasses import replace

from playwright.sync_api import expect

from allocation.planning.inputs.campus import Point
from tests.browser.steps import click, clipped
from tests.browser.test_accessibility import violations
from tests.campuses import shared_campus
from tests.web.helpers import run, stored, url


def test_a_suggestion_is_narrowed_shown_on_the_map_and_compared(page, site, admin_client):
    inputs = shared_campus("spare-staff-spaces")
    lots = tuple(replace(lot, location=Point(40, -86 + n / 500)) for n, lot in enumerate(inputs.lots))
    campus = stored(replace(inputs, lots=lots))
    run(admin_client, campus)
    site(url("run_spaces", campus, 1))
    expect(page.get_by_label("West")).to_be_hidden()
    page.get_by_text("Leave out lots or permit types").click()
    page.get_by_label("West").check()
    assert violations(page) + clipped(page) == []
    click(page, "Look again")
    click(page, "Show on the map")
    expect(page.locator("#map [data-name=North] .resigned")).to_have_text("P50")
    expect(page.locator("#map .resigned")).to_have_count(1)
    click(page, "All suggestions")
    click(page, "Save as a what-if and compare")
    expect(page.locator("main")).to_contain_text("Against run 1, run 2")
