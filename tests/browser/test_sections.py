"""Lots as a list of sections."""

from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from allocation.planning.inputs.campus import PermitType
from allocation.services.campus.examples import PRAIRIE_FOLDER
from allocation.services.storage.loading import load_spaces
from allocation.tables.load import read_campus
from tests.browser.steps import cell, click, paste, save_grid, settle
from tests.browser.test_accessibility import violations
from tests.campuses import campus_of
from tests.web.helpers import stored, url

LONG_LISTS = Path(__file__).parents[1] / "data" / "campuses" / "prairie"
CLIPPED = """[...document.querySelectorAll('.grid-frame, .grid-frame :is(th, td, input, textarea)')]
    .filter(e => e.scrollWidth > e.clientWidth + 1 || e.matches('textarea') && e.scrollHeight > e.clientHeight + 1)
    .map(e => e.value ?? e.innerText)"""


def spaces_of(campus):
    return {section.label: section.spaces for section in load_spaces(campus).sections}


@pytest.mark.parametrize("folder", [PRAIRIE_FOLDER, LONG_LISTS], ids=["example", "long lists"])
def test_every_section_is_in_sight_at_any_width(page, site, folder):
    inputs = read_campus(folder).campus
    site(url("lots", stored(inputs)))
    expect(page.locator("tbody tr")).to_have_count(len(inputs.sections) + 1)
    total = sum(section.spaces for section in inputs.sections if section.lot == "A1 Admin")
    expect(page.locator(".lot-total").first).to_have_text(f"{total}Details")
    for width in 1360, 390:
        page.set_viewport_size({"width": width, "height": 900})
        settle(page)
        assert page.evaluate(CLIPPED) == []
        expect(page.get_by_role("link", name="Details of A1 Admin")).to_be_in_viewport(ratio=1)
    assert violations(page) == []


def test_sections_are_typed_and_a_lot_is_renamed_whole(page, site, example):
    site(url("lots", example) + "?view=sections")
    cell(page, "Lot 1", "Reserved").fill("50")
    expect(page.locator(".lot-total strong").first).to_have_text("211")
    cell(page, "Lot 1", "name").last.fill("North")
    expect(cell(page, "North", "name")).to_have_count(2)
    cell(page, "New lot", "name").click()
    for text in "South", "Visitor", "12":
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    click(page, "Save changes")
    expect(page.locator("#grid-message")).to_contain_text("no permit type called “Visitor”")
    page.keyboard.type("unreserved")
    save_grid(page)
    spaces = spaces_of(example)
    assert (spaces["North (Reserved)"], spaces["North (Unreserved)"], spaces["South (Unreserved)"]) == (
        50,
        161,
        12,
    )


@pytest.mark.parametrize(
    "block",
    [
        [
            ["Lot", "Total", "Unreserved", "Reserved"],
            ["Lot 7", 9, 9, "-"],
            ["Lot 2", 7, 5, 2],
            ["Total", 16, 14, 2],
        ],
        [
            ["spaces", "lot", "permit_types"],
            [9, "Lot 7", "Unreserved"],
            [2, "lot 2", "Reserved"],
            [5, "", "Unreserved"],
        ],
        [["Lot 7", "Unreserved", 9], ["Lot 2", "Reserved", 2], ["Lot 2", "Unreserved", 5]],
    ],
    ids=["table 1", "headed list", "bare list"],
)
def test_a_block_is_matched_by_lot_and_types(page, site, example, block):
    before = spaces_of(example)
    site(url("lots", example) + "?view=sections")
    paste(page, cell(page, "Lot 1", "name").first, block)
    save_grid(page)
    assert spaces_of(example) == before | {
        "Lot 7 (Unreserved)": 9,
        "Lot 2 (Reserved)": 2,
        "Lot 2 (Unreserved)": 5,
    }


def test_a_column_or_one_cell_is_pasted_where_the_cursor_is(page, site, example):
    site(url("lots", example) + "?view=sections")
    paste(page, cell(page, "Lot 1", "Unreserved"), [["Spaces"], [170], [30]])
    expect(page.locator(".lot-total strong").first).to_have_text("200")
    paste(page, cell(page, "New lot", "name"), [["South"]])
    expect(cell(page, "South", "name")).to_have_value("South")


def test_numbers_without_headings_are_not_guessed_at(page, site, example):
    site(url("lots", example) + "?view=sections")
    paste(page, cell(page, "Lot 1", "name").first, [["Lot 1", 1, 2], ["Lot 2", 3, 4]])
    expect(page.locator("#grid-message")).to_contain_text("Nothing was pasted. Copy the headings too")


def test_150_lots_take_one_paste_and_no_heading_is_broken(page, site):
    names = ["Staff", "Undergraduate Commuter", "Administration/Maintenance"]
    types = [PermitType(name, show_up=0.7) for name in names]
    lots = [(f"Lot {n}", name, 10) for n in range(1, 151) for name in names]
    campus = stored(campus_of(types, lots, {"Arts": {"Staff": 3}}, np.full((1, 150), 100)))
    site(url("lots", campus))
    assert page.locator("thead span").evaluate_all(
        "spans => spans.every(e => e.scrollWidth <= e.clientWidth && e.scrollHeight <= e.clientHeight + 1)"
    )
    site(url("lots", campus) + "?view=sections")
    block = [[f"Lot {n}", "Undergraduate Commuter; Staff", n] for n in range(1, 151)]
    paste(page, cell(page, "New lot", "name"), block)
    save_grid(page)
    site(url("lots", campus))
    expect(cell(page, "Lot 150", "Staff + Undergraduate Commuter")).to_have_value("150")
    expect(page.locator("tfoot .summary")).to_have_text("15,825")
