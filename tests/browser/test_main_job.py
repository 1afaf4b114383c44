"""From the first start to the downloaded report, against a real server process."""

import csv
import re

import openpyxl
from playwright.sync_api import expect

from tests.browser.steps import cell, click, download, first_start, paste, save_grid, table_rows, unfold

MARKUP, FORMULA = "<b>A&B</b>", "=1+1"


def test_a_campus_made_by_hand_is_run_charted_and_downloaded(installation, page, tmp_path):
    first_start(page, installation.serve())
    click(page, "New campus")
    page.get_by_label("Name").fill(MARKUP)
    click(page, "Create campus")
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)

    click(page, "Add a permit type, such as Staff or Reserved.")
    click(page, "Add a permit type")
    page.get_by_label("Name").fill("Reserved")
    page.get_by_label("Reserved: one holder").check()
    expect(page.get_by_label("Show-up rate")).to_be_hidden()
    click(page, "Save and add another")
    page.get_by_label("Name").fill("<i>Staff</i>")
    page.get_by_label("Show-up rate").fill("70")
    click(page, "Save")

    click(page, "Lots")
    click(page, "Add a lot")
    page.get_by_label("Name").fill(MARKUP)
    page.get_by_label("Reserved").check()
    page.locator("[name=sections-0-spaces]").fill("4")
    click(page, "Add a section")
    page.get_by_label("<i>Staff</i>").last.check()
    page.locator("[name=sections-1-spaces]").fill("10")
    click(page, "Save")
    cell(page, "New lot", "name").click()
    page.keyboard.type(FORMULA)
    page.keyboard.press("Tab")
    page.keyboard.type("20")
    save_grid(page)

    click(page, "Buildings")
    paste(page, cell(page, "New building", "name"), [["Library", 10, 0], ["@Hall", 20, 4]])
    save_grid(page)
    click(page, "Distances")
    paste(page, cell(page, "@Hall", MARKUP), [[300, 50], [100, 200]])
    save_grid(page)

    click(page, "Overview")
    click(page, "Run allocation")
    expect(page.get_by_role("heading", name="All 34 people get a permit.")).to_be_visible()
    unfold(page, "By lot")
    assert [row[:3] for row in table_rows(page.get_by_role("table", name="Permits per lot"))] == [
        [MARKUP, "14", "14"],
        [FORMULA, "20", "20"],
    ]

    click(page, "Reserved policy")
    # By hand: 4 × 300 + 20 × 50 + 10 × 100.
    expect(page.locator("main")).to_contain_text("together come to 3,200 m")
    expect(page.locator(".chart .barlayer .trace")).to_have_count(3)
    assert page.locator(".chart .point path").first.bounding_box()["width"] > 50
    labels = page.locator(".chart .ytick").all_text_contents()
    names = f"{MARKUP}<i>Staff</i>", f"{MARKUP}Reserved", f"{FORMULA}<i>Staff</i>"
    assert [re.sub("[ ·]", "", each) for each in labels[:3]] == [
        each.replace(" ", "") for each in names
    ]  # wrapped

    workbook = openpyxl.load_workbook(download(page, "Download Excel", tmp_path))
    lots = workbook["Permits per lot"]
    assert [(row[0].value, row[0].data_type, row[2].value) for row in lots["A2:C3"]] == [
        (MARKUP, "s", 14),
        (FORMULA, "s", 20),
    ]
    page.get_by_text("More", exact=True).click()
    with download(page, "Download CSV", tmp_path).open(encoding="utf-8-sig") as file:
        rows = [(row["building"], row["lot"], row["users"]) for row in csv.DictReader(file)]
    assert rows == [("'@Hall", "'=1+1", "20"), ("'@Hall", MARKUP, "4"), ("Library", MARKUP, "10")]


def test_the_example_gives_the_papers_values(page, site):
    site("/")
    click(page, "Open the example")
    expect(page.get_by_label("The paper's formula")).to_be_checked()
    click(page, "Run allocation")
    unfold(page, "By lot")
    assert [row[2] for row in table_rows(page.get_by_role("table", name="Permits per lot"))] == [
        "258",
        "138",
        "157",
        "178",
        "68",
        "491",
    ]
    click(page, "Reserved policy")
    for text in "Ψ = 1.535", "229,160 m", "210,395 m":
        expect(page.locator("main")).to_contain_text(text)

    click(page, "Distances")
    cell(page, "Building 1", "Lot 1").fill("255")
    save_grid(page)
    click(page, "Overview")
    click(page, "Run allocation")
    click(page, "Reserved policy")
    for text in "232,925 m", "214,655 m":
        expect(page.locator("main")).to_contain_text(text)
