from dataclasses import replace
from itertools import combinations

import pytest
from playwright.sync_api import expect

from allocation.planning.inputs.campus import Lot
from allocation.tables.load import read_campus
from tests.browser.test_maps import MARKUP, marker
from tests.campuses import ROOT
from tests.geo.riverside import ACROSS
from tests.geo.test_routing import riverside
from tests.web.helpers import run, stored


def boxes(page, selector):
    return page.locator(selector).evaluate_all(
        "all => all.map(each => each.getBoundingClientRect().toJSON())"
    )


def overlap(a, b):
    across = min(a["right"], b["right"]) - max(a["left"], b["left"])
    return across > 0.5 and min(a["bottom"], b["bottom"]) - max(a["top"], b["top"]) > 0.5


@pytest.mark.parametrize(("width", "least"), [(1360, 25), (390, 5)])
def test_prairies_names_cover_no_lot_and_no_other_name(page, site, width, least):
    prairie = read_campus(ROOT / "tests" / "data" / "campuses" / "prairie").campus
    page.set_viewport_size({"width": width, "height": 900})
    site(f"/campuses/{stored(replace(prairie, people=())).pk}/map/")
    expect(page.locator(".place-label").nth(least)).to_be_visible()
    labels, pins = boxes(page, ".place-label"), boxes(page, "#map .pin")
    assert not any(overlap(*pair) for pair in combinations(labels, 2))
    assert not any(overlap(label, pin) for label in labels for pin in boxes(page, "#map .pin.lots"))
    assert not any(overlap(label, pin) for label in boxes(page, ".place-label.buildings") for pin in pins)
    expect(page.get_by_text("Zoom in for more names")).to_be_visible(visible=len(labels) < len(pins))
    if width == 1360:
        expect(page.locator(".place-label.lots")).to_have_count(len(prairie.lots))
    for building in prairie.buildings[:5]:
        page.get_by_label("Lot or building").select_option(label=building.name)
        expect(page.locator(".place-label").first).to_have_text(building.name)


def test_a_runs_map_has_names_that_stay_text_and_follow_a_zoom(page, site, admin_client):
    campus = riverside()
    sections = (replace(campus.sections[0], lot=MARKUP),)
    campus = stored(
        replace(campus, lots=(Lot(MARKUP, ACROSS),), sections=sections, distances=campus.distances[:, :1])
    )
    run(admin_client, campus)
    site(f"/campuses/{campus.pk}/runs/1/map/")
    expect(page.locator(".place-label")).to_have_text([MARKUP, "Hall"])
    before = marker(page, MARKUP).bounding_box()
    page.get_by_role("button", name="Zoom out").click()
    page.wait_for_function(
        "([x, y]) => { const at = document.querySelector('#map .pin.lots').parentNode.getBoundingClientRect();"
        " return Math.hypot(at.x - x, at.y - y) > 20 && document.querySelector('.place-label') }",
        arg=[before["x"], before["y"]],
    )
    [label], [pin] = boxes(page, ".place-label.lots"), boxes(page, "#map .pin.lots")
    assert abs(label["left"] - pin["right"]) < 5
