"""An office whose headings the importer has never met, and whose inventory names only the special spaces."""

import pytest

from allocation.planning.inputs.campus import Campus
from allocation.services.storage.loading import load_campus
from tests.web.helpers import Import, stored, url
from tests.web.imports.test_cleaning import answer, asked, college, preview
from tests.web.imports.test_rules import sections

TARIFF = ("tariff.csv", b"Permit,Annual fee\nReserved,700\nStaff,300\nStudent,100")
INVENTORY = "Car park,Total bays,Reserved bays,Disabled bays\nElm,100,10,4\nOak,50,,2\nAsh,30,5,0"
REST = "car parks.csv: rest"


def applications(headings, count=24, start=0):
    rows = (
        f"{7000 + at},Name{at},{('Staff', 'Student')[at % 2]},{('Arts', 'Main Library')[at % 3 > 0]},"
        f"North,2026-07-{at % 9 + 11}"
        for at in range(start, start + count)
    )
    return "round.csv", "\n".join([headings, *rows]).encode()


def inventory(client, campus, text=INVENTORY, *others):
    return Import(client, campus, ("car parks.csv", text.encode()), *others)


@pytest.fixture
def campus(db):
    return stored(college())


@pytest.fixture
def empty(db):
    return stored(Campus())


def test_values_tell_a_persons_type_and_building_under_any_heading(admin_client, campus):
    file = applications("Staff/Student No,Surname,Scheme,Based at,1st choice,Date applied")
    upload = Import(admin_client, campus, file)
    assert set(asked(upload)) == {"doubt 0 permit_type", "doubt 0 building", "doubt 0 rank"}
    answer(upload, {"doubt 0 rank": "5"})
    assert "11 Jul 2026" in preview(upload)["sheets"][0]["first_rows"][1]
    upload.apply()
    person = load_campus(campus).people[1]
    assert (person.id, person.permit_type, person.building) == ("7001", "Student", "Main Library")


def test_buildings_that_may_be_somebody_elses_are_only_offered(admin_client, campus):
    file = applications("ID,Surname,Permit,Manager is at,1st choice,Seen")
    assert asked(Import(admin_client, campus, file))["doubt 0 building"]["answer"] == "none"


def test_a_list_of_people_is_known_before_its_ids_are(admin_client, campus):
    upload = Import(admin_client, campus, applications("Ref,Surname,Scheme,Based at,1st choice,Seen"))
    answer(upload, {"doubt 0 id": "0"}).apply()
    assert len(load_campus(campus).people) == 24


def test_a_large_sheet_is_not_skipped_without_a_question(admin_client, campus):
    upload = Import(admin_client, campus, applications("Ref,Who,Scheme,Based at,Wish,Seen"))
    assert "round.csv: what does it hold?" in upload.words
    answer(answer(upload, {"doubt 0 ": "people"}), {"doubt 0 id": "0"}).apply()
    assert len(load_campus(campus).people) == 24


def test_remembered_headings_are_the_same_table_again(admin_client, db):
    campus, headings = stored(college(["Law"])), "Ref,Who,Scheme,Based at,Wish,Seen"
    upload = Import(admin_client, campus, applications(headings))
    assert preview(upload)["sheets"][0]["is_counts"]
    assert '<details class="sheet" open>' in upload.page.text
    answer(upload.send(**{"table-0": "people"}), {"doubt 0 id": "0"}).apply()
    upload = Import(admin_client, campus, applications(headings, start=3))
    assert "as the last sheet with these headings was" in upload.words
    assert "These files do not list 3 people whom the campus has" in upload.words
    upload.apply()
    assert len(load_campus(campus).people) == 27


def test_a_sheets_name_outweighs_remembered_headings(admin_client, empty):
    for name in "lots", "buildings":
        Import(admin_client, empty, (f"{name}.csv", f"Name,Lat,Lon\nOld {name},52.45,-1.93".encode())).apply()
    assert [each.name for each in load_campus(empty).buildings] == ["Old buildings"]


@pytest.mark.parametrize(("given", "users"), [("all", ("Staff", "Student")), ("Staff", ("Staff",))])
def test_the_rest_of_a_total_is_asked_about_once(admin_client, empty, given, users):
    upload = inventory(admin_client, empty, INVENTORY, TARIFF)
    assert (preview(upload)["problems"], preview(upload)["unanswered"]) == ([], 1)
    answer(upload, {REST: given}).apply()
    assert {each for each in sections(empty) if each[0] != "Ash"} == {
        *(("Elm", ("Reserved",), 10), ("Elm", ("Disabled bays",), 4), ("Elm", users, 86)),
        *(("Oak", ("Disabled bays",), 2), ("Oak", users, 48)),
    }
    inventory(admin_client, empty, INVENTORY.replace("100", "120")).apply()
    assert ("Elm", users, 106) in sections(empty)


def test_one_wrong_total_is_still_a_mistake(admin_client, campus):
    upload = inventory(admin_client, campus, "Lot,Total,Staff,Student\nElm,9,4,5\nOak,9,4,4\nAsh,3,1,2")
    assert "add up to 8" in upload.words
    assert REST not in asked(upload)


@pytest.mark.parametrize(
    ("headings", "key"),
    [("Capacity,Handicap", "special spaces"), ("Total spaces,Contractor bays", "other spaces")],
)
def test_spaces_beside_a_total_are_asked_about(admin_client, empty, headings, key):
    upload = inventory(admin_client, empty, f"Lot,Permit,{headings}\nElm,Staff,100,4\nOak,Staff,50,2")
    assert preview(upload)["sheets"][0]["first_rows"][1][2] == "100"
    answer(upload, {f"car parks.csv: {key}": "out"}).apply()
    assert sections(empty) == [("Elm", ("Staff",), 96), ("Oak", ("Staff",), 48)]


def test_a_total_row_is_no_kind_of_row(admin_client, empty):
    upload = inventory(admin_client, empty, "Lot,Spaces,Status\nElm,40,Open\nOak,9,Closed\nTOTAL,49,")
    assert [value for value, _ in asked(upload)["only:lots:status"]["choices"]] == ["Open", "Closed"]


def test_counts_lead_to_the_page_that_learns_from_them(admin_client, campus):
    log = b"lot,time,cars\nNorth,2026-10-12 10:00,30\nNorth,2026-10-13 10:00,35"
    upload = Import(admin_client, campus, ("counts.csv", log)).apply()
    assert upload.page.request["PATH_INFO"] == url("counts", campus)
