"""An erased person, in text that is not their own."""

from dataclasses import replace

import pytest

from allocation import models
from allocation.planning.inputs.campus import Person
from allocation.planning.plan import Options
from allocation.services.campus.erasing import erase_person
from allocation.services.campus.mentions import Mentions
from allocation.services.campus.people import remove_everyone
from allocation.services.plans import runs
from allocation.services.storage.loading import load_campus
from allocation.tasks import dispatch
from tests.web.campus.test_people import everything_stored, publish
from tests.web.helpers import Import, stored
from tests.web.imports.test_cleaning import college

HEADER = "id,building,permit_type,name,email,rank,pinned_lot,pin_reason,kept:Note"
TRACES = "e7781", "zoë", "zo\\u00eb", "strauß", "strauss", "zs@example"


def upload(client, campus, *rows, name="people.csv"):
    started = Import(client, campus, (name, "\n".join([HEADER, *rows]).encode()))
    for settle in "leave", "faulty":
        started.send(settle=settle)
    return started.apply()


def run(campus, user, name):
    dispatch(runs.request_run(campus=campus, options=Options("ceiling"), author=user, name=name))


def test_nothing_in_the_database_names_them_afterwards(admin_client, admin_user):
    campus = stored(replace(college(), notes="Ask ZOË STRAUSS first."))
    upload(admin_client, campus, "E7781,Arts,Staff,Zoë Old,zs@example.edu,1,,,")
    upload(
        admin_client,
        campus,
        "E7781,Arts,Staff,Zoë Strauß,zs@example.edu,1,,,",
        'A1,Arts,Staff,Sam,,2,North,Drives e7781,"Shares with Strauß, Zoë"',
        "A2,Arts,Staff,Kim E7781,,3,,,Was Zoë Old's; zs@example.edu",
        "A3,E7781,Staff,Lee,,4,,,",
        "A4,Arts,Staff,Max,,Zoë Strauß,,,",
        "Zoë Strauß,Nowhere,Staff,,,5,,,",
        "A5,Moon,Staff,Ida,,6,,,",
        name="after_E7781.csv",
    )
    run(campus, admin_user, "With E7781")
    publish(admin_client, campus, 1, "For Zoë Strauß")
    run(campus, admin_user, "Again")
    campus.jobs.update(messages=["E7781 was pinned."])
    for name in "Move E7781", "Move Zoë Strauß":
        campus.scenarios.create(name=name, key=name.casefold())
    assert models.ChangeDetail.objects.filter(subject="A3", after__contains="E7781").exists()
    assert all(trace in everything_stored() for trace in TRACES if trace != "strauß")

    assert erase_person(campus=campus, code="e7781", actor=admin_user)

    everything = everything_stored()
    assert [everything[at - 80 : at + 40] for t in TRACES if (at := everything.find(t)) >= 0] == []
    sam, kim = load_campus(campus).people[:2]
    assert (sam.pin_reason, sam.kept_columns) == ("Drives [erased]", "Note\tShares with [erased]")
    assert kim.name == "Kim [erased]"
    assert "Moon" in models.ChangeDetail.objects.get(subject="A5").after
    report = runs.load_report(campus.runs.get(number=2), people=True)
    assert (report.plan.placed, report.in_force.name) == (3, "For [erased]")


def test_a_name_is_found_when_only_the_history_remembers_it(admin_client, admin_user):
    campus = stored(college())
    upload(admin_client, campus, 'E7781,Arts,Staff,"Strauß, Zoë",,,,,', "A1,Arts,Staff,,,,,,Zoë Strauß")
    remove_everyone(campus=campus, actor=admin_user)
    assert erase_person(campus=campus, code="E7781", actor=admin_user)
    assert "zoë" not in everything_stored()


def test_an_id_that_nobody_had_goes_only_from_rows_left_out(admin_client, admin_user):
    campus = stored(college())
    upload(admin_client, campus, "A1,Arts,Staff,,,,North,Medical,", "A2,77,Staff,,,,,,")
    assert not erase_person(campus=campus, code="Medical", actor=admin_user)
    assert campus.people.get().pin_reason == "Medical"
    assert not erase_person(campus=campus, code="3", actor=admin_user)  # the number of the row
    assert erase_person(campus=campus, code="0077", actor=admin_user)
    assert models.ChangeDetail.objects.get(subject="A2").after == "people.csv, row 3"


def test_other_people_and_places_keep_their_names(db, admin_user):
    names = {"E1": "Ann Lee", "E2": "Mary Ann Lee", "E3": "Bo Wu", "E4": "Bo Wu"}
    note = "Note\tAnn Lee, Mary Ann Lee and Bo Wu, of Ann Lee Hall"
    people = (Person(code, "Ann Lee Hall", "Staff", name, kept_columns=note) for code, name in names.items())
    campus = stored(replace(college(["Ann Lee Hall"]), people=tuple(people)))
    for code in "E1", "E3":
        erase_person(campus=campus, code=code, actor=admin_user)
    note = "Note\t[erased], Mary Ann Lee and Bo Wu, of Ann Lee Hall"
    assert [(p.name, p.kept_columns) for p in load_campus(campus).people] == [
        ("Mary Ann Lee", note),
        ("Bo Wu", note),
    ]


@pytest.mark.parametrize(
    ("code", "name", "text", "erased"),
    [
        ("0012345", "", "12345, 012345, 123456, rank 12345", "[erased], [erased], 123456, rank 12345"),
        ("12", "Park", "Must park in Lot 12", "Must park in Lot 12"),
        ("e.1+", "", "Straße E.1+ ex1+", "Straße [erased] ex1+"),
        ("7", "王小明", "Carer: 王小明", "Carer: [erased]"),
    ],
)
def test_only_what_plainly_means_them_is_erased(code, name, text, erased):
    assert Mentions(code, [name]).erased(text) == erased
