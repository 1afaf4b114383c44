from dataclasses import replace

from playwright.sync_api import expect

from tests.browser.steps import click, follow, table_rows, upload
from tests.browser.test_accessibility import violations
from tests.counts.simulator import WEEKDAY, counts_csv, issued_csv, world
from tests.web.helpers import stored


def test_counts_are_uploaded_and_accepted_and_change_the_plan(page, site, tmp_path):
    lots = {"North": (200, {"Staff": 300}), "<i>South</i>": (200, {"Staff": 300})}
    quiet = replace(WEEKDAY, rates={"Staff": 0.5})
    simulated = world(lots, periods=[quiet], swing=0.05, holidays=frozenset({7}))
    campus = stored(simulated.as_typed(show_up=0.9, keep_periods=False))
    campus.method = "ceiling"
    campus.save()
    (tmp_path / "counts.csv").write_bytes(counts_csv(simulated.counts(6, 0)))
    (tmp_path / "issued.csv").write_bytes(issued_csv(simulated.truth, simulated.issued[0]))

    site(f"/campuses/{campus.pk}/")
    click(page, "Run allocation")
    expect(page.locator(".answer")).to_contain_text("170 wait")  # 215 holders at 90% fit 200 spaces
    upload(page, *tmp_path.iterdir())
    click(page, "Apply the import")
    expect(page.locator(".alert-success").first).to_be_visible()
    follow(page.locator(".sidebar").get_by_role("link", name="Counts"))
    assert table_rows(page.get_by_role("table", name="Days left out"))[0][1] == "The whole campus was quiet"

    page.set_viewport_size({"width": 360, "height": 800})
    found = violations(page)
    click(page, "<i>South</i>")
    expect(page.locator(".chart .point")).to_have_count(30)
    click(page, "Leave out Fri 10 Oct 2025")
    expect(page.get_by_role("table", name="Counted days")).to_contain_text("Left out by your office")
    found += violations(page)
    click(page, "Learn from the counts")
    expect(page.locator("main")).to_contain_text("We expected 5 days in 100")
    assert found + violations(page) == []
    click(page, "Accept these values")
    click(page, "Run allocation")
    expect(page.locator(".answer")).to_contain_text("All 600 people get a permit")
