import compileall
from itertools import filterfalse

import pytest
from django.db import connection
from hypothesis import settings

from allocation.services.campus.campuses import create_example
from tests.campuses import ROOT
from tests.processes import POSTGRES, Installation

pytest_plugins = ["tests.seeds", "tests.solved_once"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

DATABASE_FIXTURES = {"db", "transactional_db", "live_server", "installation"}
PROCESS_FIXTURES = {"installation", "start_worker"}


def pytest_addoption(parser):
    parser.addoption(
        "--database-only", action="store_true", help="run only the tests that PostgreSQL repeats"
    )
    parser.addoption("--quick", action="store_true", help="leave out browsers, servers and tests marked slow")


def pytest_sessionstart():
    """An installation's processes write no bytecode, so each would compile the project again."""
    for package in "allocation", "parking_admin":
        compileall.compile_dir(ROOT / package, quiet=2)


def is_repeated_on_postgres(item):
    marks = (mark.name for mark in item.iter_markers())  # the nearest first
    if choice := next((name for name in marks if name in ("postgres", "sqlite_only")), None):
        return choice == "postgres"
    uses_database = DATABASE_FIXTURES & set(item.fixturenames) or item.get_closest_marker("django_db")
    return bool(uses_database) and not any(map(item.get_closest_marker, ["browser", "install"]))


def is_slow(item):
    marked = any(map(item.get_closest_marker, ["browser", "install", "slow"]))
    return marked or bool(PROCESS_FIXTURES & set(item.fixturenames))


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if "chromium" in item.fixturenames:
            item.add_marker("browser")
    yield
    if config.getoption("--database-only"):
        items[:] = filter(is_repeated_on_postgres, items)
    if config.getoption("--quick"):
        items[:] = filterfalse(is_slow, items)
    # Browser tests together, so that each process starts one browser; short ones last, so that all end together.
    items.sort(key=lambda item: (not item.get_closest_marker("browser"), not is_slow(item)))


@pytest.fixture
def example(admin_user):
    return create_example(owner=admin_user)


@pytest.fixture
def installation(tmp_path):
    """An empty installation, run by real processes, on the database that the tests are using."""
    with Installation(tmp_path) as empty:
        yield empty


@pytest.fixture
def start_worker(transactional_db, settings, tmp_path):
    """Starts real workers on the tests' own database. No job is then small enough to do without one."""
    settings.QUICK_JOB_SIZE = -1
    with Installation(tmp_path / "workers", postgres="") as workers:
        if POSTGRES:
            workers.environment["DATABASE_URL"] = (
                f"{POSTGRES.rpartition('/')[0]}/{connection.settings_dict['NAME']}"
            )
        else:
            (workers.folder / "parking.sqlite3").symlink_to(connection.settings_dict["NAME"])
            workers.environment["PARKING_DATA_DIR"] = str(workers.folder)

        def start(**variables):
            worker = workers.start("worker", **variables)
            worker.wait_for_output("worker is ready")
            return worker

        yield start
