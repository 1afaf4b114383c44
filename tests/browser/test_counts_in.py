from datetime import date, datetime

from playwright.sync_api import expect

from allocation.services.counts.issued import load_issued
from allocation.services.counts.readings import load_series
from tests.browser.steps import cell, click, save_grid, upload
from tests.campuses import readings_of
from tests.web.helpers import url


def test_a_survey_is_matched_to_lots_and_a_count_typed_on_a_phone(page, site, example, tmp_path):
    survey = tmp_path / "survey.csv"
    survey.write_text("Lot,Mon 8am,Mon 2pm\nLot 1,20,35\nBehind the gym,5,full\n")
    site(url("campus", example))
    upload(page, survey)
    page.get_by_label("What are the numbers").select_option(label="Cars parked")
    page.get_by_label("Behind the gym").select_option(label="Lot 2")
    page.get_by_label("In which week").fill("2026-03-04")
    click(page, "Continue with these answers")
    click(page, "Apply the import")
    expect(page.locator(".alert-success")).to_contain_text("4 readings added")

    page.set_viewport_size({"width": 375, "height": 700})
    page.clock.set_fixed_time(datetime(2026, 3, 3, 9, 40).astimezone())
    site(url("counts_add", example))
    page.get_by_label("Cars parked").check()
    page.get_by_role("textbox", name="Lot 1").fill("41")
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    click(page, "Save the count")
    expect(page.get_by_label("Cars parked")).to_be_checked()
    assert [(row[0], *row[2:]) for row in readings_of(load_series(example))] == [
        ("Lot 1", "2026-03-02 08:00", 20),
        ("Lot 1", "2026-03-02 14:00", 35),
        ("Lot 1", "2026-03-03 09:40", 41),
        ("Lot 2", "2026-03-02 08:00", 5),
        ("Lot 2", "2026-03-02 14:00", "full"),
    ]


def test_permits_out_are_typed_from_a_date(page, site, example):
    site(url("counts_issued", example))
    cell(page, "Lot 1", "Unreserved").fill("200")
    save_grid(page)
    page.get_by_label("Record a change from").fill("2026-01-12")
    click(page, "Open that day")
    expect(page.locator(".alert-info")).to_contain_text("different from 12 January 2026")
    cell(page, "Lot 1", "Unreserved").fill("230")
    save_grid(page)
    assert [(each.since, *each.permits.values()) for each in load_issued(example)] == [
        (None, 200),
        (date(2026, 1, 12), 230),
    ]
