import pytest
from django.db import connection
from hypothesis import settings

from allocation.services.campuses import create_example
from tests.processes import POSTGRES, Installation

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

DATABASE_FIXTURES = {"db", "transactional_db", "live_server", "installation"}


def pytest_addoption(parser):
    parser.addoption("--database-only", action="store_true", help="run only the tests that use a database")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--database-only"):
        items[:] = [
            item
            for item in items
            if DATABASE_FIXTURES & set(item.fixturenames) and not item.get_closest_marker("install")
        ]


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
