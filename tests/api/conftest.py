import pytest
from django.core.cache import cache

from tests.api.script import Script
from tests.tables.helpers import small
from tests.web.helpers import stored

PEOPLE = "id,name,building,permit_type,rank,kept: Decal\n" + "\n".join(
    f"private-{number},Private Name,Arts,Gold,{number},private-decal-{number}" for number in range(1, 11)
)


@pytest.fixture(autouse=True)
def no_guesses_yet():
    cache.clear()


@pytest.fixture
def campus(db):
    """Ten people in order of rank, for three near spaces and five far ones."""
    tables = {
        "permit_types": "permit_type,kind\nGold,reserved",
        "lots": "lot,permit_types,spaces\nNear,Gold,3\nFar,Gold,5",
        "buildings": "building,code\nArts,ART",
        "distances": "building,Near,Far\nArts,100,400",
        "people": PEOPLE,
    }
    return stored(small(**tables).campus, "Hidden campus")


@pytest.fixture
def script(campus):
    return Script.of("editor", campus)
