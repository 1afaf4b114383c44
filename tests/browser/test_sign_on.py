from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.browser.steps import click, first_start
from tests.identity_provider import Provider

SIGN_ON = "Continue with your university account"


@pytest.mark.postgres
def test_single_sign_on_lets_in_only_the_invited(installation, page):
    def sign_on_as(subject, words):
        provider.subject = subject
        click(page, SIGN_ON)
        expect(page.locator("main")).to_contain_text(words)

    with closing(Provider()) as provider:
        server = installation.serve("--no-worker", **provider.settings)
        first_start(page, server)
        click(page, "Open the example")
        click(page, "Access")
        page.get_by_label("Who is it for?").fill("A colleague")
        page.get_by_label("Viewer: sees").check()
        click(page, "Make a link")
        link = page.get_by_label("The invitation link").input_value()
        click(page, "Your account")
        provider.subject = "the-administrator"
        click(page, "Connect your university account")
        expect(page.locator("main")).to_contain_text("You can log in with")
        click(page, "Log out")

        page.goto(link)
        sign_on_as("invited", "No plan has been made yet")
        expect(page.get_by_role("link", name="Accounts")).to_be_hidden()
        click(page, "Log out")
        sign_on_as("invited", "Westville")
        click(page, "Log out")
        sign_on_as("", "did not succeed")
        sign_on_as("stranger", "You have not been invited")
        assert "403" in page.faults.pop()

        page.goto(server.url)
        sign_on_as("the-administrator", "Westville")
        click(page, "Accounts")
        expect(page.locator("tbody tr")).to_have_count(2)
        click(page, "Log out")
    sign_on_as("invited", "cannot be reached")
