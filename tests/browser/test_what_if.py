import openpyxl
from playwright.sync_api import expect

from tests.browser.steps import click, download, option, table_rows, what_if_closed


def test_a_lot_is_closed_and_the_two_runs_compared(page, site, example, tmp_path):
    site(f"/campuses/{example.pk}/")
    option(page, "Risk ceiling").check()
    click(page, "Run allocation")
    for tab, marks in (
        ("Overflow", ".scatterlayer .trace"),
        ("Waiting", ".scatterlayer .point"),
        ("Who parks where", None),
        ("Walks", ".point"),
    ):
        click(page, tab)
        expect(page.locator(f".chart {marks}" if marks else ".entry").last).to_be_visible()

    what_if_closed(page, "Lot 3", "Building work")
    click(page, "Run allocation")
    click(page, "Compare")

    expect(page.locator("main")).to_contain_text("run 2 places 157 fewer people")  # 27 reserved, 130 shared
    assert table_rows(page.get_by_role("table", name="Inputs that differ")) == [
        ["Lot 3 (Reserved)", "spaces", "27", "0"],
        ["Lot 3 (Unreserved)", "spaces", "99", "0"],
    ]
    expect(page.locator(".chart .barlayer .trace")).to_have_count(2)
    workbook = openpyxl.load_workbook(download(page, "Download Excel", tmp_path))
    assert ("People waiting", 16, 173, 157) in workbook["Headline figures"].values
