"""Zones in the tables of counts and of permits out."""

import pytest

from allocation.tables.counts.load import read_counted_campus
from tests.tables.helpers import merged, problems_of, sheets_of

CAMPUS = {
    "permit_types": "permit_type,kind,show_up,also_uses\nStaff,shared,0.7,Student\nStudent,shared,0.5,\n"
    "Dean,reserved,,\nVisitor,set-aside,,",
    "lots": "lot,permit_types,spaces,permit_zone\nAsh,Staff,100,Blue\nAsh,Dean,5,\nElm,Staff,100,Blue\n"
    "Oak,Staff,100,Blue\nOak,Student,50,Green\nYew,Student,150,Green\nFir,Staff,10,Red\nBox,Staff,30,Red\n"
    "Box,Visitor,10,\nIvy,Staff,10,Fir",
}


def issued(rows):
    (record,) = merged(sheets_of(**CAMPUS, issued=f"lot,Staff,Student,Dean\n{rows}")).issued
    return {f"{lot} {name}": count for (lot, name), count in record.permits.items() if count}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("blue,100,,", {"Ash Staff": 34, "Elm Staff": 33, "Oak Staff": 33}),
        ("Green,8,400,0", {"Oak Staff": 2, "Yew Staff": 6, "Oak Student": 100, "Yew Student": 300}),
        ("Blue,300,,\nGreen,8,,", {"Ash Staff": 100, "Elm Staff": 100, "Oak Staff": 102, "Yew Staff": 6}),
        ("Ash,50,,4\nBlue,300,,", {"Ash Staff": 50, "Ash Dean": 4, "Elm Staff": 125, "Oak Staff": 125}),
        ("Blue,30,,\nAsh,,,4", {"Ash Staff": 10, "Ash Dean": 4, "Elm Staff": 10, "Oak Staff": 10}),
        ("Fir,15,,\nBox,25,,\nRed,40,,", {"Fir Staff": 15, "Box Staff": 25}),
        ("Fir,7,,", {"Fir Staff": 7}),
        ("Red zone,40,,", {"Fir Staff": 10, "Box Staff": 30}),
        ("Fir,7,,\nFir zone,9,,", {"Fir Staff": 7, "Ivy Staff": 9}),
    ],
)
def test_a_zones_permits_are_spread_over_its_lots(rows, expected):
    assert issued(rows) == expected


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Blue,,5,", '"Blue" has no spaces for "Student"'),
        ("Red,40,,\nFir,15,,\nBox,20,,", "add up to 35 Staff permits"),
        ("Red,10,,\nFir,15,,", "add up to 15 Staff permits"),
        ("Blue,1,,\nBlue,2,,", "this zone is already in row 2"),
        ("Blue,1,,\nBlue zone,2,,", "this zone is already in row 2"),
        ("Bleu,1,,", 'did you mean "Blue"'),
        ("Blue,9,,\nGreen,9,,\nOak,3,,", "is in several zones"),
    ],
)
def test_figures_that_cannot_be_spread_are_refused(rows, words):
    assert words in str(problems_of(issued, rows)[0])


def read(tmp_path, counts):
    for name, text in (CAMPUS | {"counts": counts}).items():
        (tmp_path / f"{name}.csv").write_text(text)
    found = read_counted_campus(tmp_path)
    cars = {
        f"{s.lot} {s.permit_type}".strip(): (round(s.cars[0], 6), round(s.spaces[0], 6)) for s in found.series
    }
    return cars, " ".join(found.warnings)


AT = "2026-03-02 10:00"


@pytest.mark.parametrize(
    ("counts", "expected"),
    [
        (f"lot,time,free\nred,{AT},25", {"Fir": (5, 10), "Box": (20, 40)}),
        (f"lot,time,free\nRed zone,{AT},25", {"Fir": (5, 10), "Box": (20, 40)}),
        (f"Cars\ntime,Fir,Fir zone\n{AT},2,3", {"Fir": (2, 10), "Ivy": (3, 10)}),
        (f"zone,time,cars\nRed,{AT},25", {"Fir": (5, 10), "Box": (20, 40)}),
        (f"Cars\ntime,Red\n{AT},25", {"Fir": (5, 10), "Box": (20, 40)}),
        ("Cars\nZone,Mon 10:00,Tue 10:00\nRed,25,30", {"Fir": (5, 10), "Box": (20, 40)}),
        (f"zone,lot,time,cars\nRed,Fir,{AT},5\nRed,Box,{AT},2", {"Fir": (5, 10), "Box": (2, 40)}),
        (f"Cars\ntime,Red,Ivy\n{AT},25,3", {"Fir": (5, 10), "Box": (20, 40), "Ivy": (3, 10)}),
        (f"lot,time,cars\nFir,{AT},10\nRed,2026-03-02 10:20,25", {"Fir": (10, 10), "Box": (15, 40)}),
        (f"lot,time,cars\nFir,{AT},10\nBox,{AT},14\nRed,{AT},24", {"Fir": (10, 10), "Box": (14, 40)}),
        (
            f"lot,time,cars,permit_type\nBox,{AT},4,Visitor\nYew,{AT},9,Staff",
            {"Box Visitor": (4, 10), "Yew Staff": (9, 150)},
        ),
        (
            f"lot,time,cars\nBlue,{AT},305\nGreen,2026-03-02 11:10,100",
            {"Ash": (105, 105), "Elm": (100, 100), "Oak": (125, 150), "Yew": (75, 150)},
        ),
    ],
)
def test_a_zone_may_be_counted_as_a_whole(tmp_path, counts, expected):
    assert read(tmp_path, counts)[0] == expected


def test_one_of_two_zones_that_share_a_lot_is_not_guessed_at(tmp_path):
    cars, warnings = read(tmp_path, f"lot,time,cars\nBlue,{AT},200\nIvy,{AT},3")
    assert (list(cars), "it shares Oak with Green" in warnings) == (["Ivy"], True)


def test_people_may_name_a_zone_as_reports_print_it():
    people = (
        "id,building,permit_type,current_lot,pinned_lot\n1,Hall,Staff,Fir zone,\n2,Hall,Staff,Fir,fir ZONE"
    )
    campus = merged(sheets_of(**CAMPUS, buildings="building\nHall", people=people)).campus
    assert [(p.current_lot, p.pinned_lot) for p in campus.people] == [("Ivy", None), ("Fir", "Ivy")]
