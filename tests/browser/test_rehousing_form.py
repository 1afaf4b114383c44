from playwright.sync_api import expect

from allocation import models
from allocation.services.campus.scenarios import add_change
from tests.browser.steps import option
from tests.web.campus.test_applications import ADA, ON_BLUE, tiered
from tests.web.helpers import run, stored, url


def test_choosing_a_closure_proposes_rehousing_and_hides_what_it_overrides(
    site, page, admin_client, admin_user
):
    campus = stored(tiered(ADA, ON_BLUE))
    scenario = models.Scenario.objects.create(campus=campus, name="Works", key="works")
    add_change(
        scenario=scenario, actor=admin_user, change={"kind": "close", "lot": campus.lots.get(name="East").pk}
    )
    run(admin_client, campus)
    admin_client.post(url("run_publish", campus, 1), {"name": "Autumn"})
    site(url("campus", campus))
    rehouse, method = page.get_by_label("Rehouse after a closure"), option(page, "Equal risk")
    expect(page.get_by_label("Release more permits")).to_be_checked()
    expect(page.get_by_text("has no ceiling")).to_be_visible()

    page.get_by_label("Plan for").select_option(label="What-if: Works")
    expect(rehouse).to_be_checked()
    expect(method).to_be_hidden()
    expect(page.get_by_text("has no ceiling")).to_be_hidden()

    page.get_by_label("Plan for").select_option(label="The campus as it is")
    expect(page.get_by_label("Release more permits")).to_be_checked()
    expect(method).to_be_checked()
    page.get_by_label("Highest chance of overflow").fill("2")
    expect(page.get_by_label("Risk ceiling")).to_be_checked()
