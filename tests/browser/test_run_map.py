from dataclasses import replace

from playwright.sync_api import expect

from allocation.planning.campus import Point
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
