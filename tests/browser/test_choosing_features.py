from playwright.sync_api import expect

from allocation.planning.inputs.campus import Campus
from allocation.services.storage.loading import load_campus
from tests.browser.steps import click, upload
from tests.geo.riverside import at
from tests.web.campus.test_maps import points
from tests.web.helpers import stored

MARKUP = "<img src=x>"


def test_features_are_chosen_on_the_map_and_by_keyboard(page, site, tmp_path):
    campus = stored(Campus())
    lots = [(at(east, 0), {"name": name}) for east, name in ((-100, "West"), (0, MARKUP), (100, "East"))]
    (tmp_path / "lots.geojson").write_bytes(points(*lots))
    site(f"/campuses/{campus.pk}/")
    upload(page, tmp_path / "lots.geojson")
    expect(page.locator(".kept-mark")).to_have_count(3)
    page.locator(".map").click()  # on the lot in the middle
    expect(page.get_by_role("checkbox", name=MARKUP)).not_to_be_checked()
    expect(page.locator(".leaflet-tooltip")).to_have_text(MARKUP)

    page.get_by_placeholder("Find a name").focus()
    for key in "Tab", "End", "Space":
        page.keyboard.press(key)
    expect(page.locator(".kept-mark")).to_have_count(1)
    click(page, "Update the preview")
    click(page, "Apply the import")
    expect(page.get_by_text("Imported: 1 lot added")).to_be_visible()
    assert list(load_campus(campus).lot_index) == ["East"]
