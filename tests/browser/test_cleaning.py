"""A clerk cleans a list of people in the preview."""

from playwright.sync_api import expect

from tests.browser.steps import click, upload
from tests.browser.test_accessibility import violations
from tests.web.helpers import stored, url
from tests.web.imports.test_cleaning import college, places

HEADER = "Empl ID,Name,Work Location,Permit Requested,Queue position\n"


def is_accessible(page):
    for width in 390, 1360:
        page.set_viewport_size({"width": width, "height": 900})
        assert violations(page) == []


def test_a_list_is_cleaned_in_the_preview_and_the_next_needs_no_questions(page, site, tmp_path, monkeypatch):
    monkeypatch.setattr("allocation.forms.import_questions.MOST_OPTIONS", 0)  # as on a large campus
    campus, file = stored(college()), tmp_path / "staff.csv"
    rows = "1,Al,Comp Sci,Staff,1\n2,Bo,The Stacks,Staf,2\n3,Cy,Remote,Staff,3\n4,Di,Arts,Staff,soon\n"
    file.write_text(HEADER + rows + "5,Ed,Arts,Student,5\n")
    site(url("campus", campus))
    upload(page, file)
    expect(page.get_by_text("Suggested: Computer Science")).to_be_visible()
    is_accessible(page)
    page.get_by_label("The Stacks").focus()
    page.get_by_label("The Stacks").select_option(label="Main Library")
    page.get_by_label("Remote").select_option(label="Leave those rows out")
    click(page, "Accept 2 suggestions")
    expect(page.get_by_role("heading", name="Check these choices")).to_be_visible()
    click(page, "Leave out 1 row")
    expect(page.locator(".tally")).to_contain_text("2 rows left out")
    is_accessible(page)
    click(page, "Apply the import")
    expect(page.locator(".alert-success")).to_contain_text("3 people added")

    file.write_text(HEADER + "6,Flo,Comp Sci,Staf,6\n7,Gus,The Stacks,Staff,7\n8,Hal,Remote,Staff,8\n")
    upload(page, file)
    expect(page.get_by_text("Remembered", exact=True)).to_have_count(4)
    is_accessible(page)
    click(page, "Apply the import")
    expect(page.locator(".alert-success")).to_contain_text("2 people added")
    science, library = "Computer Science", "Main Library"
    assert places(campus) == {"1": science, "2": library, "5": "Arts", "6": science, "7": library}
