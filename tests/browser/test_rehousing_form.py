from playwright.sync_api import expect

from allocation import models
from allocation.services.campus.scenarios import add_change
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
    rehouse, ceiling = (
        page.get_by_label("Rehouse after a closure"),
        page.get_by_label("Highest chance of overflow"),
    )
    expect(rehouse).to_be_hidden()
    expect(ceiling).to_be_hidden()

    page.get_by_label("Plan for").select_option(label="What-if: Works")
    expect(rehouse).to_be_checked()
    expect(ceiling).to_be_visible()
    expect(page.get_by_label("Protect holders")).to_be_hidden()

    page.get_by_label("Plan for").select_option(label="The campus as it is")
    expect(rehouse).not_to_be_checked()
    expect(page.get_by_label("Protect holders")).to_be_visible()
