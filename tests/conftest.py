import pytest
from hypothesis import settings

from allocation.services.campuses import create_example
from tests.processes import Installation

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
def example(db):
    return create_example()


@pytest.fixture
def installation(tmp_path):
    """An empty installation, run by real processes, on the database that the tests are using."""
    with Installation(tmp_path) as empty:
        yield empty
