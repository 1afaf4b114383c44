"""Peak memory at the stated limits: of the whole command with a workbook, and of the job that makes one."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from allocation.planning.inputs.campus import Campus
from benchmarks import campuses
from benchmarks.measuring import show, timed, timed_command, watching_memory
from benchmarks.web import first_campus, import_files
from tests.browser.steps import click, download

MOST_GB = 2


def at_the_limits() -> None:
    _measure("500,000 named people", campuses.with_people(campuses.simple("most people", typed=False)))
    _measure("3,000 × 1,500 × 50", campuses.simple("most places", typed=False, type_count=50))


def _measure(name: str, campus: Campus) -> None:
    print(name)
    with tempfile.TemporaryDirectory() as folder:
        command = timed_command(campus, "--output", f"{folder}/plan.xlsx", repeats=1)
    show("allocate --output plan.xlsx", command.seconds)
    show("its memory", command.gigabytes, "GB", under=MOST_GB)
    in_jobs(campus)


def in_jobs(campus: Campus) -> None:
    with first_campus(campus.name, PARKING_JOB_TIME_LIMIT="3600") as (page, server, folder):
        page.set_default_timeout(3_600_000)

        def run() -> None:
            click(page, "Run allocation")
            page.locator(".answer").wait_for()

        files = campuses.write_csv_files(campus, Path(folder, "csv")).iterdir()
        steps: dict[str, Callable[[], object]] = {
            "the import": partial(import_files, page, *files),
            "the run": run,
            "the workbook": partial(download, page, "Download Excel", folder),
        }
        for step, work in steps.items():
            with watching_memory(server.popen.pid) as peaks:
                show(f"in the browser: {step}", timed(work, 1)[0])
            show("most memory in one process", max(peaks.values()) / 2**20, "GB", under=MOST_GB)
