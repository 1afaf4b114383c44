"""Exports from HR, facilities and permit systems, under the names that those give them."""

import pytest

from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.readiness import gaps
from allocation.tables.detect.layout import guess_layouts
from allocation.tables.formats.files import START_BYTES, read_sheets
from tests.tables.helpers import merged, sheets_of, small


def export(header, row, rows=60):
    def line(n):
        return row.format(
            n=10_000 + n,
            twice=10_000 + n // 2,
            last=("Ames", "Brook", "Cole", "Diaz", "Eng", "Fox", "Gill")[n % 7],
            first=("Ann", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Io", "Jo", "Kit")[n % 11],
            building=("Arts", "Law")[n % 2],
            lot=("North", "South")[n % 2],
            type=("Staff", "Student", "Dean")[n % 3],
            hired=f"{n % 12 + 1}/{n % 15 + 13}/{2005 + n % 20}",
            day=f"2026-10-{n // 4 + 1:02}",
            time=f"{8 + n % 4 // 2 * 4}:00",
            few=n % 2 + 1,
            cars=20 + n % 17,
            counter=("kim", "lee")[n // 20 % 2],
        )

    return "\n".join([header, *map(line, range(rows))])


def table_of(name, text, base):
    return guess_layouts(sheets_of(**{name: text}), base)[0].table


HR = (
    "Eligibility extract\n"
    "Empl ID,Last Name,First Name,Campus Email,Work Location,Permit Requested,Application Date,FT/PT",
    "00{n},{last},{first},e{n}@x.example,{building},{type},{hired},FT",
)
PEOPLE = [
    HR,
    ("Employee Number,Name,Department,Category,Hire Date,FTE", "{n},{first} {last},{building},{type},{hired},0.8"),
    ("Worker ID,Surname,Location,Permit Type,Start Date,Salary", "{n},{last},{building},{type},{hired},5{n}"),
    ("Customer ID,Name,Office,Permit,Lot,Date,Vehicles", "{n},{first} {last},{building},{type},{lot},{hired},{few}"),
    ("Timestamp,Email,Student ID,Location,Permit Type", "{hired} {time},e{n}@x.example,{n},{building},{type}"),
    ("ID,Location,Permit Type,Date Applied,Years", "{n},{building},{type},{hired},{cars}"),
    ("Emp ID,Work Site,Permit Class,Plate,Date Requested", "{twice},{building},{type},AB{n},{hired}"),
]  # fmt: skip
PARTIAL = [
    ("Empl ID,Hire Date", "{n},{hired}"),
    ("Badge,Last Name,First Name,Dept,Hire Date", "{n},{last},{first},{building},{hired}"),
    ("Permit No,Holder,Lot,Permit Type,Issue Date,Fee", "{n},{first} {last},{lot},{type},{hired},300"),
    ("PIDM,Name,Department,Hire Date,Grade", "{n},{first} {last},{building},{hired},{few}"),
]
LOGS = [
    ("Facility,Read Time,Vehicles Present", "{lot},{day} {time},{cars}"),
    ("ID,Location,Permit Type,Timestamp,Occupancy", "{n},{lot},Staff,{day} {time},{cars}"),
    ("ID,Name,Timestamp,Value", "{n},{lot},{day} {time},{cars}"),
    ("Name,Date,Time,Autos", "{lot},{day},{time},{cars}"),
    ("ID,Start time,Email,Name,Lot,Cars", "{n},{day} {time},{counter}@x.example,{counter},{lot},{cars}"),
    ("Employee ID,Lot,Permit Type,Date,Time,Cars", "{counter},{lot},Staff,{day},{time},{cars}"),
    ("Date,Time,North,South,Employee", "{day},{time},{cars},{cars},{counter}"),
]
NAMES = ["HR0412", "export (3)", "counts", "Application log"]


@pytest.fixture(scope="module", params=["empty", "filled"])
def base(request):
    return small().campus if request.param == "filled" else Campus()


@pytest.mark.parametrize("layout", PEOPLE)
def test_people_with_a_date_are_people_whatever_the_file_is_called(layout, base):
    assert {table_of(name, export(*layout), base) for name in NAMES} == {"people"}


@pytest.mark.parametrize("layout", PARTIAL)
def test_people_who_lack_a_column_are_still_no_counts(layout, base):
    assert {table_of(name, export(*layout), base) for name in NAMES} <= {"people", None}


@pytest.mark.parametrize("layout", LOGS)
def test_logs_are_counts_though_they_number_their_rows_or_name_who_counted(layout, base):
    assert {table_of(name, export(*layout), base) for name in NAMES} == {"counts"}


def test_a_long_list_of_people_is_not_streamed_as_a_log():
    content = export(*HR, rows=5000).encode()
    assert len(content) > START_BYTES
    assert len(read_sheets("HR0412.csv", content)[0].rows) == 5002


def inventory(heading, values=("Dean", '"Staff, Student"', "Student")):
    return "Facility,{},Stalls\nNorth,{},5\nNorth,{},40\nSouth,{},90".format(heading, *values)


@pytest.mark.parametrize(
    "heading",
    ["Permits honored", "Honoured permits", "Permit types valid", "Valid permit types", "Required permit"],
)
def test_the_permits_that_a_lot_honours_make_its_sections(heading):
    sections = merged(sheets_of(inventory=inventory(heading))).campus.sections
    assert {(s.lot, *sorted(s.permit_types), s.spaces) for s in sections} == {
        ("North", "Dean", 5),
        ("North", "Staff", "Student", 40),
        ("South", "Student", 90),
    }


@pytest.mark.parametrize(
    ("heading", "others", "is_filled"),
    [
        ("Who may park", {}, True),
        ("Who may park", {"HR0412": export(*HR)}, False),
        ("Who may park", {"buildings": "building,Dean,Staff,Student\nArts,1,20,30"}, False),
        ("Permits valid in this lot", {}, False),
    ],
)
def test_a_column_that_may_hold_permit_types_is_asked_about(heading, others, is_filled):
    sheets = sheets_of(inventory=inventory(heading), **others)
    layout = guess_layouts(sheets, small().campus if is_filled else Campus())[0]
    assert [(ambiguity.meaning, ambiguity.choices) for ambiguity in layout.ambiguities] == [
        ("permit_types", [1])
    ]


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Permit required", ("Yes", "No", "Yes")),
        ("Permits valid", ("2027-06-30",) * 3),
        ("Permits authorized", ("5", "40", '"1,200"')),
        ("Surface", ("Asphalt", "Gravel", "Asphalt")),
    ],
)
def test_other_values_are_no_permit_types(heading, values):
    (layout,) = guess_layouts(sheets_of(inventory=inventory(heading, values)), small().campus)
    assert (layout.meanings, layout.ambiguities) == (("lot", "", "spaces"), ())


@pytest.mark.parametrize("known", [("2", "1"), ("2020-05-06", "2019-01-02")])
@pytest.mark.parametrize("word", ["TBD", "t.b.a.", "Unknown", "(pending)", "N/A", "?", "00/00/0000"])
def test_a_placeholder_leaves_a_person_unranked_with_a_warning(known, word):
    rows = (f"E{n},Arts,Staff,{rank}" for n, rank in enumerate([*known, word, word, word, "-"]))
    imported = small(people="\n".join(["id,building,permit_type,rank", *rows]))
    second, first, *others = (person.rank for person in imported.campus.people)
    assert first < second
    assert others == [None] * 4
    assert any("row 4" in each and f'says "{word}" for 3 people' in each for each in imported.warnings)


def test_a_name_that_speaks_of_another_kind_is_pointed_out_and_not_acted_on():
    lots = inventory("Permits", ("Executive Reserved", '"Staff, Non-reserved"', "Visitor"))
    campus = merged(sheets_of(lots=lots)).campus
    assert not any(each.reserved for each in campus.permit_types)
    assert gaps(campus)[0].message.endswith(
        "if holders of Executive Reserved have a space each, or if the spaces of Visitor are set aside."
    )
    plain = merged(sheets_of(lots=inventory("Permits", ("Staff",) * 3).replace("North,Staff,5\n", ""))).campus
    assert gaps(plain)[0].message == "Fill in the show-up rate of Staff."
