from dataclasses import replace

from playwright.sync_api import expect

from allocation.planning.inputs.campus import Point
from tests.browser.test_accessibility import violations
from tests.reports.modern import modern
from tests.web.helpers import run, stored, url


def test_choosing_a_lot_names_its_zone_and_outlines_its_lots(page, site, admin_client):
    inputs = modern()
    lots = tuple(replace(lot, location=Point(40 + n / 1000, -86)) for n, lot in enumerate(inputs.lots))
    campus = stored(replace(inputs, lots=lots))
    run(admin_client, campus)
    site(url("run_map", campus, 1))
    page.get_by_label("Lot or building").select_option(label="N1")
    expect(page.locator("#details")).to_contain_text("North zone (N1, N2)")
    assert sorted(page.locator(".fellow").evaluate_all("all => all.map(each => each.dataset.name)")) == [
        "N1",
        "N2",
    ]
    page.get_by_label("Lot or building").select_option(label="Far")
    expect(page.locator("#details")).to_contain_text("10 min by shuttle")
    expect(page.locator(".fellow")).to_have_count(0)


def test_axe_finds_nothing_in_todays_figures_riders_and_accessible_spaces(page, site, admin_client):
    campus, found = stored(modern()), []
    run(admin_client, campus, "ceiling", max_risk=5)
    page.set_viewport_size({"width": 360, "height": 800})
    for name in "run", "run_walks", "run_people":
        site(url(name, campus, 1))
        found += violations(page)
    assert found == []
