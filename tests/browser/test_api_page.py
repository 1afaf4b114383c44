"""A token from the Access page, tried on the API's own page, offline and under the content security policy."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import click
from tests.browser.test_accessibility import violations
from tests.web.helpers import url


@pytest.mark.parametrize("width", [1360, 360])
def test_a_new_token_works_on_the_page_for_trying_requests(page, site, example, width):
    page.set_viewport_size({"width": width, "height": 900})
    site(url("access", example))
    page.get_by_text("Make a token").click()
    page.get_by_role("textbox", name="Name").fill("Permit system")
    click(page, "Make the token")
    token, found = page.get_by_label("The new token").input_value(), violations(page)
    click(page, "the API")
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".auth-container input").fill(token)
    page.get_by_role("button", name="Apply credentials").click()
    page.get_by_role("button", name="Close").click()
    found += violations(page)
    page.get_by_text("Read the campus").click()
    page.get_by_placeholder("campus_id").fill(str(example.pk))
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text(f'"name": "{example.name}"')
    assert found == []
