"""A large campus in Chromium, against a real server and worker on loopback."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from allocation.planning.inputs.campus import Campus
from benchmarks import campuses
from benchmarks.measuring import show, timed
from tests.browser.conftest import QUIET
from tests.browser.steps import click, download, first_start, option, upload
from tests.processes import Installation, Process

CAMPUS = "/campuses/1/"
PAGES = [
    "",
    "permit-types/",
    "lots/",
    "buildings/",
    "distances/",
    "map/",
    "runs/",
    "history/",
]
TABS = ["", "allocation/", "overflow/", "waiting/", "walks/", "policy/", "more-spaces/", "publish/"]
PEOPLE_PAGES = ["people/", "people/?page=1000", "people/?text=person+4711", "people/1/"]


@contextmanager
def first_campus(name: str, **settings: str) -> Iterator[tuple[Page, Process, Path]]:
    """A new installation's empty campus, its server, and a folder for files."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Installation(Path(folder)) as site,
        sync_playwright() as playwright,
    ):
        server = site.serve(**settings)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        page = browser.new_page(base_url=server.url)
        first_start(page, server)
        server.wait_for_output("worker is ready")
        _new_campus(page, name)
        yield page, server, Path(folder)


def in_the_browser() -> None:
    print(f"In the browser, large, on {'PostgreSQL' if os.environ.get('TEST_DATABASE_URL') else 'SQLite'}")
    with first_campus("Large") as (page, _, folder):
        files = campuses.write_csv_files(
            campuses.with_people(campuses.simple("large", typed=False)), Path(folder, "csv")
        )
        people = files / "people.csv"

        show("import the campus", timed(partial(import_files, page, *set(files.iterdir()) - {people}), 1)[0])
        _runs_and_pages(page, first_run=1, more=[])
        show("import 59,000 people", timed(partial(import_files, page, people), 1)[0], under=15)
        print("  With those people:")
        _runs_and_pages(page, first_run=4, more=[*PEOPLE_PAGES, "runs/4/people/", "runs/4/people/?text=4711"])

        print("  Five types in mixed sections and four periods, as a new campus plans them:")
        _imported(page, campuses.shared("large"), folder / "Shared")
        _runs_and_pages(page, first_run=1, more=["periods/"], campus="/campuses/2/", most=5)

        print("  A release there, with holders protected and a quarter waiting:")
        _imported(page, campuses.release("large"), folder / "Release")
        _runs_and_pages(page, first_run=1, more=[], campus="/campuses/3/", most=5, ticks=["Protect holders"])


def _imported(page: Page, campus: Campus, folder: Path) -> None:
    page.goto("/")
    _new_campus(page, folder.name)
    import_files(page, *campuses.write_csv_files(campus, folder).iterdir())


def _new_campus(page: Page, name: str) -> None:
    click(page, "New campus")
    page.get_by_label("Name").fill(name)
    click(page, "Create campus")


def import_files(page: Page, *files: Path) -> None:
    upload(page, *files)
    click(page, "Apply the import")
    page.get_by_text("Imported:").wait_for()


def _runs_and_pages(
    page: Page,
    first_run: int,
    more: Iterable[str],
    campus: str = CAMPUS,
    most: float = 3,
    ticks: Iterable[str] = (),
) -> None:
    def run() -> None:
        click(page, "Run allocation")
        page.locator(".answer").wait_for()

    clicks = []
    for number in range(3):
        page.goto(campus)
        option(page, "Name for this run").fill(str(number))
        for label in ticks:
            option(page, label).check()
        clicks.append(timed(run, 1)[0])
        while page.locator(".second-plans").count():  # which would hold up the next run
            page.wait_for_timeout(500)
            page.reload()
    show("click to results", sorted(clicks)[1], under=most)
    records = [] if campus != CAMPUS else ["lots/1/", "distances/1/"]
    paths = [*PAGES, *records, *(f"runs/{first_run}/{tab}" for tab in TABS), "runs/compare/", *more]
    seconds = {path: timed(partial(_fetch, page, campus + path))[0] for path in paths}
    for path in sorted(seconds, key=seconds.__getitem__, reverse=True)[:4]:
        show(f"slow page: {campus}{path}", seconds[path], under=0.5)
    page.goto(f"{campus}runs/{first_run}/")
    with tempfile.TemporaryDirectory() as folder:
        show("the workbook", timed(partial(download, page, "Download Excel", Path(folder)), 1)[0], under=10)
    show("the PDF", timed(partial(_fetch, page, f"{campus}runs/{first_run}/report.pdf"), 1)[0])


def _fetch(page: Page, path: str) -> None:
    if not page.request.get(path, timeout=120_000).ok:
        raise RuntimeError(f"{path} did not open")
