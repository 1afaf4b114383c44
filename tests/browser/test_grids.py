import numpy as np
import pytest
from playwright.sync_api import expect

from allocation.planning.inputs.campus import PermitType
from allocation.services.storage.loading import load_campus
from tests.browser.steps import cell, click, paste, save_grid
from tests.campuses import campus_of
from tests.web.helpers import stored


@pytest.fixture
def open_grid(site, example):
    return lambda name: site(f"/campuses/{example.pk}/{name}/")


def test_keys_move_between_cells_and_totals_keep_up(page, open_grid):
    open_grid("buildings")
    expect(page.locator("tfoot .summary")).to_have_text(["377", "913", "1,290"])
    cell(page, "Building 1", "Reserved").click()
    for key, row, column in [
        ("ArrowRight", "Building 1", "Unreserved"),
        ("Enter", "Building 2", "Unreserved"),
        ("ArrowLeft", "Building 2", "Reserved"),
        ("ArrowDown", "Building 3", "Reserved"),
        ("Control+ArrowUp", "Building 1", "Reserved"),
    ]:
        page.keyboard.press(key)
        expect(cell(page, row, column)).to_be_focused()
    page.keyboard.type("1,041")
    expect(page.locator("tfoot .summary")).to_have_text(["1,377", "913", "2,290"])
    page.keyboard.press("Escape")
    expect(cell(page, "Building 1", "Reserved")).to_have_value("41")


def test_errors_show_at_their_cells_and_what_was_typed_stays(page, open_grid, example):
    open_grid("lots")
    paste(page, cell(page, "Lot 1", "Reserved"), [[50, "many"], [-3, ""]])
    click(page, "Save changes")
    expect(page.locator("#grid-message")).to_contain_text("Lot 1, Unreserved: “many” is not a number")
    expect(page.locator("[aria-invalid=true]")).to_have_count(2)
    expect(cell(page, "Lot 1", "Reserved")).to_have_value("50")
    assert load_campus(example).sections[0].spaces == 40

    page.keyboard.type("170")
    click(page, "Next cell to correct")
    page.keyboard.type("3")
    save_grid(page)
    assert [section.spaces for section in load_campus(example).sections[:3]] == [50, 170, 3]


def test_a_block_with_names_is_matched_by_name(page, open_grid, example):
    open_grid("distances")
    paste(
        page,
        cell(page, "Building 5", "Lot 2"),
        [["", "Lot 6", "lot 1"], ["Building 12", 1, "x"], ["Building 2", 3, 4]],
    )
    save_grid(page)
    walks = load_campus(example).distances
    assert (walks[11, 5], walks[11, 0], walks[1, 5], walks[1, 0], walks[4, 1]) == (1, np.inf, 3, 4, 285)

    open_grid("lots")
    block = [
        ["Lot", "Total", "Unreserved", "Reserved"],
        ["Lot 7", 9, 9, "-"],
        ["Lot 2", 7, 5, 2],
        ["Total", 16, 14, 2],
    ]
    paste(page, cell(page, "Lot 1", "name"), block)
    save_grid(page)
    spaces = {section.label: section.spaces for section in load_campus(example).sections}
    assert (spaces["Lot 7 (Unreserved)"], spaces["Lot 2 (Reserved)"], spaces["Lot 1 (Reserved)"]) == (
        9,
        2,
        40,
    )


def test_a_block_that_does_not_fit_is_refused_whole(page, open_grid):
    open_grid("distances")
    paste(page, cell(page, "Building 12", "Lot 5"), [[1, 2, 3]])
    expect(page.locator("#grid-message")).to_contain_text("Nothing was pasted")
    expect(cell(page, "Building 12", "Lot 5")).to_have_value("230")


@pytest.mark.postgres
def test_a_400_by_150_grid_takes_one_paste_and_keeps_its_headers(page, site):
    campus = stored(
        campus_of(
            [PermitType("Staff", show_up=0.7)],
            [(f"Lot {n}", "Staff", 10) for n in range(1, 151)],
            {f"Building {n}": {"Staff": 3} for n in range(1, 401)},
            np.full((400, 150), np.nan),
        )
    )
    distances = np.random.default_rng(1).integers(20, 2000, (400, 150))
    site(f"/campuses/{campus.pk}/distances/")
    paste(page, cell(page, "Building 1", "Lot 1"), distances.tolist())
    page.keyboard.press("Control+ArrowDown")
    page.keyboard.press("Control+ArrowRight")
    expect(cell(page, "Building 400", "Lot 150")).to_be_focused()
    expect(page.get_by_role("columnheader", name="Lot 150")).to_be_in_viewport()
    expect(page.get_by_role("rowheader", name="Building 400")).to_be_in_viewport()
    save_grid(page)
    assert np.array_equal(load_campus(campus).distances, distances)


def test_blank_cells_and_headings_in_a_block_count_for_what_they_are(page, open_grid):
    open_grid("buildings")
    paste(page, cell(page, "Building 1", "Reserved"), [[5], [""], [""]])
    expect(cell(page, "Building 3", "Reserved")).to_have_value("")
    paste(page, cell(page, "New building", "name"), [["Building"], ["Arts"], ["Law"]])
    expect(page.locator("#grid-message")).to_have_text("Pasted 2 cells.")
    paste(page, cell(page, "Law", "name"), [["Building", "Reserved", "Reserved"], ["Law", 1, 2]])
    expect(page.locator("#grid-message")).to_contain_text("“Reserved” is in the block twice")


def test_the_distances_of_a_large_campus_come_a_page_of_buildings_at_a_time(page, site, admin_client):
    buildings = {f"Hall {n}": {"Staff": 1} for n in range(1, 251)}
    sections = [(f"Lot {n}", "Staff", 10) for n in range(1, 1001)]
    walks = np.full((250, 1000), np.nan)
    walks[:, 0] = range(1, 251)
    campus = stored(campus_of([PermitType("Staff", show_up=0.7)], sections, buildings, walks))
    address = f"/campuses/{campus.pk}/distances/"
    assert len(admin_client.get(address).content) < 1_100_000
    site(address)
    expect(page.get_by_text("Buildings 1 to 100 of 250")).to_be_visible()
    click(page, "Next")
    expect(cell(page, "Hall 101", "Lot 1")).to_have_value("101")
    paste(page, cell(page, "Hall 101", "Lot 1"), [["", "Lot 2"], ["Hall 7", 70]])
    expect(page.locator("#grid-message")).to_contain_text("no building called “Hall 7” on this page")
    cell(page, "Hall 102", "Lot 2").fill("320")
    save_grid(page)
    expect(cell(page, "Hall 102", "Lot 2")).to_have_value("320")
    page.get_by_label("Building's name contains").fill("hall 250")
    click(page, "Find")
    expect(page.locator("#grid tbody th")).to_have_text(["Hall 250"])
    walks[101, 1] = 320
    assert np.array_equal(load_campus(campus).distances, walks, equal_nan=True)
