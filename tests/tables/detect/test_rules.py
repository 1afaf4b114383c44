"""Rules that hold whatever the guess was: of names, units, repeated rows and unused columns."""

import pytest

from allocation.tables.flags import scripted
from allocation.tables.questions import Asking
from tests.tables.helpers import SMALL, merged, problems_of, sheets_of, small
from tests.tables.misread import allocate


def lots_in(text, **others):
    return [lot.name for lot in merged(sheets_of(lots=text, **others)).campus.lots]


@pytest.mark.parametrize("folder", ["category-beats-name", "two-value-column-beats-name"])
def test_a_category_is_not_the_name(folder):
    assert [section["spaces"] for section in allocate(folder)["sections"]] == [10, 20, 30, 40]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Garage,Label,Spaces\nYes,Elm,1\nYes,Oak,2\nNo,Ash,3", ["Elm", "Oak", "Ash"]),
        ("Structure,Description,Spaces\nGarage,Elm,1\nGarage,Oak,2\nTotal,,3", ["Elm", "Oak"]),
        ("Location,Title,Spaces\nEast,Elm,1\nEast,Oak,2\nEast,Ash,3", ["Elm", "Oak", "Ash"]),
        ("Lot,Title,Spaces\nSurface,Elm,1\nSurface,Oak,2\nGarage,Ash,3", ["Elm", "Oak", "Ash"]),
        (
            "Parking,Libellé,Spaces\nOuvrage,Gare,1\nOuvrage,Port,2\nSurface,Stade,3",
            ["Gare", "Port", "Stade"],
        ),
        ("Lot,Remit,Spaces\nGarage,Gated,1\nGarage,Open air,2\nElm,Gravel,3", ["Garage", "Elm"]),
        ("Facility,Description,Spaces\nElm,Level 1,1\nElm,Level 2,2\nElm,Level 3,3", ["Elm"]),
        ("Lot name,Description,Spaces\nElm,By the gym,1\nElm,By the pond,2", ["Elm"]),
    ],
)
def test_a_repeated_name_is_a_category_or_a_place_in_parts(text, names):
    assert lots_in(text) == names


def test_the_column_that_other_tables_use_is_the_name():
    buildings = "building_id,building_name_cy,Staff\nB1,Celf,5\nB2,Cyfraith,6"
    for other in (
        {"distances": "building,North,South\nCelf,1,2\nCyfraith,3,4"},
        {
            "distances": "building,North,South\nB1,1,2\nB2,3,4",
            "people": "id,building,permit_type\n1,B1,Staff",
        },
    ):
        campus = small(buildings=buildings, **other).campus
        assert campus.distances.tolist() == [[1, 2], [3, 4]]
    counts = "lot,time,cars\nElm,2027-01-04 10:00,4"
    assert lots_in("Lot ID,Known as,Spaces\nL1,Elm,5\nL2,Oak,6", counts=counts) == ["Elm", "Oak"]


@pytest.mark.parametrize(
    "heading",
    ["Limit (hours)", "Limit (min)", "LIMIT_HRS", "Limit ($)", "Limit [ft]", "Limit (Std.)", "Limit (t)"],
)
def test_a_unit_rules_out_a_meaning(heading):
    [section] = merged(sheets_of(lots=f"lot,spaces,{heading}\nElm,40,2")).campus.sections
    assert (section.spaces, section.permit_limit) == (40, None)


def test_a_time_that_only_qualifies_rules_out_nothing():
    [section] = merged(sheets_of(lots="lot,Spaces (24 hours),Capacity (kW)\nElm,40,22")).campus.sections
    assert section.spaces == 40


@pytest.mark.parametrize(
    ("table", "text", "column"),
    [
        ("lots", "lot,permit_types,spaces,Measure\nNorth,Staff,40,capacity\nNorth,Staff,31,used", "Measure"),
        (
            "lots",
            "lot,permit_types,spaces,When\nA,Staff,4,Day\nA,Staff,3,Night\nB,Staff,5,Day\nB,Staff,1,Night",
            "When",
        ),
        ("lots", "lot,permit_types,spaces,Tag\nA,Staff,4,x\nA,Staff,3,y\nA,Staff,5,z", "Tag"),
        (
            "lots",
            "lot,permit_types,spaces,State\nA,Staff,4,Built\nA,Staff,9,Proposed\nB,Staff,1,Built",
            "State",
        ),
        (
            "buildings",
            "building,Staff,Row,Year\nArts,1,1,2025\nArts,2,2,2026\nLaw,3,3,2025\nLaw,4,4,2026",
            "Year",
        ),
        ("lots", "lot,permit_types,spaces,Jahr\nA,Staff,4,2025\nA,Staff,9,2026\nB,Staff,1,2026", "Jahr"),
        ("lots", "lot,permit_types,spaces,Vehicle\nA,Staff,4,Car\nA,Staff,9,Bike\nB,Staff,1,Car", "Vehicle"),
        ("buildings", "building,Staff,Wann\nArts,1,Fall 2026\nArts,2,Spring 2027\nLaw,3,Fall 2026", "Wann"),
        ("distances", "building,lot,distance,By\nArts,North,100,foot\nArts,North,300,car", "By"),
        (
            "permit_types",
            "permit_type,kind,show_up,Term\nStaff,shared,0.8,Fall\nStaff,shared,0.5,Summer",
            "Term",
        ),
        (
            "periods",
            "period,days,from,to,Staff,Case\nDay,Mon,8:00,9:00,0.5,low\nDay,Mon,8:00,9:00,0.7,high",
            "Case",
        ),
        ("people", "id,building,permit_type,Term\n1,Arts,Staff,Fall\n1,Law,Staff,Spring", "Term"),
    ],
)
def test_rows_that_disagree_name_the_column_that_tells_them_apart(table, text, column):
    problems = [each for each in problems_of(small, **{table: text}) if each.code == "repeated_row"]
    assert f'The rows differ in "{column}"' in problems[0].message
    assert problems[0].questions[0].key == f"only:{table}:{column.lower()}"


@pytest.mark.parametrize(
    ("heading", "values", "is_said"),
    [
        ("Status", ("Open", "Open", "Closed"), True),
        ("Remarks", ("", "Demolished", ""), True),
        ("Statut", ("Ouvert", "Ouvert", "Fermé"), True),
        ("Condition", ("Good", "Fair", "Closed"), True),
        ("Active", ("Y", "N", "Y"), True),
        ("Scenario", ("Base", "Base", "Growth"), True),
        ("Status", ("Open", "Active", "Open"), False),
        ("Surface", ("Asphalt", "Gravel", "Asphalt"), False),
        ("Year", ("1961", "1998", "2010"), False),
    ],
)
def test_an_unused_column_that_sorts_the_rows_is_spoken_of(heading, values, is_said):
    lots = "\n".join(map(",".join, zip(SMALL["lots"].split("\n"), (heading, *values), strict=True)))
    imported = small(lots=lots)
    assert len(imported.campus.sections) == 3
    assert any(f'"{heading}" says' in warning for warning in imported.warnings) == is_said


@pytest.mark.parametrize(
    ("table", "text", "in_a_script"),
    [
        ("lots", "lot,Level,permit_types,spaces\nA,1,Staff,4\nA,2,Staff,3\nA,3,Staff,5", True),
        ("lots", "lot,Étage,permit_types,spaces\nA,1,Staff,4\nA,2,Staff,3\nA,3,Staff,5", True),
        ("lots", "lot,Aisle,permit_types,spaces\nA,1,Staff,4\nA,2,Staff,3\nA,3,Staff,5", False),
        ("buildings", "building,Department,Staff\nA,Art,4\nA,Law,3\nA,Music,5", False),
        ("people", "id,permit_type,Plate\n7,Staff,AB1\n7,Staff,CD2\n7,Staff,EF3", False),
    ],
)
def test_a_merge_of_most_rows_waits_for_an_answer(table, text, in_a_script):
    def total(asking):
        campus = merged(sheets, asking=asking).campus
        return sum(each.spaces for each in campus.sections) + sum(campus.demand.values())

    sheets, whole = (
        sheets_of(permit_types=SMALL["permit_types"], **{table: text}),
        1 if table == "people" else 12,
    )
    asking = Asking()
    assert problems_of(merged, sheets, asking=asking) == []
    [question] = asking.unanswered
    assert "3 rows would become 1" in question.help
    assert total(Asking({question.key: "join"})) == total(scripted([(f"{table}.parts", "join")])) == whole
    if in_a_script:
        assert total(scripted([])) == whole
    else:
        [problem] = problems_of(merged, sheets, asking=scripted([]))
        assert [each.key for each in problem.questions] == [f"{table}.parts"]


def test_a_few_places_in_parts_are_added_up_whatever_other_rows_say():
    rows = [f"{lot},{n},{n % 2},{'Closed' * (lot == 'G')}" for n, lot in enumerate("AABBCDEFG", 1)]
    sections = merged(sheets_of(lots="\n".join(["lot,spaces,Lit,Remark 1", *rows]))).campus.sections
    assert [each.spaces for each in sections] == [3, 7, 5, 6, 7, 8, 9]


def test_a_unit_may_have_a_column_of_its_own():
    [section] = merged(sheets_of(lots="lot,spaces,Limit,Limit unit\nElm,40,2,hours")).campus.sections
    assert section.permit_limit is None
    pairs = "Arts,North,1,km\nArts,South,200,m\nLaw,North,2,km\nLaw,South,300,m"
    campus = small(distances=f"building,lot,distance,Einheit\n{pairs}").campus
    assert campus.distances.tolist() == [[1000, 200], [2000, 300]]


@pytest.mark.parametrize(
    ("heading", "asking", "kept"),
    [
        ("ADA", Asking, [10, 2]),
        ("of which ADA", Asking, [10]),
        ("ADA", lambda: scripted([]), [10]),
        ("ADA", lambda: scripted([("lots.set aside", "aside")]), [10, 2]),
    ],
)
def test_spaces_for_no_permit_are_set_aside_without_a_total(heading, asking, kept):
    base = merged(sheets_of(permit_types=SMALL["permit_types"])).campus
    campus = merged(sheets_of(lots=f"lot,Staff,{heading}\nElm,10,2"), base, asking()).campus
    assert [each.spaces for each in campus.sections] == kept
    assert [each.name for each in campus.permit_types if each.set_aside and each.accessible] == ["ADA"][
        : len(kept) - 1
    ]
