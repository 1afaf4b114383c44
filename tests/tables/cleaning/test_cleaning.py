"""Suggestions for unknown names, and dates as ranks."""

import random
from datetime import datetime, timedelta

import pytest

from allocation.planning.inputs.campus import MAX_RANK, Campus, PermitType
from allocation.planning.inputs.differences import differences
from allocation.tables.cleaning.passes import merge_cleaned
from allocation.tables.cleaning.ranks import rank_of
from allocation.tables.cleaning.similar import similar
from allocation.tables.cleaning.state import Cleaning
from allocation.tables.cleaning.unknown import FOR_THE_REST
from allocation.tables.detect.layout import Layout, guess_layouts
from allocation.tables.formats.files import read_sheets
from allocation.tables.merge import Options, merge
from allocation.tables.problems import TableError
from allocation.tables.questions import Asking
from tests.campuses import campus_of

BUILDINGS = [
    *("Computer Science", "Chemistry Lab", "Engineering Hall", "Student Union Building", "Main Library"),
    *("Life Sciences Centre", "St. Mary's Hall", "Block 12", "Block 13", "Administration (ADM)", "Physics"),
    *("Bâtiment Élysée", "School of Law", "Mathematics and Statistics", "North Tower", "South Tower"),
]
BASE = campus_of([PermitType("Staff", show_up=0.7)], [("North", "Staff", 50)], {"Arts": {}}, [10])


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("Comp Sci", "Computer Science"),
        ("CompSci", "Computer Science"),
        ("CS", "Computer Science"),
        ("Sci, Computer", "Computer Science"),
        ("Chem", "Chemistry Lab"),
        ("Engr Bldg", "Engineering Hall"),
        ("SUB", "Student Union Building"),
        ("Library", "Main Library"),
        ("Main Libary", "Main Library"),
        ("LSC", "Life Sciences Centre"),
        ("St Marys", "St. Mary's Hall"),
        ("Blk 012", "Block 12"),
        ("ADM", "Administration (ADM)"),
        ("Pyhsics", "Physics"),
        ("Physics Rm 204", "Physics"),
        ("Batiment Elysee", "Bâtiment Élysée"),
        ("Law School", "School of Law"),
        ("Math & Stats", "Mathematics and Statistics"),
        ("N Tower", "North Tower"),
    ],
)
def test_the_likeliest_name_comes_first(written, meant):
    found = similar(written, BUILDINGS)
    assert (found.names[:1], found.is_clear) == ([meant], True)


@pytest.mark.parametrize(
    "written", ["Remote", "Block 14", "Tower", "East Tower", "???", "Hall", "Political Science"]
)
def test_no_suggestion_stands_out_for_another_place_or_for_several(written):
    assert not similar(written, BUILDINGS).is_clear


def merged(dates, base=BASE, asking=None, first=0):
    rows = (f'{number},Arts,Staff,"{text}"' for number, text in enumerate(dates, first))
    sheets = read_sheets("people.csv", "\n".join(["id,building,permit_type,Hired", *rows]).encode())
    return merge(
        base,
        sheets,
        [Layout("people", 1, ("id", "building", "permit_type", "rank"))],
        Options(),
        asking=asking,
    )


def ranks(*arguments, **options):
    return [person.rank for person in merged(*arguments, **options).campus.people]


@pytest.mark.parametrize(
    "dates",
    [
        ["1968-02-29", "1999-12-31", "2000-01-01", "2019-03-04"],
        ["3/4/68", "12/31/99", "1/2/00", "2/1/00"],
        ["3.4.1968", "31.12.1999", "2.1.2000", "1.2.2000"],
        ["4-Mar-98", "March 5, 1998", "April 1998", "Fri 1 May 1998"],
        ["19980304", "36000", "2001-01-01"],
        ["8/13/2026 9:05:01", "8/13/2026 9:05:02", "8/13/2026 1:00 PM", "2026-08-13T13:00:30"],
    ],
)
def test_earlier_dates_rank_first(dates):
    found = ranks(dates)
    assert found == sorted(set(found))


def test_equal_dates_tie_and_a_later_file_fits_in():
    first = merged(["2001-05-06", "6 May 2001", "", "2020-01-01"]).campus
    one, same, none, last, between = ranks(["13/1/2010"], first, first=4)
    assert one == same < between < last
    assert none is None


def test_an_order_that_the_column_leaves_open_is_asked_or_refused():
    dates = ["1/2/2020", "2/1/2020"]
    with pytest.raises(TableError, match="could be 2 January 2020 or 1 February 2020"):
        merged(dates)
    later, earlier = ranks(dates, asking=Asking({"people.csv: day first 3": "day"}))
    assert earlier < later


def test_what_is_no_date_among_dates_is_named():
    with pytest.raises(TableError, match=r'row 4, column "Hired", value "soon": this is not a date'):
        merged(["2020-01-01", "2020-01-02", "soon"])


def test_dates_beside_stored_numbers_are_warned_of():
    numbered = merged(["1", "2"]).campus
    assert any("ranks of 2 people" in each for each in merged(["2020-01-01"], numbered, first=2).warnings)


def test_ranks_keep_the_order_of_any_two_minutes():
    draw = random.Random(15)
    moments = sorted(
        {datetime(1901, 1, 1) + timedelta(minutes=draw.randrange(104_000_000)) for _ in range(2000)}
    )
    found = list(map(rank_of, moments))
    assert found == sorted(set(found))
    assert found[-1] <= MAX_RANK


CLEAN = {
    "permit_types": "permit_type,kind,show_up|Staff,shared,0.7|Student,shared,0.5",
    "lots": "lot,permit_types,spaces|North,Staff,50|North,Student,20|South,Staff;Student,90",
    "buildings": "building,Staff,Student|Arts,5,6|Law,7,8|Mill,9,10",
    "distances": "building,North,South|Arts,10,20|Law,30,40|Mill,50,60",
    "people": "id,building,permit_type,rank|1,Arts,Staff,1|2,Law,Student,2|3,Mill,Staff,3|4,Arts,Staff,4",
}


@pytest.mark.seeds(40)
def test_spoiling_cells_and_leaving_their_rows_out_never_changes_the_campus(seed):
    draw = random.Random(seed)
    sheets = [read_sheets(f"{name}.csv", text.replace("|", "\n").encode())[0] for name, text in CLEAN.items()]
    layouts = guess_layouts(sheets, Campus())
    base = merge(Campus(), sheets, layouts, Options()).campus
    for sheet in draw.sample(sheets, 3):
        row = draw.choice(sheet.rows[1:])
        at = draw.randrange(len(row))
        row[at] = draw.choice(["#REF!", "Qqq"]) if at or sheet.name == "distances" else "#REF!"
    asking = Asking(dict.fromkeys([*FOR_THE_REST, "faulty-rows"], "leave"))
    imported = merge_cleaned(
        base, sheets, layouts, asking, cleaning := Cleaning(), Options(remove_missing=True)
    )
    assert differences(base, imported.campus, 10).listed == []
    assert len(cleaning.left_out) == 3
    for sheet, account in zip(sheets, imported.accounts, strict=True):
        assert account.rows_read + sum(map(len, account.skipped.values())) == len(sheet.rows)
