"""The preview asks about guesses that are not sure."""

from dataclasses import replace

import pytest

from allocation import models
from allocation.services.storage.loading import load_campus
from tests.campuses import shared_campus
from tests.tables.misread import files_in
from tests.web.helpers import Import, stored, url


@pytest.fixture
def campus(db):
    return models.Campus.objects.create(name="New")


def asked(upload):
    """Each question's field, by its label."""
    form = upload.page.context["form"]
    return {question["label"]: form[name] for name, question in form.asked.items()}


@pytest.mark.parametrize(
    ("folder", "lots", "buildings"),
    [
        ("guid-as-name", [("Alder", 60), ("Birch", 60)], 0),
        ("lots-read-as-buildings", [("Alder", 60), ("Birch", 40)], 0),
        ("park-in-layer-name", [], 2),
    ],
)
def test_files_that_were_misread(admin_client, campus, folder, lots, buildings):
    Import(admin_client, campus, *files_in(folder)).apply()
    inputs = load_campus(campus)
    assert ([(s.lot, s.spaces) for s in inputs.sections], len(inputs.buildings)) == (lots, buildings)


@pytest.mark.slow
def test_an_open_question_holds_up_the_import_until_it_is_answered(admin_client, campus):
    upload = Import(admin_client, campus, *files_in("building-number-as-headcount"))
    field = asked(upload)["buildings.csv: which column is “Headcount of this row”?"]
    assert [label for _, label in field.field.choices] == [
        "Choose…",
        "Number: 412, 507…",
        "FTE: 30, 10…",
        "No column",
    ]
    assert "Apply the import" not in upload.words
    assert "Apply the import" not in upload.send().words
    upload.send(**{field.name: "2"}).send().apply()
    assert sum(load_campus(campus).demand.values()) == 40


def test_a_fair_rival_is_offered_and_follows_the_list_of_columns(admin_client, campus):
    upload = Import(admin_client, campus, ("lots.csv", b"Lot,Capacity,Stalls\nNorth,40,38"))
    [field] = asked(upload).values()
    assert (field.value(), "Apply the import" in upload.words) == ("1", True)
    assert asked(upload.send(**{field.name: "2"}))[field.label].value() == "2"
    assert asked(upload.send(**{"meaning-0-1": "spaces", "meaning-0-2": ""}))[field.label].value() == "1"
    upload.send(**{field.name: "2"}).apply()
    assert load_campus(campus).sections[0].spaces == 38


def test_what_was_guessed_is_no_longer_said_once_the_user_has_changed_it(admin_client, campus):
    upload = Import(admin_client, campus, ("lots.csv", b"Lot,Spaces,Zone\nNorth,40,Green"))
    [field] = asked(upload).values()
    assert "was not used" in upload.words
    assert "was not used" not in upload.send(**{field.name: "2"}).words
    assert "was not used" in upload.send(**{field.name: "none"}).words
    assert "was not used" not in upload.send(**{"meaning-0-2": "permit_zone"}).words


def test_a_second_sheet_of_people_can_be_left_out(admin_client, campus):
    upload = Import(admin_client, campus, *files_in("second-people-sheet"))
    field = asked(upload)['campus.xlsx, sheet "Students": what does it hold?']
    assert "3 people added" in upload.words
    upload.send(**{field.name: "none"}).apply()
    assert campus.people.count() == 1


@pytest.mark.slow
def test_an_hr_extract_is_read_and_its_hire_date_offered_as_the_rank(admin_client):
    campus = stored(replace(shared_campus("prairie"), people=()))
    upload = Import(admin_client, campus, *files_in("hr-headings"))
    assert "10 people added" in upload.words
    rank = asked(upload)['people.xlsx, sheet "Report": which column is “Rank”?']
    assert "Hire Date" in rank.help_text
    upload.send(**{rank.name: "7"}).apply()
    by_rank = campus.people.order_by("rank").values_list("code", flat=True)
    assert list(map(int, by_rank)) == [7, 1, 9, 3, 10, 8, 5, 6, 2, 4]
    again = Import(admin_client, campus, *files_in("hr-headings"))
    assert not asked(again)
    assert again.page.context["form"]["meaning-0-7"].value() == "rank"


def test_a_file_uploaded_under_import_people_is_people(admin_client, campus):
    file = ("parking lots 2027.csv", b"Kennung,Haus,Ausweis\n1,Arts,Staff")
    address = url("import", campus) + "?table=people"
    assert address in admin_client.get(url("people", campus)).text
    assert (
        Import(admin_client, campus, file, address=address).page.context["form"]["table-0"].value()
        == "people"
    )
