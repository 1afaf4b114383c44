"""The office's own columns, from the preview to the files that go back."""

import csv
import io
from datetime import date

import openpyxl
import pytest

from allocation import models
from allocation.planning.inputs.kept_columns import kept_values
from allocation.services.campus.erasing import erase_person
from allocation.services.storage.loading import load_campus
from tests.tables.helpers import small
from tests.web.helpers import Import, run, stored, url, words_of
from tests.web.imports.test_cleaning import answer
from tests.web.installation.test_access import everything_in, logged_in

HEADER = "Customer UID,Permit Type,Primary Bldg,Permit Number,Plate"


@pytest.fixture
def campus(db):
    tables = {
        "permit_types": "permit_type,kind\nGold,reserved",
        "lots": "lot,permit_types,spaces\nInner,Gold,5",
        "buildings": "building,code,Gold\nArts,ART,1",
        "distances": "building,Inner\nArts,100",
    }
    return stored(small(**tables).campus)


@pytest.fixture
def upload(admin_client, campus):
    def start(*rows, header=HEADER, keep=()):
        started = Import(admin_client, campus, ("PermitExport.csv", "\n".join([header, *rows]).encode()))
        return started.send(**{f"meaning-0-{column}": "kept_columns" for column in keep}) if keep else started

    return start


def kept(campus):
    return {person.id: kept_values(person.kept_columns) for person in load_campus(campus).people}


def people_file(client, campus, query=""):
    text = client.get(url("run_people_csv", campus, 1) + query).content.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def test_the_choice_is_remembered_and_only_an_empty_cell_clears_a_value(upload, campus):
    upload("A,Gold,ART,0071,X1", "B,Gold,ART,0072,X2", "C,Gold,ART,0073,X3", keep=[3, 4]).apply()
    later = upload("A,Gold,0099", "B,Gold,", header="Customer UID,Permit Type,PERMIT NUMBER")
    assert "This clears 1 kept value" in later.words
    later.apply()
    assert kept(campus) == {
        "A": {"Permit Number": "0099", "Plate": "X1"},
        "B": {"Plate": "X2"},
        "C": {"Permit Number": "0073", "Plate": "X3"},
    }


def test_nothing_is_kept_unasked(upload, campus):
    upload("A,Gold,ART,0071,X1").apply()
    assert kept(campus) == {"A": {}}


def test_they_come_back_as_text_with_the_building_code(admin_client, upload, campus):
    header = "Customer UID,Permit Type,Primary Bldg,Permit Number,Why,#"
    upload("A,Gold,ART,0071,=1+1,", "B,Gold,,,<b>,2", header=header, keep=[3, 4, 5]).apply()
    run(admin_client, campus)
    rows = people_file(admin_client, campus)
    assert [list(row.items())[-4:] for row in rows] == [
        [("building_code", "ART"), ("kept", ""), ("permit_number", "0071"), ("kept_why", "'=1+1")],
        [("building_code", ""), ("kept", "2"), ("permit_number", ""), ("kept_why", "<b>")],
    ]
    assert people_file(admin_client, campus, "?text=B") == rows[1:]
    assert "#: 2; Why: <b>" in words_of(
        admin_client.get(url("people_edit", campus, campus.people.get(code="B").pk))
    )
    other = models.Campus.objects.create(name="Other")
    Import(admin_client, other, ("export.xlsx", admin_client.get(url("export", campus)).content)).apply()
    assert kept(other) == kept(campus)


def test_no_viewer_or_handout_has_them_and_an_erasure_leaves_none(admin_client, admin_user, upload, campus):
    upload("A,Gold,ART,SECRET1,", keep=[3]).apply()
    upload("A,Gold,ART,SECRET2,").apply()
    run(admin_client, campus)
    viewer = logged_in("viewer", campus)
    files = [(viewer, "run_csv"), (viewer, "run_xlsx"), (admin_client, "run_lot_lists")]
    assert all("SECRET" not in everything_in(who.get(url(name, campus, 1))) for who, name in files)

    def traces():
        places = models.ChangeDetail.objects.values(), people_file(admin_client, campus), kept(campus)
        return ["SECRET" in str(list(each.values() if isinstance(each, dict) else each)) for each in places]

    assert traces() == [True] * 3
    erase_person(campus=campus, code="A", actor=admin_user)
    assert traces() == [False] * 3


def test_a_workbooks_dates_and_numbers_are_kept_as_they_read(admin_client, campus):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "people"
    for row in ["id", "permit_type", "kept: Expires", "Kept:Decal"], ["A", "Gold", date(2027, 6, 30), 4711]:
        book.active.append(row)
    book.save(buffer)
    Import(admin_client, campus, ("people.xlsx", buffer.getvalue())).apply()
    assert kept(campus) == {"A": {"Decal": "4711", "Expires": "2027-06-30"}}


def test_keeping_a_column_changes_nothing_else_that_is_read(upload, campus):
    header = "Customer UID,Permit Type,Classification,Plate"
    rows = "A,Gold,Faculty,X1", "A,Gold,Faculty,X2", "B,Gold,Student,X3", "C,Gold,Student,X4"
    answer(upload(*rows, header=header, keep=[2, 3]), {"priority:faculty": "1"}).apply()
    assert [person.priority for person in load_campus(campus).people] == [1, None, None]
    assert kept(campus)["A"] == {"Classification": "Faculty", "Plate": "X1"}


def test_two_kept_columns_need_two_headings(upload):
    started = upload("A,Gold,1,2", header="id,permit_type,kept: Decal,kept: decal")
    assert "another kept column has this heading" in started.words
