"""An invented office plans a year, publishes it, and plans the next from a list without the leavers."""

import csv
import re

from playwright.sync_api import expect

from allocation import models
from allocation.services.plans.runs import load_report
from tests.browser.steps import click, clipped, option, table_rows, unfold, upload
from tests.browser.test_accessibility import violations
from tests.campuses import ROOT
from tests.web.helpers import url

OFFICE = ROOT / "tests" / "data" / "office"
THIS_YEAR, NEXT_YEAR = OFFICE / "PermitExport_FY27.csv", OFFICE / "PermitExport_FY28.csv"
CAMPUS = [OFFICE / name for name in ("Space Inventory.csv", "Building List.csv", "Permit Rates.csv")]


def by_name(page, heading):
    """The table with that column, as its rows' figures by row and column."""
    table = page.locator("table").filter(has=page.locator("th", has_text=heading)).last
    columns = table.locator("thead th").all_text_contents()
    return {row[0]: dict(zip(columns, row, strict=True)) for row in table_rows(table)}


def number(text):
    return float(text.replace(",", "").replace("$", "").removesuffix("%"))


def test_a_renewals_summary_gives_the_changes_that_compare_gives(page, site):
    campus = models.Campus.objects.create(name="Harbor City")
    site(url("campus", campus))
    upload(page, *CAMPUS, THIS_YEAR)
    click(page, "Apply the import")
    option(page, "Risk ceiling").check()
    click(page, "Run allocation")
    click(page, "Publish")
    page.get_by_label("Name of the plan").fill("FY27")
    click(page, "Publish this plan")

    upload(page, NEXT_YEAR)
    page.get_by_label("Remove what these files do not list").check()
    click(page, "Update the preview")
    expect(page.locator(".tally")).to_contain_text("removed")
    click(page, "Apply the import")
    click(page, "Run allocation")
    expect(page.locator(".baseline")).to_have_text("Against FY27 (run 1)")
    tiles = {}
    for tile in page.locator(".answer .figures > div").all():
        now, *before = re.findall(r"\d[\d,.]*", tile.locator("dd").inner_text())
        tiles[tile.locator("dt").inner_text()] = [*before, now][0], now
    unfold(page, "What changes")
    renewal = by_name(page, "Renew")["Holders"]
    types, lots = by_name(page, "Permits against FY27"), by_name(page, "Permits in FY27")
    for width in 390, 1360:
        page.set_viewport_size({"width": width, "height": 900})
        assert violations(page) + clipped(page) == []

    click(page, "Compare")
    compared = {name: list(map(number, [*row.values()][1:])) for name, row in by_name(page, "Figure").items()}
    for tile, row, rounding in [
        ("Permits", "People placed", 0),
        ("People waiting", "People waiting", 0),
        ("Revenue", "Revenue", 0),
        ("Worst overflow risk", "Worst overflow risk (%)", 0),
        ("Average walk", "Average walk (m)", 0.5),
    ]:
        assert all(
            abs(number(a) - b) <= rounding for a, b in zip(tiles[tile], compared[row][:2], strict=True)
        )
    for name, row in by_name(page, "Permit type").items():
        assert types[name]["Permits against FY27"] == row["Change in permits"]
        more_waiting = number(row["Run 2: waiting"]) - number(row["Run 1: waiting"])
        assert number(types[name]["Waiting against FY27"]) == more_waiting
    compared_lots = by_name(page, "Run 1: spaces")
    for name in campus.lots.values_list("name", flat=True):
        ours = [lots[name][c] for c in ("Permits in FY27", "Permits planned", "Risk in FY27", "Risk planned")]
        assert ours == [compared_lots[name][f"Run {n}: {c}"] for c in ("permits", "risk") for n in (1, 2)]

    first = load_report(campus.runs.get(number=1), people=True)
    holders = {person.id for person, lot in first.lots_of_people() if lot}
    staying = holders & {row[0] for row in csv.reader(NEXT_YEAR.read_text().splitlines())}
    fates = [number(renewal[column]) for column in ("Renew", "Leave", "New")]
    assert fates == [len(staying), len(holders - staying), compared["People placed"][1] - len(staying)]
