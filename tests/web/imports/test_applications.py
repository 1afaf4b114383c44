"""Applications in the preview: unknown choices, statuses, priorities, and files that lag behind the plan."""

import pytest

from allocation import models
from allocation.planning.inputs.campus import NO_BUILDING
from allocation.services.plans.publishing import publish
from allocation.services.storage.loading import load_campus
from allocation.tables.detect.meanings import TABLE_LABELS
from tests.tables.helpers import small
from tests.web.helpers import Import, stored, url, words_of
from tests.web.imports.test_cleaning import answer, asked, preview

HEADER = "Customer UID,Classification,Permit Type,Status,Facility,Primary Bldg,1st Choice Lot,2nd Choice Lot"


@pytest.fixture
def campus(db):
    """One Gold and two Blue spaces. In queue order, A, B and C ask for Gold and D for Blue."""
    tables = {
        "permit_types": "permit_type,kind,fallback\nGold,reserved,Blue\nBlue,reserved,",
        "lots": "lot,permit_types,spaces\nInner,Gold,1\nOuter,Blue,2",
        "buildings": "building,code\nArts,ART",
        "distances": "building,Inner,Outer\nArts,100,400",
        "people": "id,building,permit_type,rank\nA,Arts,Gold,1\nB,Arts,Gold,2\nC,,Gold,3\nD,,Blue,4",
    }
    return stored(small(**tables).campus)


@pytest.fixture
def upload(admin_client, campus):
    def start(*rows, header=HEADER):
        return Import(admin_client, campus, ("PermitExport.csv", "\n".join([header, *rows]).encode()))

    return start


@pytest.fixture
def published(admin_client, admin_user, campus):
    admin_client.post(url("campus", campus), {"method": "ceiling", "max_risk": 5})
    publish(run=campus.runs.get(), name="Fall", actor=admin_user)
    assert permits(campus) == PLAN


PLAN = {
    "A": ("Gold", "Inner", "Gold"),
    "B": ("Gold", "Outer", "Blue"),
    "C": ("Gold", "Outer", "Blue"),
    "D": ("Blue", None, None),
}


def permits(campus):
    people = load_campus(campus).people
    return {p.id: (p.permit_type, p.current_lot, p.current_lot and p.held_type) for p in people}


def values(campus, name):
    return [getattr(person, name) for person in load_campus(campus).people]


def test_an_unknown_choice_is_asked_about_like_any_other_name(upload, campus):
    started = upload("A,,Gold,,,,Iner,Moon", "B,,Gold,,,,Iner,Moon", "C,,Gold,,,ART,Outer,Annex")
    assert (asked(started)["lot:iner"]["help"], preview(started)["unanswered"]) == ("2 rows", 3)
    answer(started, {"lot:moon": "leave", "lot:annex": "add"}, settle="suggestions")
    assert "3 with choices and 1 with no fixed building" in started.words
    started.apply()
    assert values(campus, "choices") == [("Inner",), ("Inner",), ("Outer", "Annex"), ()]
    assert values(campus, "building") == ["Arts", "Arts", "Arts", NO_BUILDING]


def test_an_unknown_status_is_asked_about_once(upload, campus):
    started = upload("A,,Gold,Active,,,,", "B,,Gold,LOA,,,,")
    assert preview(started)["unanswered"] == 1
    answer(started, {"status:loa": "ended"}).apply()
    upload("A,,Gold,Active,,,,", "C,,Gold,loa,,,,").apply()
    assert values(campus, "id") == ["A", "D"]


def test_groups_become_priorities_only_when_ordered_and_the_order_is_remembered(upload, campus):
    rows = "A,Student,Gold,,,,,", "B,Faculty,Gold,,,,,"
    started = upload(*rows)
    assert "Serve some people first, by Classification" in started.words
    assert preview(started)["summary"] == []
    answer(started, {"priority:faculty": "1", "priority:student": "2"}).apply()
    later = upload("C,faculty,Gold,,,,,", "D,Emeritus,Blue,,,,,")
    assert 'gives no priority to "Emeritus"' in later.words
    later.apply()
    assert values(campus, "priority") == [2, 1, 1, None]
    answer(upload(*rows), {"priority:faculty": "type", "priority:student": "type"}).apply()
    assert values(campus, "priority") == [None, None, 1, None]
    assert not campus.remembered_answers.exclude(answer__in=TABLE_LABELS).exists()


def test_any_column_can_be_read_as_groups(upload, campus):
    started = upload("A,Gold,Union", header="ID,Permit,Contract").send(**{"meaning-0-2": "priority"})
    answer(started, {"priority:union": "3"}).apply()
    assert values(campus, "priority")[0] == 3


@pytest.mark.usefixtures("published")
def test_cancelled_people_give_up_their_permits_and_places(upload, campus):
    started = upload("A,Cancelled", "D,Withdrawn", "Z,Expired", header="Customer UID,Status")
    assert "2 people off the list: 1 gives up a permit and 1 gives up a place in the queue" in started.words
    assert preview(started)["summary"] == ["2 people removed", "3 rows left out by status"]
    started.apply()
    assert permits(campus) == {code: PLAN[code] for code in "BC"}


LAGGING = (
    "A,,Blue,Active,Outer,,,",
    "B,,Blue,Active,Outer,,,",
    "C,,Gold,Waitlisted,Outer,,,",
    "D,,Blue,Active,Outer,,,",
    "E,,Blue,Active,Outer,,,",
)
NEW = {"E": ("Blue", "Outer", "Blue")}


@pytest.mark.usefixtures("published")
def test_an_export_that_disagrees_leaves_the_plan_in_force_standing(upload, campus):
    started = upload(*LAGGING)
    assert (
        "plan in force, Fall, are kept. The file gives 1 person another lot, gives 1 person another permit type, "
        "gives 1 person a lot in place of waiting and leaves 1 person without their lot"
    ) in started.words
    assert "permit type of 1 person is the fallback that they hold" in started.words
    started.apply()
    assert permits(campus) == PLAN | {"A": ("Blue", "Inner", "Gold")} | NEW


@pytest.mark.usefixtures("published")
def test_the_file_overrules_the_plan_if_the_user_says_so(upload, campus):
    started = answer(upload(*LAGGING), {"plan in force": "file"})
    assert "This overrules the plan in force, Fall." in started.words
    started.apply()
    blue = "Blue", "Outer", "Blue"
    assert permits(campus) == {"A": blue, "B": PLAN["B"], "C": ("Gold", None, None), "D": blue} | NEW


@pytest.mark.usefixtures("published")
def test_an_old_status_alone_takes_no_published_permit(upload, campus):
    upload("A,,Gold,waitlisted", header="id,building,permit_type,status").apply()
    assert permits(campus) == PLAN


@pytest.mark.usefixtures("published")
def test_a_column_of_current_lots_is_an_edit(upload, campus):
    upload("A,Gold,", header="Employee ID,Permit,Current lot").apply()
    assert permits(campus) == PLAN | {"A": ("Gold", None, None)}


def test_only_our_own_layout_clears_a_building(upload, campus):
    upload("A,,Gold", header="id,building,permit_type").apply()
    assert values(campus, "building")[:2] == [NO_BUILDING, "Arts"]


def test_a_timetable_is_no_list_of_people_even_where_one_is_expected(admin_client, campus):
    file = "Fall schedule.csv", b"Student ID,Bldg\nC,ART\nZ,ART"
    Import(admin_client, campus, file, address=url("import", campus) + "?table=people").apply()
    assert values(campus, "building") == ["Arts", "Arts", "Arts", NO_BUILDING]


def test_a_code_is_edited_kept_distinct_and_exported(admin_client, campus):
    address = url("buildings_new", campus)
    assert "art already stands for Arts" in words_of(
        admin_client.post(address, {"name": "Law", "code": "art"})
    )
    admin_client.post(address, {"name": "Law", "code": "007"})
    other = models.Campus.objects.create(name="Other")
    Import(admin_client, other, ("export.xlsx", admin_client.get(url("export", campus)).content)).apply()
    assert [each.code for each in load_campus(other).buildings] == ["ART", "007"]
