"""A guess weighs the whole heading, its rivals and the values, and says so when it is not sure."""

import pytest

from allocation.planning.inputs.campus import Campus, Person, Section
from allocation.tables.detect.layout import guess_layouts
from allocation.tables.detect.meanings import TYPE_COLUMNS
from allocation.tables.formats.files import read_sheets
from tests.tables.helpers import SMALL, contents, merged, problems_of, sheets_of, small, xlsx
from tests.tables.misread import allocate

ONE_TYPE = {
    "permit_types": "permit_type,kind\nStaff,reserved",
    "lots": "lot,permit_types,spaces\nNorth,Staff,50\nSouth,Staff,50",
}


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]


@pytest.mark.parametrize(
    ("folder", "expected"),
    [
        ("bracket-beats-total", {"placed": 80, "total_walk": 11_000}),
        ("percent-as-spaces", {"placed": 60, "waiting": 20}),
        ("hash-beats-name", {"total_walk": 11_000}),
        ("second-people-sheet", {"placed": 3}),
        ("requested-lot-as-held", {"people": [("E1", "Alder"), ("E2", None)]}),
    ],
)
def test_files_that_were_misread(folder, expected):
    plan = allocate(folder, "--keep-current")
    plan["people"] = [(person["id"], person["lot"]) for person in plan.get("people", ())]
    assert {key: plan[key] for key in expected} == expected


def test_two_columns_that_could_be_the_headcount_are_refused_until_a_flag_says_which(capsys):
    with pytest.raises(SystemExit, match="2"):
        allocate("building-number-as-headcount")
    assert 'either "Number" or "FTE" could be "Headcount of this row"' in capsys.readouterr().err
    for flag in "buildings.headcount=FTE", "buildings.Staff=fte":
        assert allocate("building-number-as-headcount", "--column", flag)["placed"] == 40


def test_flags_overrule_sure_guesses():
    assert allocate("bracket-beats-total", "--column", "lots.spaces=Spaces (ADA)")["placed"] == 5
    assert allocate("second-people-sheet", "--sheet", "Students=")["placed"] == 1
    flags = "--keep-current", "--column", "people.current_lot=Lot (requested)"
    assert allocate("requested-lot-as-held", *flags)["people"][1]["lot"] == "Alder"
    for flag in "people.current_lot=", "people.ignore=Current lot":
        assert allocate("renewal-leading-zeros", "--column", flag)["moved"] == 0
    assert allocate("renewal-leading-zeros")["moved"] == 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--column", "lots.spaces=Bays"], 'lots has no heading "Bays"; use one of "Lot", "Permits"'),
        (["--column", "people.id=ID"], "no sheet was read as people"),
        (["--column", "lots.space=Lot"], "lots has no column called space. Use one of lot,"),
        (["--column", "lot.spaces=Lot"], "there is no table called lot."),
        (["--column", "spaces"], "write spaces as TABLE.MEANING=HEADING"),
        (["--sheet", "Other=lots"], 'there is no sheet called "Other"'),
    ],
)
def test_a_flag_that_names_nothing_is_refused(flags, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        allocate("bracket-beats-total", *flags)
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    "other",
    [
        *("Spaces (EV)", "ADA Spaces", "Spaces [handicap]", "Capacity %", "Capacity (%)", "Occupied Spaces"),
        *(
            "Spaces (available)",
            "Visitor stalls",
            "MC_SPACES",
            "Spaces (motorbike)",
            "Spaces (zzz)",
            "Capacity (2019)",
        ),
    ],
)
@pytest.mark.parametrize(
    "own", ["Total Spaces", "Stalls", "# of Spaces", "No. Spaces", "Spaces (total)", "Total"]
)
def test_the_whole_beats_a_part(own, other):
    lots = f"Lot,Permits,{other},{own}\nNorth,Staff,3,40\nSouth,Staff,2,90"
    assert [section.spaces for section in small(lots=lots).campus.sections] == [40, 90]


def test_a_fair_rival_and_a_partial_heading_are_said_aloud():
    rivals = small(lots="Lot,Permits,Stalls,Capacity\nNorth,Staff,38,40\nSouth,Staff,90,90")
    assert rivals.warnings[0] == (
        'lots: "Capacity" was taken for "Number of spaces" rather than "Stalls", since its heading is the closer. '
        'To change that, give --column lots.spaces="Stalls"'
    )
    partial = small(lots="Lot,Permits,Spaces (incl. ADA)\nNorth,Staff,40\nSouth,Staff,90")
    assert (
        '"Spaces (incl. ADA)" was taken for "Number of spaces", by part of its heading.'
        in partial.warnings[0]
    )
    same = small(lots="Lot,Permits,Stalls,Capacity\nNorth,Staff,40,40\nSouth,Staff,90,90")
    assert same.warnings == ['lots: columns ignored: "Stalls".']


def test_a_part_alone_is_not_taken_for_the_whole():
    [problem] = problems_of(small, lots="Lot,Permits,Spaces (ADA)\nNorth,Staff,4\nSouth,Staff,9")
    assert 'there is no "spaces" column' in problem.message


def test_two_years_of_spaces_are_a_question():
    problems = problems_of(
        small, lots="Lot,Permits,Spaces (2025),Spaces (2026)\nNorth,Staff,4,5\nSouth,Staff,9,9"
    )
    assert 'either "Spaces (2025)" or "Spaces (2026)"' in problems[0].message


def test_a_type_in_brackets_is_that_types_spaces():
    lots = "Lot,Spaces (Staff),Spaces (Student)\nNorth,4,5\nSouth,9,"
    expected = (
        Section("North", ("Staff",), 4),
        Section("North", ("Student",), 5),
        Section("South", ("Staff",), 9),
    )
    assert small(lots=lots).campus.sections == expected


@pytest.mark.parametrize(
    "buildings",
    [
        "Bldg No.,Building Name,Staff\n1,Arts,20\n2,Law,10",
        "OBJECTID,Bezeichnung,Staff\n1,Arts,20\n2,Law,10",
        "Name,Description,Staff\n{0a1b2c3d-0000-4000-8000-00000000000a},Arts,20\n{0a1b2c3d-0000-4000-8000-00000000000b},Law,10",
        "Building Name,Building Code,Staff\nFaculty of Arts,Arts,20\nSchool of Law,Law,10",
        "#,Building,Staff\n1,Arts,20\n2,Law,10",
        "Building,Number,Staff\nArts,412,20\nLaw,507,10",
        "Building,Number,Employees\nArts,412,20\nLaw,507,10",
    ],
)
def test_values_help_to_tell_names_and_headcounts(buildings):
    assert small(**ONE_TYPE, buildings=buildings).campus.demand == {
        ("Arts", "Staff"): 20,
        ("Law", "Staff"): 10,
    }


@pytest.mark.parametrize(
    ("heading", "is_held"),
    [
        *(
            (heading, True)
            for heading in ("Lot", "Lot (current)", "Lot (held)", "Current Lot #", "Lot (2026)")
        ),
        *(
            (heading, False)
            for heading in ("Lot (preferred)", "Requested lot", "Lot (1st choice)", "Lot (zzz)")
        ),
    ],
)
def test_only_a_lot_that_is_held_is_the_current_lot(heading, is_held):
    [person] = small(people=f"ID,Building,Permit,{heading}\n1,Arts,Staff,North").campus.people
    assert person.current_lot == ("North" if is_held else None)


@pytest.mark.parametrize(
    "code", ["Empl ID", "EMPLID", "Employee #", "NetID", "Student No.", "EMPLOYEE_NUMBER"]
)
def test_the_headings_of_hr_and_student_systems(code):
    people = f"{code},Supervisor Email,Work Email,Department,Work Location,Permit #,Permit Requested\n"
    imported = merged(sheets_of(report=people + "7,s@x.edu,a@x.edu,History,Arts,55,Staff"), small().campus)
    assert imported.campus.people == (Person("7", "Arts", "Staff", email="a@x.edu"),)


def test_sheets_with_the_same_columns_and_new_names_are_one_table_but_copies_and_old_ones_are_not():
    header = ["Lot", "Permits", "Spaces"]
    content = xlsx(
        **{
            "Lots 2019": [header, ["Gone", "Staff", 9]],
            "North campus": [header, ["North", "Staff", 40]],
            "South campus": [header, ["South", "Staff", 90]],
            "For printing": [header, ["North", "Staff", 40], ["South", "Staff", 90]],
            **{name: rows_of(text) for name, text in SMALL.items() if name != "lots"},
        }
    )
    imported = merged(read_sheets("campus.xlsx", content), allow_incomplete=False)
    assert [(s.lot, s.spaces) for s in imported.campus.sections] == [("North", 40), ("South", 90)]
    said = "\n".join(imported.warnings)
    assert 'its name says that it is not current. To change that, give --sheet "Lots 2019"=lots' in said
    assert '"South campus"): it was read as more lots' in said


@pytest.mark.parametrize(
    ("matrix", "walks"),
    [
        ("North,building\n100,Arts", [[100]]),
        ("Arts,Lot name\n100,North", [[100]]),
        ("North,building\n100,Arts\n300,Law", [[100], [300]]),
        ("Walks,\n,\nNorth,building\n100,Arts\n300,Law", [[100], [300]]),
    ],
)
def test_a_matrix_of_one_column_may_have_its_names_last(matrix, walks):
    buildings = "building,Staff\nArts,20" + "\nLaw,10" * (len(walks) - 1)
    imported = small(lots="lot,permit_types,spaces\nNorth,Staff,40", buildings=buildings, distances=matrix)
    assert imported.campus.distances.tolist() == walks


def test_distances_may_be_cut_into_sheets_either_way():
    parts = {
        "walks north": "building,North\nArts,100\nLaw,300",
        "walks south": "building,South\nArts,200\nLaw,400",
    }
    assert contents(small(distances=None, **parts).campus) == contents(small().campus)


@pytest.mark.parametrize(
    ("name", "text", "table"),
    [
        ("Parking by building", "Building,Capacity\nArts,40", "buildings"),
        ("garages", "Name,Building,Stalls\nNorth,Arts,40", "lots"),
        ("export", "Lot,Permits,Spaces,Building\nNorth,Staff,40,Arts", "lots"),
        ("Employees by building", "Building,Staff\nArts,40", "buildings"),
    ],
)
def test_name_and_columns_together_say_which_table(name, text, table):
    assert guess_layouts(sheets_of(**{name: text}), Campus())[0].table == table


def test_a_second_list_of_people_is_not_taken_for_buildings():
    lists = {
        name: f"id,building,permit_type\n{code},Arts,Staff"
        for code, name in enumerate(["people", "more people"])
    }
    assert [layout.table for layout in guess_layouts(sheets_of(**lists), Campus())] == ["people", "people"]


@pytest.mark.parametrize(
    ("name", "count"), [("Cancelled", 1), ("Sheet B", 1), ("Students", 2), ("more people", 2)]
)
def test_beside_a_sheet_called_people_another_must_say_that_it_goes_on(name, count):
    imported = small(
        people="id,building,permit_type\n1,Arts,Staff", **{name: "id,building,permit_type\n2,Law,Student"}
    )
    assert len(imported.campus.people) == count
    assert "more people" in imported.warnings[0]


def test_of_two_years_sheets_the_later_is_read_and_the_other_named():
    years = {
        f"Lots {year}": f"Lot,Permits,Spaces\nNorth,Staff,{year % 100}\nSouth,Staff,9"
        for year in (2025, 2026)
    }
    imported = small(lots=None, **years)
    assert imported.campus.sections[0].spaces == 26
    assert "Lots 2025.csv: skipped; it lists the same names as Lots 2026.csv" in imported.warnings[0]


@pytest.mark.parametrize("heading", ["Employee count", "Number of employees", "Employees", "Employee (2026)"])
def test_a_type_may_be_called_employee(heading):
    tables = {name: text.replace("Staff", "Employee") for name, text in SMALL.items()}
    tables["buildings"] = SMALL["buildings"].replace("Staff", heading)
    assert small(**tables).campus.demand["Arts", "Employee"] == 20


@pytest.mark.parametrize("lots", ["Lot #,Description", "Description,Lot No.", "Lot,Lot Name"])
def test_a_lots_name_is_the_column_that_the_distances_use(lots):
    cells = ("1,a", "2,b") if lots.startswith("Lot #") else ("a,1", "b,2")
    text = f"{lots},Permits,Spaces\n{cells[0]},Staff,4\n{cells[1]},Staff,9"
    assert list(small(lots=text, distances="building,1,2\nArts,50,60\nLaw,70,80").campus.lot_index) == [
        "1",
        "2",
    ]


@pytest.mark.parametrize(
    "headings", ["Space No.,No. of Spaces", "Space #,# Spaces", "Spaces (EV),Spaces (not visitor)"]
)
def test_the_number_of_a_space_is_not_the_number_of_spaces(headings):
    campus = small(lots=f"Lot,Permits,{headings}\nNorth,Staff,101,40\nSouth,Staff,201,90").campus
    assert [section.spaces for section in campus.sections] == [40, 90]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        (
            {"lots": "Lot,Permits,Spaces,Spaces (current)\nNorth,Staff,4,5\nSouth,Staff,9,9"},
            'rather than "Spaces (current)"',
        ),
        (
            {"people": "ID,Employee ID,Building,Permit\n1,U7,Arts,Staff\n2,U8,Law,Staff"},
            'rather than "Employee ID"',
        ),
        (
            {"buildings": "Building,Staff,Staff (part-time)\nArts,5,1\nLaw,6,2"},
            '"Staff (part-time)" was not counted',
        ),
    ],
)
def test_the_contracts_own_heading_does_not_silence_a_fair_rival(table, said):
    assert said in "\n".join(small(**table).warnings)


def test_two_lists_of_permits_that_tie_are_a_question():
    lots = "Lot,Permits (after 5pm),Permits (daytime),Spaces\nNorth,Student,Staff,4\nSouth,Student,Staff,9"
    assert 'either "Permits (after 5pm)" or "Permits (daytime)"' in problems_of(small, lots=lots)[0].message


@pytest.mark.parametrize("label", ["Total", "All levels"])
def test_a_garages_stale_total_is_not_another_level(label):
    lots = f"Lot,Level,Permits,Spaces\nSouth,,Staff,9\nNorth,1,Staff,40\nNorth,2,Staff,50\nNorth,{label},Staff,92"
    imported = small(lots=lots)
    assert [section.spaces for section in imported.campus.sections] == [9, 90]
    assert "not the sum of its parts" in imported.warnings[0]


def test_a_row_sent_again_later_is_not_a_part():
    buildings = (
        "Timestamp,Building,Staff\n2026-01-05 09:00,Arts,20\n2026-01-06 10:00,Arts,20\n2026-01-06 11:00,Law,5"
    )
    assert "already in row 2" in problems_of(small, buildings=buildings)[0].message


def test_an_average_is_no_building_even_with_coordinates():
    buildings = "Building,Staff,Lat,Lng\nArts,20,45,-93\nLaw,10,45.002,-93\nAverage,15,45.001,-93"
    assert list(small(buildings=buildings).campus.building_index) == ["Arts", "Law"]


@pytest.mark.parametrize(
    ("start", "metres"),
    [
        ("Prepared by Dana Miles, Transportation\nbuilding,North,South", 100),
        ("Contact: Dana Miles (x4410)\nbuilding,North,South", 100),
        ("Committee minutes\nbuilding,North,South", 100),
        ("Footage to each lot\nbuilding,North,South", 30.48),
        ("Walk (LF)\nbuilding,North,South", 30.48),
        ("building,North,South,,Units: feet", 30.48),
    ],
)
def test_a_unit_is_told_from_a_name_wherever_it_stands(start, metres):
    campus = small(distances=f"{start}\nArts,100,200\nLaw,300,400").campus
    assert campus.walk("Arts", "North") == pytest.approx(metres)


def test_types_add_up_to_a_capacity_that_is_written_with_decimals():
    sheets = sheets_of(lots="Lot,Spaces,FR,SO\nNorth,50.0,20,30\nSouth,9.0,4,5")
    assert guess_layouts(sheets, Campus())[0].meanings[2:] == (TYPE_COLUMNS["lots"],) * 2
