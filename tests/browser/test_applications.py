"""An office's August export, unedited, to a published plan; then November's cancelled permits are passed on."""

import csv

from playwright.sync_api import expect

from allocation import models
from allocation.services.plans.runs import load_report
from tests.browser.steps import click, option, upload
from tests.browser.test_renewal import OFFICE
from tests.web.helpers import url

AUGUST, NOVEMBER = OFFICE / "PermitExport_20260815.csv", OFFICE / "PermitExport_20261101.csv"
CAMPUS = [OFFICE / name for name in ("Space Inventory.csv", "Building Codes.csv", "Permit Rates.csv")]


def rows_of(file):
    with file.open(encoding="utf-8-sig") as text:
        return {row["Customer UID"]: row for row in csv.DictReader(text)}


def lots_in(campus, number):
    """Each person's lot, in the order of the queue."""
    report = load_report(campus.runs.get(number=number), people=True)
    places = zip(report.plan.placements.queue_place, report.lots_of_people(), strict=True)
    return {person.id: lot for _, (person, lot) in sorted(places)}


def better_than(row, lot):
    choices = [row[f"{nth} Choice Lot"] for nth in ("1st", "2nd", "3rd")]
    return choices[: choices.index(lot)] if lot in choices else choices


def test_cancelled_permits_go_to_the_people_next_in_line(page, site):
    campus, applied = models.Campus.objects.create(name="Harbor City"), rows_of(AUGUST)
    site(url("campus", campus))
    upload(page, *CAMPUS, AUGUST)
    click(page, "Apply the import")
    expect(page.get_by_label("Follow people's choices")).to_be_checked()
    option(page, "Keep current lots").uncheck()
    click(page, "Run allocation")
    expect(page.locator(".answer")).to_contain_text(f"of {len(applied)} people get a permit")
    click(page, "Publish")
    page.get_by_label("Name of the plan").fill("Autumn")
    click(page, "Publish this plan")
    autumn = lots_in(campus, 1)
    assert all(lot is None or lot in better_than(applied[code], None) for code, lot in autumn.items())

    cancelled = {code for code, row in rows_of(NOVEMBER).items() if row["Status"] == "Cancelled"}
    upload(page, NOVEMBER)
    expect(page.locator(".tally")).to_contain_text(f"{len(cancelled)} people removed")
    click(page, "Apply the import")
    expect(page.get_by_label("Release more permits")).to_be_checked()
    click(page, "Run allocation")
    release = lots_in(campus, 2)

    assert set(release) == set(autumn) - cancelled
    for code, lot in release.items():
        assert lot == autumn[code] or lot in better_than(applied[code], autumn[code])
    next_in_line = []
    for lot, name in {(autumn[code], applied[code]["Permit Type"]) for code in cancelled if autumn[code]}:
        same_type = (code for code in release if applied[code]["Permit Type"] == name)
        if first := next(
            (code for code in same_type if lot in better_than(applied[code], autumn[code])), None
        ):
            next_in_line.append(first)
            assert lot not in better_than(applied[first], release[first])
    assert len(next_in_line) >= 3
