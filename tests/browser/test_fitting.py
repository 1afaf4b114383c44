"""A run reads on a real campus: no column is clipped and no page scrolls sideways, at desktop and phone width."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from allocation.planning.inputs.campus import PermitType
from allocation.services.campus.examples import PRAIRIE_FOLDER
from allocation.tables.load import read_campus
from allocation.views.run_tabs import TABS
from tests.browser.steps import cell, click, clipped, unfold
from tests.browser.test_accessibility import violations
from tests.campuses import campus_of, westville
from tests.web.helpers import run, stored, url


def with_long_names():
    campus = westville()
    long = "The Right Honourable Margaret Featherstonehaugh Memorial Institute for Advanced Studies"
    names = [long, "W" * 90, *(each.name for each in campus.buildings[2:])]
    buildings = tuple(replace(each, name=name) for each, name in zip(campus.buildings, names, strict=True))
    sections = tuple(replace(s, lot="M" * 90) if s.lot == "Lot 1" else s for s in campus.sections)
    lots = (replace(campus.lots[0], name="M" * 90), *campus.lots[1:])
    return replace(campus, buildings=buildings, lots=lots, sections=sections)


@pytest.mark.parametrize(
    "inputs", [lambda: read_campus(PRAIRIE_FOLDER).campus, with_long_names], ids=["ten types", "long names"]
)
def test_nothing_is_clipped_on_any_tab(page, site, admin_client, inputs):
    campus, found = stored(inputs()), []
    run(admin_client, campus, "ceiling", max_risk=1)
    for width in 1360, 390:
        page.set_viewport_size({"width": width, "height": 900})
        for address in *(url(name, campus, 1) for name in TABS), url("run_allocation", campus, 1) + "?by=lot":
            site(address)
            for summary in page.locator("main details.more > summary").all():
                summary.click()
            found += clipped(page)
    assert found == []


def test_a_row_too_wide_for_a_phone_becomes_a_card_with_every_heading(page, site, admin_client, example):
    run(admin_client, example, "published")
    site(url("run_risk", example, 1))
    frame = page.get_by_role("group", name="Sections")
    expect(frame).to_have_class("table-frame")
    page.set_viewport_size({"width": 390, "height": 900})
    expect(frame).to_contain_class("stacked")
    expect(frame.locator("tbody tr").first.locator("[data-label='Overflow risk']")).to_have_text("22.2%")
    assert violations(page) == []
    frame.evaluate("frame => frame.classList.remove('tight', 'stacked')")
    assert len(clipped(page)) == 1

    click(page, "Reserved policy")
    figure = page.get_by_role("group", name="People by building and lot")
    expect(figure.locator("tfoot [data-label='Lot 1 · Unreserved']")).to_have_text("218")
    expect(figure.locator("tfoot [data-label='Total']")).to_have_text("1,290")


def test_a_grid_that_scrolls_sideways_says_so(page, site, example):
    site(url("distances", example))
    cue = page.get_by_text("Scroll sideways for more columns")
    expect(cell(page, "Building 1", "Lot 6")).to_be_visible()
    expect(cue).to_be_hidden()
    page.set_viewport_size({"width": 390, "height": 900})
    expect(cue).to_be_visible()


@pytest.mark.parametrize("name", ["buildings", "periods", "counts_issued"])
def test_a_grid_of_ten_types_fits_a_desktop(page, site, name):
    prairie = read_campus(PRAIRIE_FOLDER).campus
    page.set_viewport_size({"width": 1360, "height": 900})
    site(url(name, stored(prairie)))
    expect(page.get_by_role("columnheader", name="Staff")).to_be_in_viewport(ratio=1)
    parts = page.locator(".grid-frame, .grid-frame :is(input, td, thead span)")
    assert parts.evaluate_all("all => all.filter(e => e.scrollWidth > e.clientWidth + 1).length") == 0


def test_a_long_table_shows_its_first_rows_and_its_total_until_all_are_asked_for(page, site, admin_client):
    sections = [(f"Lot {n}", "Staff", 20) for n in range(45)]
    campus = stored(
        campus_of([PermitType("Staff", show_up=0.8)], sections, {"Hall": {"Staff": 900}}, range(45))
    )
    run(admin_client, campus)
    site(url("run", campus, 1))
    unfold(page, "By lot")
    frame = page.locator(".table-frame", has_text="Oversell ratio")
    expect(frame.locator("tbody tr:visible")).to_have_count(20)
    expect(frame.locator("tfoot")).to_be_visible()
    click(page, "Show all 45 rows")
    expect(frame.locator("tbody tr:visible")).to_have_count(45)
    assert violations(page) == []
