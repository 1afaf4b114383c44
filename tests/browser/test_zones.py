from dataclasses import replace

from playwright.sync_api import expect

from allocation.planning.inputs.campus import PermitType, Person
from allocation.services.plans.runs import load_report
from allocation.services.storage.loading import load_campus
from tests.browser.steps import cell, click, follow, option, table_rows, what_if_closed
from tests.browser.test_accessibility import violations
from tests.campuses import campus_of
from tests.planning.inputs.test_whatif_zones import modern
from tests.web.helpers import stored, url


def full_campus():
    """Everybody comes every day and every space is held. Staff come first, and may take the students' lot."""
    types = [
        PermitType("Staff", show_up=1.0, also_uses=("Student",)),
        PermitType("Student", show_up=1.0, priority=2),
    ]
    sections = [("East", "Staff", 10), ("West", "Staff", 20), ("Meadow", "Student", 15)]
    holders = [(lot, name) for lot, name, spaces in sections for _ in range(spaces)]
    people = (
        Person(f"{n}", "Arts", name, rank=n, current_lot=lot) for n, (lot, name) in enumerate(holders, 1)
    )
    return replace(campus_of(types, sections, {"Arts": {}}, [100, 200, 300]), people=tuple(people))


def test_closing_a_lot_of_a_zone_costs_protected_holders_elsewhere_nothing(page, site):
    campus = stored(full_campus())
    site(url("lots", campus))
    click(page, "Group them into zones")
    click(page, "Add a zone")
    page.get_by_label("Name").fill("Gold")
    page.get_by_label("Find a lot or permit type").fill("staff")
    expect(page.get_by_label("Meadow, Student")).to_be_hidden()
    click(page, "Tick all shown")
    expect(page.get_by_role("status")).to_have_text("Ticked: 30 spaces in 2 lots.")
    click(page, "Save")
    assert table_rows(page.get_by_role("table", name="Gold")) == [["Staff", "East, West", "30"]]
    assert violations(page) == []

    what_if_closed(page, "East", "Resurfacing")
    what_if, losers = page.url, {}
    for number, protect in enumerate([False, True], 1):
        page.goto(what_if)
        option(page, "Risk ceiling").check()
        option(page, "Protect holders").set_checked(protect)
        click(page, "Run allocation")
        follow(page.locator(".tabs").get_by_role("link", name="People"))
        page.get_by_label("Show").select_option(label="The waiting list")
        click(page, "Find")
        report = load_report(campus.runs.get(number=number), people=True)
        losers[protect] = [person.current_lot for person, lot in report.lots_of_people() if lot is None]
        expect(page.locator("main tbody tr")).to_have_count(len(losers[protect]))
    assert losers == {False: ["Meadow"] * 10, True: []}


def test_a_type_is_offered_only_the_types_of_its_kind(page, site):
    campus = stored(modern())
    site(url("permit_types_new", campus))
    page.get_by_label("Name").fill("Faculty")
    page.get_by_label("Staff", exact=True).check()
    expect(page.get_by_label("Dean")).to_be_hidden()
    page.get_by_label("Reserved: one holder").check()
    expect(page.get_by_label("Student", exact=True)).to_be_hidden()
    page.get_by_label("Dean").check()
    click(page, "Save")
    expect(page.locator("main")).to_contain_text("Faculty is reserved and Staff is shared")
    assert violations(page) == []
    page.get_by_label("Staff", exact=True).uncheck()
    click(page, "Save")
    expect(page.locator(".alert-success")).to_be_visible()
    assert load_campus(campus).type_by_name["Faculty"].also_uses == ("Dean",)


def test_unticking_a_box_clears_it(page, site):
    inputs = full_campus()
    staff, student = inputs.permit_types
    campus = stored(replace(inputs, ada_check=True, permit_types=(replace(staff, accessible=True), student)))
    campus.by_priority = True
    campus.save()
    for address, boxes, button in (
        (url("campus", campus), ["by_priority"], "Run allocation"),
        (url("campus_settings", campus), ["ada_check"], "Save"),
        (
            url("permit_types_edit", campus, campus.permit_types.get(name="Staff").pk),
            ["accessible", "also_uses"],
            "Save",
        ),
    ):
        site(address + "?options")
        for name in boxes:
            page.locator(f"[name={name}]:checked").click()
        click(page, button)
    expect(page.get_by_role("status")).to_have_text("Saved Staff.")
    campus.refresh_from_db()
    assert (campus.by_priority, campus.ada_check) == (False, False)
    assert load_campus(campus).permit_types[0] == replace(staff, also_uses=())


def test_the_distances_show_what_a_shuttle_caps(page, site):
    site(url("distances", stored(modern())))
    far = cell(page, "Arts", "B")
    expect(far).to_have_css("text-decoration-line", "line-through")
    far.click()
    expect(page.locator("#grid-message")).to_have_text(
        "By shuttle: 10 minutes, which counts as a walk of 800 m."
    )
    far.fill("")
    expect(far).to_have_attribute("placeholder", "≤ 800")
    for walk in "700", "x":
        far.fill(walk)
        expect(far).to_have_class("changed")
