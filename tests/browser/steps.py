"""What a user does, by the labels that they see."""

from playwright.sync_api import expect

from tests.visitor import PASSWORD


def click(page, name):
    link, button = (page.get_by_role(role, name=name, exact=True) for role in ("link", "button"))
    follow(link.or_(button))


def follow(target):
    """Playwright's click returns as soon as the next page begins to arrive, before its rows and scripts."""
    target.click()
    target.page.wait_for_load_state()


def unfold(page, summary):
    page.locator("summary", has_text=summary).evaluate("summary => summary.parentElement.open = true")


def option(page, label):
    """One of the run form's, most of which are folded."""
    unfold(page, "More options")
    return page.get_by_label(label)


def settle(page):
    """For what reads the page once, where `expect` would try again. Scripts refit it at the next frame."""
    page.wait_for_load_state()
    page.evaluate("new Promise(requestAnimationFrame)")


def cell(page, row, column):
    return page.get_by_label(f"{row}, {column}", exact=True)


def paste(page, target, rows):
    text = "".join("\t".join(map(str, row)) + "\r\n" for row in rows)
    target.click()
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+V")


def save_grid(page):
    with page.expect_navigation():
        click(page, "Save changes")
    expect(page.locator(".alert-success")).to_contain_text("Saved")


def download(page, name, folder):
    with page.expect_download() as started:
        click(page, name)
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def table_rows(table):
    expect(table).to_be_visible()  # a job's page may still have to send the browser on
    settle(table.page)
    return table.locator("tbody tr").evaluate_all("rows => rows.map(r => [...r.cells].map(c => c.innerText))")


def clipped(page):
    """The page if it scrolls sideways, and tables and cells that hide something. Editable grids may scroll."""
    settle(page)
    cells = ":is(.data, .heat) > :is(tbody, tfoot) > tr > *"
    parts = f"html, .sidebar ul, .table-frame:has(> .data, > .heat), {cells}, .entry li, .figures > div"
    wide = matching(page, parts, "e => e.scrollWidth > e.clientWidth + 1")
    return [(page.url, "clipped", each) for each in wide]


def matching(page, selector, condition="e => true"):
    """How those elements begin. A locator would first load Playwright's large script into each page."""
    found = f"[...document.querySelectorAll(selector)].filter({condition})"
    return page.evaluate(f"selector => {found}.map(e => e.outerHTML.slice(0, 120))", selector)


def upload(page, *files):
    click(page, "Import and export")
    page.get_by_label("Files").set_input_files(files)
    click(page, "Upload and preview")


def what_if_closed(page, lot, name):
    click(page, "What-ifs")
    click(page, "New what-if")
    page.get_by_label("Name").fill(name)
    click(page, "Continue")
    click(page, "Close a lot")
    page.get_by_label("Lot").select_option(label=lot)
    click(page, "Add this change")


def first_start(page, server):
    page.goto(server.wait_for_output(r"http://\S+/setup/\w+/"))
    page.get_by_label("Username").fill("admin")
    page.locator("[name=password1]").fill(PASSWORD)
    page.get_by_label("Password again").fill(PASSWORD)
    click(page, "Create account")
