"""Zones, hierarchies, set-aside types, shuttles and prices in files."""

import datetime
import random
from collections import Counter
from dataclasses import replace

import pytest

from allocation.planning.inputs.differences import cleared
from allocation.planning.inputs.readiness import gaps
from allocation.tables.detect.layout import guess_layouts
from allocation.tables.formats.files import read_sheets
from allocation.tables.merge import Options, merge
from allocation.tables.writing.export import campus_tables, campus_workbook
from tests.tables.helpers import SMALL, contents, merged, places, problems_of, sheets_of, small, xlsx

MODERN = {
    "permit_types": "permit_type,kind,show_up,also_uses,price,accessible\n"
    "Dean,reserved,,,900,\nStaff,shared,0.8,Student,300.5,\nStudent,shared,0.5,,0,\n"
    "Blue Badge,reserved,,Dean,,yes\nVisitor,set-aside,,,,",
    "lots": "lot,permit_types,spaces,permit_zone,shuttle_minutes\nNorth,Dean,5,,\nNorth,Staff,40,007,\n"
    "South,Student,90,Green,\nFar,Student,30,Green,12\nGate,Visitor,86,,\nNorth,Blue Badge,2,,",
    "buildings": "building,Dean,Staff,Student,Blue Badge\nArts,1,20,30,1\nLaw,2,10,60,0",
    "distances": "building,North,South\nArts,100,200\nLaw,300,400",
    "campus": "ada_check\nyes",
}


def types_with(column, *cells, delimiter=","):
    lines = SMALL["permit_types"].replace(",", delimiter).splitlines()
    ends = [column, *(f'"{cell}"' for cell in cells), "", ""]
    return "\n".join(f"{line}{delimiter}{end}" for line, end in zip(lines, ends, strict=False))


def lots_with(column, *cells):
    ends = [column, *cells, "", ""]
    return "\n".join(f"{line},{end}" for line, end in zip(SMALL["lots"].splitlines(), ends, strict=False))


def zones_of(campus):
    return {section.label: section.permit_zone for section in campus.sections}


def test_a_modern_campus_is_read_whole_and_comes_back_from_its_export():
    imported = small(**MODERN)
    campus = imported.campus
    assert [(t.reserved, t.set_aside, t.also_uses, t.price, t.accessible) for t in campus.permit_types] == [
        (True, False, (), 900, False),
        (False, False, ("Student",), 300.5, False),
        (False, False, (), 0, False),
        (True, False, ("Dean",), None, True),
        (True, True, (), None, False),
    ]
    assert [s.permit_zone for s in campus.sections] == ["", "007", "Green", "Green", "", ""]
    assert [lot.shuttle_minutes for lot in campus.lots] == [None, None, 12, None]
    assert (campus.ada_check, gaps(campus), imported.warnings) == (True, [], [])
    again = merged(read_sheets("export.xlsx", campus_workbook(campus)), allow_incomplete=False)
    assert (contents(again.campus), again.campus.ada_check, again.warnings) == (contents(campus), True, [])
    assert "Visitor" not in campus_tables(campus)["buildings"][0]


def test_a_plain_campus_exports_no_new_column():
    tables = campus_tables(small().campus)
    assert tables["permit_types"][0] == ["permit_type", "kind", "show_up", "priority", "max_walk"]
    assert tables["lots"][0] == ["lot", "permit_types", "spaces", "permit_limit", "latitude", "longitude"]
    assert "ada_check" not in tables["campus"][0]


@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize(
    ("cell", "price"),
    [
        *[("$1,250", 1250), ("1.250,50 €", 1250.5), ("300/yr", 300), ("Free", 0), ("€1.250", 1250)],
        *[("1,250", 1250), ("US$ 1,250.50 per year", 1250.5), ("R 1 250", 1250), ("CHF 1'250.-", 1250)],
        *[
            ("£99.99 p.a.", 99.99),
            ("450 USD", 450),
            ("$45 a month", 45),
            ("$300 (annual)", 300),
            ("n/a", None),
        ],
        *[
            ("$ -", 0),
            ("1.9E+03", 1900),
            ("250 kr.", 250),
            ("$1,250.00 ", 1250),
            ("¥120,000", 120_000),
            ("$300/year", 300),
        ],
    ],
)
def test_prices_as_people_write_them(cell, price, delimiter):
    imported = small(permit_types=types_with("Price", cell, delimiter=delimiter))
    assert (imported.campus.permit_types[0].price, imported.warnings) == (price, [])


@pytest.mark.parametrize("cell", ["varies", "$100-200", "1.5% of salary", "2k", "$5/day or $300/yr"])
def test_a_price_that_is_no_amount_is_left_out_with_a_warning(cell):
    imported = small(permit_types=types_with("price", "900", cell))
    assert [each.price for each in imported.campus.permit_types] == [900, None, None]
    [warning] = imported.warnings
    assert f'row 3: the price "{cell}" was left out' in warning


@pytest.mark.parametrize("cell", ["-5", "-$5", "$-5"])
def test_a_negative_price_is_refused(cell):
    problems = problems_of(small, permit_types=types_with("price", cell))
    assert places(problems) == [("permit_types", 2, "price", cell)]


def test_prices_for_different_times_get_a_warning():
    [warning] = small(permit_types=types_with("price", "900/yr", "30 per month")).warnings
    assert "by the month and by the year" in warning


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [("12", 12), ("12 min", 12), ("0:12", 12), ("00:07:30", 7.5), ("1 h", 60), ("0", None), ("No", None)],
)
def test_minutes_as_people_write_them(cell, minutes):
    assert small(lots=lots_with("Shuttle (min)", cell)).campus.lots[0].shuttle_minutes == minutes


@pytest.mark.parametrize("cell", [datetime.time(0, 12), datetime.timedelta(minutes=12)])
def test_minutes_in_a_time_cell(cell):
    sheets = read_sheets("lots.xlsx", xlsx(lots=[["lot", "shuttle_minutes"], ["North", cell]]))
    assert merged(sheets, small().campus).campus.lots[0].shuttle_minutes == 12


@pytest.mark.parametrize("cells", [["12:30"], ["-3"], ["yes"], ["3 km"], ["0.0083"], ["12", "15"]])
def test_wrong_minutes_are_refused(cells):
    problems = problems_of(small, lots=lots_with("shuttle_minutes", *cells))
    assert places(problems) == [("lots", len(cells) + 1, "shuttle_minutes", cells[-1])]


@pytest.mark.parametrize(
    "table",
    [
        {"permit_types": types_with("Fee", "$900")},
        {"permit_types": types_with("Cost", "lots")},
        {"permit_types": types_with("Accessible", "Lots 1 to 4", "All")},
        {"lots": lots_with("Shuttle", "yes", "no", "yes")},
        {"lots": lots_with("Accessible", "2", "4", "6")},
        {"lots": lots_with("Price", "$2/hr")},
        {"lots": lots_with("Zone", "A", "A", "A")},
    ],
)
def test_a_column_that_only_looks_like_a_new_one_is_ignored(table):
    imported = small(**table)
    assert contents(imported.campus) == contents(small().campus)
    assert "columns ignored" in imported.warnings[-1]


def test_a_column_called_zone_is_offered():
    sheets, base = sheets_of(lots=lots_with("Zone", "", "green ", "GREEN")), small().campus
    assert '--column lots.permit_zone="Zone"' in merged(sheets, base).warnings[0]
    [guess] = guess_layouts(sheets, base)
    chosen = merge(
        base,
        sheets,
        [replace(guess, meanings=(*guess.meanings[:-1], "permit_zone"), ambiguities=())],
        Options(),
    )
    assert ([s.permit_zone for s in chosen.campus.sections], chosen.warnings) == (["", "green", "green"], [])


def test_a_zone_on_a_whole_lot_is_that_of_its_shared_spaces():
    base = small(**MODERN).campus
    wide = "lot,Dean,Staff,Visitor,permit zone\nNorth,5,40,3,GREEN\nCourt,9,0,2,Gold"
    zones = zones_of(merged(sheets_of(lots=wide), base).campus)
    assert [zones[f"North ({name})"] for name in ("Dean", "Staff", "Visitor")] == ["", "Green", ""]
    assert [zones[f"Court ({name})"] for name in ("Dean", "Visitor")] == ["Gold", ""]
    listed = merged(sheets_of(lots="lot,permit_zone\nNorth,Red\nSouth,\nGate,Red"), base).campus
    changed = {"North (Staff)": "Red", "South (Student)": ""}
    assert zones_of(listed) == zones_of(base) | changed
    assert cleared(base, listed) == ["1 permit zone"]


@pytest.mark.parametrize("word", ["set-aside", "Set aside", "SET_ASIDE"])
def test_a_type_is_set_aside_and_made_reserved_again(word):
    campus = merged(sheets_of(permit_types=f"permit_type,kind\nDean,{word}"), small().campus).campus
    assert (campus.permit_types[0].reserved, campus.permit_types[0].set_aside) == (True, True)
    campus = merged(sheets_of(permit_types="permit_type,kind\nDean,reserved"), campus).campus
    assert campus.permit_types == small().campus.permit_types


@pytest.mark.parametrize(
    ("table", "text", "reason"),
    [
        ("permit_types", "permit_type,kind\nGuest,visitor", '"set-aside"'),
        ("permit_types", "permit_type,show_up\nVisitor,0.5", "no plan fills set-aside spaces"),
        ("permit_types", "permit_type,also_uses\nDean,Staff", "Dean is reserved and Staff is shared"),
        ("permit_types", "permit_type,also_uses\nDean,Visitor", "Visitor is set aside"),
        ("permit_types", "permit_type,also_uses\nVisitor,Dean", "it has no holders"),
        ("permit_types", "permit_type,also_uses\nStaff,Studnet", 'did you mean "Student"?'),
        ("permit_types", "permit_type,kind\nStudent,reserved", "Staff is shared and Student is reserved"),
        ("permit_types", "permit_type,accessible\nDean,yes\nStaff,perhaps", "neither yes nor no"),
        ("lots", "lot,permit_types,spaces\nGate,Visitor;Dean,4", "cannot be set aside"),
    ],
)
def test_what_is_refused_says_why(table, text, reason):
    [problem] = problems_of(merged, sheets_of(**{table: text}), small(**MODERN).campus)
    assert reason in problem.message


def test_a_faulty_row_of_lots_is_not_blamed_on_people_or_distances():
    lots = MODERN["lots"].replace("Far,Student,30,Green,12", "Far,Student,30,Blue,soon")
    people = "id,building,permit_type,current_lot\n1,Arts,Student,Blue"
    problems = problems_of(small, **MODERN | {"lots": lots, "people": people})
    assert places(problems) == [("lots", 5, "shuttle_minutes", "soon")]


def test_links_stay_without_their_column_and_go_with_their_type():
    base = small(**MODERN).campus
    sheets = sheets_of(permit_types="permit_type\nStaff\nBlue Badge\nDean")
    assert merged(sheets, base).campus.permit_types == base.permit_types
    fewer = merged(sheets, base, remove_missing=True).campus
    assert [each.also_uses for each in fewer.permit_types] == [(), ("Dean",), ()]


ZONED = {
    "permit_types": "permit_type,kind,show_up\nStaff,shared,0.8\nStudent,shared,0.5",
    "lots": "lot,permit_types,spaces,permit_zone\nA,Student,10,Green\nB,Student,30,Green\nC,Staff,50,Green\n"
    "D,Student,9,A",
    "buildings": "building,Staff,Student\nArts,0,0\nLaw,0,0",
    "distances": "building,A,B,C,D\nArts,100,200,5,5\nLaw,400,300,5,5",
}


def with_rows(rows, base=None, columns="current_lot", **options):
    text = "\n".join([f"id,building,permit_type,{columns}", *rows])
    return merged(sheets_of(people=text), base or small(**ZONED).campus, **options)


def test_holders_of_a_zone_are_spread_by_spaces_whatever_their_order():
    rows = [f"{n},{'Arts' if n < 8 else 'Law'},Student,green" for n in range(20)]
    imported = with_rows(rows, remove_missing=True)
    spread = Counter((person.building, person.current_lot) for person in imported.campus.people)
    assert spread == {("Arts", "A"): 5, ("Arts", "B"): 3, ("Law", "B"): 12}
    [warning] = imported.warnings
    assert "20 holders spread" in warning
    random.Random(1).shuffle(rows)
    assert set(with_rows(rows).campus.people) == set(imported.campus.people)


def test_holders_already_in_the_zone_stay_and_count_towards_their_lot():
    base = with_rows(["1,Law,Student,A", "2,Law,Student,A", "3,Law,Student,D"]).campus
    people = with_rows([f"{n},Arts,Student,Green" for n in range(2, 9)], base).campus.people
    assert [person.current_lot for person in people] == ["A", "A", *"BBBBBB"]


def test_nobody_is_spread_into_a_forbidden_lot():
    base = small(**ZONED | {"distances": "building,A,B,C,D\nArts,100,x,5,5\nLaw,400,300,5,5"}).campus
    people = with_rows([f"{n},Arts,Student,Green" for n in range(4)], base).campus.people
    assert {person.current_lot for person in people} == {"A"}


def test_a_pin_to_a_zone_takes_its_nearest_lot_and_a_lot_of_that_name_wins():
    rows = ["1,Arts,Student,Green", "2,Law,Student,Green", "3,Law,Staff,Green", "4,Law,Student,A"]
    people = with_rows(rows, columns="pinned_lot").campus.people
    assert [person.pinned_lot for person in people] == ["A", "B", "C", "A"]


def test_a_zone_that_is_misspelt_or_has_no_such_spaces():
    [problem] = problems_of(with_rows, ["1,Arts,Student,Grean"])
    assert 'no lot or zone called "Grean"; did you mean "Green"?' in problem.message
    base = small(**ZONED | {"lots": ZONED["lots"].replace("50,Green", "50,")}).campus
    imported = with_rows(["1,Arts,Staff,Green"], base)
    assert imported.campus.people[0].current_lot is None
    assert 'has no spaces for "Staff" permits' in imported.warnings[0]


@pytest.mark.parametrize(
    ("heading", "cell", "currency"),
    [
        ("price", "$1,250", "$"),
        ("price", "1.250,50 €", "€"),
        ("price", "chf 300.-", "CHF"),
        ("price", "$300 CAD", "CAD"),
        ("price", "300 euros a year", "€"),
        ("Price (GBP)", "300", "GBP"),
        ("Price per year", "300/yr", ""),
    ],
)
def test_a_campus_takes_the_currency_that_its_prices_show(heading, cell, currency):
    assert small(permit_types=types_with(heading, cell, "free")).campus.currency == currency


@pytest.mark.parametrize(
    ("setting", "cells", "currency", "warning"),
    [
        ("cad", ["$5", "C$6"], "CAD", ""),
        ("$", ["€5"], "$", "prices are in €, and the campus's currency is $"),
        ("-", ["£5", "€6"], "", "prices are in £ and €"),
        ("100 cents", ["5"], "", "the currency was left as it is"),
    ],
)
def test_the_campuss_own_currency_stays_and_a_clash_gets_a_warning(setting, cells, currency, warning):
    imported = small(permit_types=types_with("price", *cells), campus=f"name,currency\nU,{setting}")
    assert imported.campus.currency == currency
    assert [warning in each for each in imported.warnings] == [True] * bool(warning)
