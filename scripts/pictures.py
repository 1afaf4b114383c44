"""`python -m scripts.pictures` remakes the manual's screenshots, from Prairie State on a throwaway server."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Locator, Page, sync_playwright

from tests.browser.conftest import QUIET
from tests.browser.steps import click, first_start, settle, upload
from tests.campuses import ROOT
from tests.processes import Installation

CAMPUS = "/campuses/1/"
EXPORT = "Employee ID,Permit,Bldg\n90001,Faculty,Libary\n90002,Staff,Libary\n"  # with two names to ask about


def scenes(page: Page, folder: Path) -> Iterator[tuple[str, Locator | None]]:
    """Each picture's name and the part of the page that it shows. None is the whole first screen."""
    click(page, "Open a larger, invented campus")
    yield "run-form", page.locator(".run-form")

    click(page, "Run allocation")
    page.locator(".answer").wait_for()
    yield "run", None
    yield "fullness", panel(page, "How full each zone or lot gets")

    click(page, "Suggestions")
    click(page, "Find suggestions")
    page.locator(".suggestions").wait_for()
    yield "suggestions", panel(page, "What to change")

    page.goto(f"{CAMPUS}what-ifs/")
    click(page, "Build on C3 West")
    click(page, "Run allocation")
    yield "closure", page.locator(".answer")

    page.goto(f"{CAMPUS}counts/learn/")
    yield "counts", panel(page, "Show-up, counted against predicted")

    export = folder / "Permit export.csv"
    export.write_text(EXPORT)
    upload(page, export)
    yield "preview", panel(page, "A few questions first")


def panel(page: Page, heading: str) -> Locator:
    return page.locator(".panel", has=page.get_by_role("heading", name=heading)).last


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Installation(Path(folder)) as site,
        sync_playwright() as playwright,
    ):
        server = site.serve()
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(base_url=server.url, viewport={"width": 1360, "height": 900})
        page.set_default_timeout(120_000)
        first_start(page, server)
        for name, part in scenes(page, Path(folder)):
            page.mouse.move(0, 0)
            settle(page)
            (part or page).screenshot(path=ROOT / "docs" / f"{name}.png")


if __name__ == "__main__":
    main()
