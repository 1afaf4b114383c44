import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from allocation.planning.inputs.campus import Campus, Lot, PermitType
from allocation.services.storage.loading import load_campus
from tests.browser.steps import click, follow, paste, save_grid, table_rows, upload
from tests.campuses import real_file
from tests.geo.riverside import ACROSS, HALL
from tests.geo.test_routing import riverside
from tests.web.helpers import stored

MARKUP = "<img src=x>"


def marker(page, name):
    return page.locator(f'.leaflet-marker-icon[data-name="{name}"]')


def test_places_are_clicked_and_dragged_and_the_plan_is_shown_on_the_map(page, site):
    sections = [
        replace(s, lot=name) for s, name in zip(riverside().sections, ("Across", MARKUP), strict=True)
    ]
    campus = stored(riverside(lots=(Lot("Across", ACROSS), Lot(MARKUP)), sections=tuple(sections)))
    site(f"/campuses/{campus.pk}/map/")
    expect(page.locator("#map-message")).to_contain_text(f"Click the map to place {MARKUP}")
    page.locator("#map").click(position={"x": 150, "y": 250})
    expect(page.locator("#sources")).to_contain_text("2 estimated")
    assert load_campus(campus).lots[0].location.longitude < HALL.longitude

    hall = marker(page, "Hall").bounding_box()
    marker(page, MARKUP).hover()
    page.mouse.down()
    with page.expect_response("**/move/"):
        page.mouse.move(hall["x"] + 60, hall["y"] + 13, steps=5)
        page.mouse.up()
    assert load_campus(campus).walk("Hall", MARKUP) < 50

    click(page, "Overview")
    click(page, "Run allocation")
    follow(page.locator(".tabs").get_by_text("Who parks where"))
    click(page, "On the map")
    marker(page, "Hall").click()
    assert [row[:2] for row in table_rows(page.locator("#details table"))] == [[MARKUP, "5"]]
    marker(page, MARKUP).click()
    expect(page.locator("#details")).to_contain_text("5 permits for 10 spaces")


@pytest.fixture
def campus(site):
    empty = stored(Campus(permit_types=(PermitType("Staff", show_up=0.7),)))
    site(f"/campuses/{empty.pk}/")
    return empty


def test_rockville_becomes_a_campus_with_routed_walks_a_plan_and_a_map(page, campus):
    upload(page, real_file("rockville/campus.osm"))
    click(page, "Apply the import")
    click(page, "Lots")
    paste(page, page.locator("#grid td input").first, [[60, ""]] * 13)
    save_grid(page)
    click(page, "Buildings")
    paste(page, page.locator("#grid td input").first, [[50]] * 19)  # of the 20 with a name, one is a garage
    save_grid(page)
    click(page, "Overview")
    click(page, "Run allocation")
    expect(page.locator(".answer")).to_contain_text("All 950 people get a permit")
    follow(page.locator(".tabs").get_by_text("Who parks where"))
    click(page, "On the map")
    expect(page.locator(".leaflet-marker-icon")).to_have_count(32)
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("OpenStreetMap contributors")
    inputs = load_campus(campus)
    assert inputs.source_counts()["routed"] == 19 * 13
    assert (inputs.walks >= inputs.estimates / 1.35 - 0.1).all()  # never shorter than the straight line


def test_ubcs_outlines_import(page, campus):
    upload(page, real_file("ubc/ubcv_buildings.geojson"), real_file("ubc/ubcv_parking_www_poly.geojson"))
    expect(page.locator(".tally li")).to_have_text(["47 lots added", "443 buildings added"])
    click(page, "Apply the import")
    click(page, "Map")
    expect(page.locator(".leaflet-marker-icon")).to_have_count(490)


@pytest.mark.parametrize("unit", ["m", "ft"])
def test_the_scale_is_in_the_campuss_unit(page, site, unit):
    site(f"/campuses/{stored(riverside(unit=unit)).pk}/map/")
    expect(page.locator(".leaflet-control-scale")).to_have_text(re.compile(rf"^\d+ {unit}$"))
