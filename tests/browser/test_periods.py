"""From a preset, through an edit, to the heat map."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from allocation.planning.inputs.campus import Period, PermitType
from tests.browser.steps import cell, click, paste, save_grid, table_rows
from tests.browser.test_accessibility import violations
from tests.campuses import campus_of
from tests.web.helpers import run, stored, url


def two_types():
    types = [PermitType("Staff", show_up=0.7), PermitType("Classes", show_up=0.6)]
    return campus_of(types, [("Main", "Staff;Classes", 100)], {"Hall": {"Staff": 120, "Classes": 120}}, [100])


def test_periods_are_set_up_and_the_heat_map_is_read(page, site):
    site(url("permit_types", stored(two_types())))
    click(page, "Set up periods")
    found = violations(page)
    click(page, "Weekday and evening")
    page.get_by_label("Classes").select_option(label="Mostly in the evening")
    click(page, "Fill in the periods")
    expect(cell(page, "Weekday", "Classes")).to_have_value("6% (guess)")
    found += violations(page)

    cell(page, "Weekday", "Classes").fill("5")
    cell(page, "Evening", "Staff").fill("10%")
    save_grid(page)
    expect(cell(page, "Weekday", "Classes")).to_have_value("5%")
    expect(cell(page, "Weekday", "Staff")).to_have_value("70% (guess)")

    click(page, "Overview")
    click(page, "Run allocation")
    expect(page.get_by_role("heading", name="All 240 people get a permit.")).to_be_visible()
    click(page, "How full each lot gets")
    # 120 × (0.7 + 0.05) and 120 × (0.1 + 0.6) cars, for 100 spaces.
    assert table_rows(page.get_by_role("table", name="Fullness by period")) == [["Main", "▲ 90%", "84%"]]
    expect(page.locator("main")).to_contain_text("The worst is Main in the period Weekday")
    expect(page.locator("main")).to_contain_text("2 rates in the periods, for Classes and Staff, are guesses")
    assert found + violations(page) == []


def test_periods_are_pasted_and_one_is_deleted(page, site):
    site(url("periods", stored(two_types())))
    block = [
        ["Period", "From", "To", "Staff", "Classes"],
        ["Day", "7am", "5pm", 0.7, 0.6],
        ["Night", "17:00", "7:00", 0, ""],
    ]
    paste(page, cell(page, "New period", "name"), block)
    save_grid(page)
    expect(cell(page, "Day", "To")).to_have_value("17:00")
    expect(cell(page, "Night", "Staff")).to_have_value("0%")
    expect(cell(page, "Night", "Classes")).to_have_attribute("placeholder", "60%")
    click(page, "Delete Night")
    click(page, "Delete")
    expect(cell(page, "Day", "Staff")).to_have_value("70%")
    expect(cell(page, "Night", "Staff")).to_have_count(0)


@pytest.mark.parametrize("width", [1360, 360])
def test_a_large_heat_map_keeps_its_headings_in_sight(page, site, admin_client, width):
    sections = [(f"Lot {n}", "Staff", 20) for n in range(150)]
    inputs = campus_of([PermitType("Staff", show_up=0.84)], sections, {"Hall": {"Staff": 3600}}, range(150))
    periods = tuple(Period(f"Wednesday evening {n}", {"Staff": n * 0.04}) for n in range(1, 22))
    campus = stored(replace(inputs, periods=periods))
    run(admin_client, campus)
    page.set_viewport_size({"width": width, "height": 800})
    site(url("run_risk", campus, 1))
    heat = page.get_by_role("table", name="Fullness by period")
    assert (
        heat.locator("tbody tr:first-child td").evaluate_all("c => new Set(c.map(e => e.className)).size")
        == 5
    )
    page.get_by_role("button", name="Show all").first.click()
    heat.locator("td").last.scroll_into_view_if_needed()
    for part in heat.locator("td").last, heat.locator("tbody th").last:
        expect(part).to_be_in_viewport()
    if width == 360:  # each lot is a card, whose cells carry their headings
        expect(heat.locator("td").last).to_have_attribute("data-label", "Wednesday evening 21")
    else:
        expect(heat.locator("thead th").last).to_be_in_viewport()
    heat.locator("tbody").evaluate(
        "body => [...body.rows].slice(2).forEach(row => row.remove())"
    )  # axe is slow
    assert violations(page) == []
