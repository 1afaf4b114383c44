"""An office's own files, unedited, from New campus to a result."""

from playwright.sync_api import expect

from tests.browser.steps import cell, click, clipped, save_grid
from tests.browser.test_accessibility import violations
from tests.tables.helpers import DATA

# Counts what the user does on every page: each click, and each field that they fill in.
COUNTING = """for (const kind of ["click", "input"]) addEventListener(kind, () => {
    sessionStorage.actions = Number(sessionStorage.actions ?? 0) + 1;
}, true);"""


def test_a_first_plan_takes_at_most_20_actions_and_6_questions(page, site):
    page.add_init_script(COUNTING)
    site("/")
    click(page, "New campus")
    page.get_by_label("Name").fill("Harbor City")
    click(page, "Create campus")
    click(page, "Import files")
    page.get_by_label("Files").set_input_files(sorted((DATA / "first_plan" / "harbor").iterdir()))
    click(page, "Upload and preview")
    expect(page.get_by_role("button", name="Apply the import")).to_be_visible()
    questions = page.locator("[name^=answer-]:visible").count()
    page.get_by_label("which column is “Rank”").select_option(index=0)
    click(page, "Continue with these answers")
    click(page, "Apply the import")
    expect(page.locator("main")).to_contain_text("Blue, Economy and Gold: 70% (guess)")
    assert violations(page) == []
    questions += 1
    click(page, "Use these for now")
    click(page, "Run allocation")
    expect(page.locator("main")).to_contain_text("Gold (70%) and Resident (90%) are guesses")
    expect(page.locator("main")).to_contain_text("Revenue")
    actions = int(page.evaluate("sessionStorage.actions"))
    assert 10 <= actions <= 20
    assert 2 <= questions <= 6

    click(page, "Permit types")
    click(page, "Edit all in a grid")
    for name, rate in {"Gold": "75", "Blue": "55", "Economy": "45"}.items():
        cell(page, name, "Show-up rate").fill(rate)
    save_grid(page)
    expect(cell(page, "Gold", "Show-up rate")).to_have_value("75%")
    expect(cell(page, "Resident", "Show-up rate")).to_have_value("90% (guess)")
    assert violations(page) + clipped(page) == []
