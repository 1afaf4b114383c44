import pytest
from playwright.sync_api import expect

from allocation.planning.inputs.campus import Campus, Section
from allocation.services.storage.loading import load_campus
from tests.browser.steps import click, upload
from tests.campuses import real_file
from tests.web.helpers import stored


@pytest.fixture
def campus(site):
    empty = stored(Campus())
    site(f"/campuses/{empty.pk}/")
    return empty


def test_a_column_guess_is_corrected_and_the_import_applied(page, campus, tmp_path):
    file = tmp_path / "car parks.csv"
    file.write_text("Survey of 2027\n\nName;Places;FS\n007;120;Y\nNorth;1.250;Y\n", encoding="utf-16")
    upload(page, file)
    expect(page.get_by_label("Headings are in row")).to_have_value("3")
    page.get_by_label("Meaning of Places").select_option(label="Number of spaces")
    page.get_by_label("Meaning of FS").select_option("accepts")
    page.get_by_label("Permit type of FS").fill("Staff")
    click(page, "Update the preview")
    expect(page.locator(".tally")).to_contain_text("2 sections added")
    click(page, "Apply the import")
    expect(page.locator(".todo")).to_contain_text("Fill in the show-up rate of Staff")
    assert load_campus(campus).sections == (
        Section("007", ("Staff",), 120),
        Section("North", ("Staff",), 1250),
    )


def test_ubcs_files_import_with_every_row_accounted_for(page, campus):
    upload(page, real_file("ubc/ubcv_buildings_simple.csv"), real_file("ubc/ubcv_parking_facilities.csv"))
    expect(page.get_by_role("alert")).to_contain_text("seem to be swapped in every row")
    for needless in "Antarctica", "Leave out 1 row":
        expect(page.locator("main")).not_to_contain_text(needless)
    page.get_by_label("Swap latitude and longitude").check()
    page.get_by_label("repeated rows for").select_option(label="Do not: they are not one lot")
    click(page, "Try again with these")
    page.get_by_label("Keep places that share a name").check()
    click(page, "Try again with these")
    for words in "443 rows read", "294 rows read":
        expect(page.locator("main")).to_contain_text(words)
    click(page, "Apply the import")
    expect(page.locator(".todo")).to_contain_text("Fill in the spaces of")
    imported = load_campus(campus)
    assert (len(imported.buildings), len(imported.lots)) == (443, 294)
    assert all(49.2 < building.location.latitude < 49.3 for building in imported.buildings)
