"""What the preview asks and shows, whatever it guessed."""

import pytest

from allocation.planning.inputs.campus import Campus
from allocation.services.storage.loading import load_campus
from tests.tables.helpers import SMALL
from tests.tables.misread import files_in
from tests.web.helpers import Import, stored
from tests.web.imports.test_cleaning import answer, college, preview


@pytest.fixture
def campus(db):
    return stored(Campus())


def sections(campus):
    return [(each.lot, each.permit_types, each.spaces) for each in load_campus(campus).sections]


def test_a_blank_sheet_does_not_block_the_import(admin_client, campus):
    Import(admin_client, campus, *files_in("empty-sheet-blocks-import")).apply()
    assert [spaces for *_, spaces in sections(campus)] == [50]


def test_the_buildings_that_a_lot_serves_are_not_its_name(admin_client, campus):
    Import(admin_client, campus, *files_in("served-buildings-as-names")).apply()
    after = load_campus(campus)
    assert ([lot.name for lot in after.lots], after.buildings) == (["P", "Q", "R"], ())


def test_unknown_numbers_are_asked_about(admin_client, campus):
    upload = Import(admin_client, campus, *files_in("unknown-numbers-become-types"))
    assert "which column is “Number of spaces”" in upload.words
    assert "Apply the import" not in upload.words
    answer(upload, {"doubt 0 spaces": "each"})
    assert "3 permit types added" in upload.words
    answer(upload, {"doubt 0 spaces": "4"}).apply()
    assert sections(campus) == [("Ash", (), 70), ("Elm", (), 40), ("Oak", (), 50)]


@pytest.mark.parametrize(
    "rows",
    ["Status\nElm,40,Open\nOak,9,Closed\nAsh,5,Open", "Measure\nElm,40,size\nElm,9,used\nAsh,5,size"],
)
def test_rows_of_several_kinds_wait_for_a_choice(admin_client, campus, rows):
    upload = Import(admin_client, campus, ("lots.csv", f"lot,spaces,{rows}".encode()))
    assert preview(upload)["unanswered"] == 1
    answer(upload, {f"only:lots:{rows.split()[0].lower()}": ["0"]}).apply()
    assert sections(campus) == [("Ash", (), 5), ("Elm", (), 40)]


def test_one_empty_column_is_one_problem(admin_client, db):
    rows = ["id,building,permit_type", *(f"p{number},Arts," for number in range(250))]
    words = Import(admin_client, stored(college()), ("people.csv", "\n".join(rows).encode())).words
    assert "1 problem to settle first" in words
    assert "250 rows, such as row 2; row 3; row 4." in words
    assert "Leave out 250 rows" in words


def test_the_first_rows_are_shown_as_they_will_be_stored(admin_client, campus):
    texts = SMALL | {
        "lots": "Lot,Level,Permits,Stalls\nNorth,1,staff,40\nNorth,2,staff,2\nSouth,1,Student,90",
        "distances": "Lot,Arts (km),Law (km)\nNorth,0.1,x\nSouth,0.25,0.4",
        "people": "id,building,permit_type\n007,law,STAFF",
    }
    upload = Import(admin_client, campus, *((f"{name}.csv", text.encode()) for name, text in texts.items()))
    types, lots, buildings, distances, people = (each["first_rows"] for each in preview(upload)["sheets"])
    assert types[2][:3] == ["Staff", "shared", "80%"]
    assert lots[1:] == [["North", "Staff", "42"], ["South", "Student", "90"]]
    assert buildings[2] == ["Law", "2", "10", "60"]
    assert distances == [["Building", "North (m)", "South (m)"], ["Arts", "100", "250"], ["Law", "x", "400"]]
    assert people[1] == ["007", "Law", "Staff"]
    assert "First rows of lots.csv, as they will be stored" in upload.words
