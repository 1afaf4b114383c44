"""The preview shows totals, says what looks wrong, and asks about encodings and times."""

import pytest

from allocation.services.storage.loading import load_campus
from tests.tables.helpers import small
from tests.web.helpers import Import, stored


@pytest.fixture
def campus(db):
    return stored(small().campus)


def only_question(upload):
    form = upload.page.context["form"]
    [name] = form.asked
    return form[name]


def test_totals_now_and_after_with_what_leaps(admin_client, campus):
    upload = Import(admin_client, campus, ("lots.csv", b"lot,permit_types,spaces\nNorth,Staff,400"))
    assert "Spaces 495 instead of 135 Lots 2 no change People 123" in upload.words
    assert "Check this before you apply The number of spaces rises from 135 to 495." in upload.words


def test_each_encoding_shows_the_same_names(admin_client, campus):
    upload = Import(admin_client, campus, ("buildings.csv", "building,Staff\nKočka,4".encode("cp1250")))
    field = only_question(upload)
    choices = dict(field.field.choices)
    assert (choices["cp1252"], choices["cp1250"]) == ("Koèka (Western European)", "Kočka (Central European)")
    upload.send(**{field.name: "cp1250"}).apply()
    assert "Kočka" in load_campus(campus).building_index


def test_minutes_are_converted_on_request(admin_client, campus):
    upload = Import(admin_client, campus, ("distances.csv", b"Walking time\nbuilding,North\nArts,2"))
    assert "Apply the import" not in upload.words
    upload.send(**{only_question(upload).name: "minutes"}).apply()
    assert load_campus(campus).walk("Arts", "North") == 160
