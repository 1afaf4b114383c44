from playwright.sync_api import expect

from tests.browser.steps import click, option, table_rows, upload, what_if_closed
from tests.campuses import people_csv, westville, with_people


def test_from_importing_people_through_publishing_to_the_list_of_moves(page, site, example, tmp_path):
    file = tmp_path / "staff list.csv"
    file.write_bytes(people_csv(with_people(westville()).people))
    site(f"/campuses/{example.pk}/")
    upload(page, file)
    expect(page.locator(".tally")).to_have_text("1,290 people added")
    click(page, "Apply the import")
    option(page, "Equal risk").check()
    click(page, "Run allocation")
    expect(page.locator(".answer")).to_contain_text("176 m")  # 227,300 m in all
    click(page, "Publish")
    page.get_by_label("Name of the plan").fill("Autumn 2027")
    click(page, "Publish this plan")
    expect(page.locator(".in-force")).to_be_visible()

    what_if_closed(page, "Lot 3", "Resurfacing")
    expect(page.get_by_label("Keep current lots")).to_be_checked()
    click(page, "Run allocation")
    click(page, "See who is affected")
    # Reserved spaces were all taken, so the 27 that went cost 27 permits.
    expect(page.locator(".tally")).to_contain_text("Loses their permit: 27")
    click(page, page.get_by_role("link", name="Moves:").inner_text())
    rows = table_rows(page.locator("table"))
    assert len(rows) == 25
    assert all("moves from Lot 3" in row[2] and "Lot 3 is closed" in row[3] for row in rows)
