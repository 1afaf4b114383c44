"""Pages whose second half arrives late, as a large one does on a slow connection."""

import threading

import pytest
from django.core.servers.basehttp import ServerHandler
from playwright.sync_api import expect

from tests.browser.steps import click, table_rows, unfold, upload
from tests.web.helpers import run, stored, url
from tests.web.imports.test_cleaning import college


@pytest.fixture
def stall(monkeypatch):
    """Makes a page that holds these words stop before them, until the event is set or time is up."""
    rest, write = threading.Event(), ServerHandler.write

    def stall(words, seconds):
        def write_in_halves(handler, data):
            head, found, tail = data.partition(words.encode())
            write(handler, head)
            if found:
                rest.wait(seconds)
                write(handler, found + tail)

        monkeypatch.setattr(ServerHandler, "write", write_in_halves)
        return rest

    yield stall
    rest.set()


def test_a_form_is_not_sent_until_all_of_its_fields_have_arrived(page, site, stall, tmp_path):
    file = tmp_path / "staff.csv"
    file.write_text("ID,Building,Permit type,Rank\n1,Arts,Staff,1\n2,Arts,Staff,soon\n")
    site(url("campus", stored(college())))
    upload(page, file)
    button = page.get_by_role("button", name="Leave out 1 row")
    expect(button).to_be_visible()
    rest = stall('<th scope="row">Rank', seconds=30)
    page.reload(wait_until="commit")
    button.dblclick()
    rest.set()
    expect(page.locator(".tally li")).to_have_text(["1 person added", "1 row left out"])
    expect(page.get_by_label("Meaning of Rank")).to_have_value("rank")


def test_a_table_is_read_whole(page, site, stall, admin_client, example):
    run(admin_client, example, "published")
    site(url("run_risk", example, 1))
    stall("Oversell ratio", seconds=1)
    click(page, "Summary")
    unfold(page, "By lot")
    assert len(table_rows(page.get_by_role("table", name="Permits per lot"))) == 6
