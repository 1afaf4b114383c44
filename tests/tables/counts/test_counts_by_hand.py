"""Surveys, forms and garage logs as offices keep them. North has 100 spaces, and South 200."""

import pytest

from allocation.tables.counts.load import read_counted_campus
from allocation.tables.counts.read import read_counts
from allocation.tables.detect.layout import guess_layouts
from allocation.tables.formats import files
from allocation.tables.questions import Asking
from tests.campuses import westville
from tests.tables.counts.test_counts import folder, read, refusal

__all__ = ["folder"]

MONDAY, TUESDAY = "2026-10-05", "2026-10-06"


def times_and_cars(path):
    return [row[2:] for row in read(path)]


def warnings(path):
    return " ".join(read_counted_campus(path).warnings)


@pytest.mark.parametrize(
    ("written", "start"),
    [
        *(("1:00-2:00 PM", "13:00"), ("11:00-12:00 PM", "11:00"), ("11-12pm", "11:00"), ("11-1pm", "11:00")),
        *(("1-2pm", "13:00"), ("12 – 1 p.m.", "12:00"), ("8am to 9am", "08:00"), ("9:30am-1pm", "09:30")),
        *(("11-noon", "11:00"), ("14:00 - 15:00", "14:00"), ("14-15", "14:00"), ("0800-0900", "08:00")),
        *(("11-12am", "11:00"), ("10:30-12:00 AM", "10:30"), ("11pm-12am", "23:00"), ("12-1am", "00:00")),
        *(("9-12 noon", "09:00"), ("12 noon-1pm", "12:00"), ("noon-1pm", "12:00"), ("11-midnight", "23:00")),
        *(("AM", "10:00"), ("p.m.", "14:00"), ("Morning", "10:00"), ("Afternoon", "14:00")),
    ],
)
@pytest.mark.parametrize("layout", ["Lot,Date,Time,Cars\nNorth,{0},{1},5", "Lot,Date,{1} cars\nNorth,{0},5"])
def test_a_range_or_part_of_the_day(folder, layout, written, start):
    path = folder(counts=layout.format(MONDAY, written))
    assert times_and_cars(path) == [(f"{MONDAY} {start}", 5)]
    assert ("were put at 10:00" in warnings(path)) == (not any(map(str.isdecimal, written)))


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        ("10-11am,11-12am,12-1pm,10-11pm", [10, 11, 12, 22]),
        ("11-12am,3-4pm", [11, 15]),
        ("10-11pm,11-12am", [22, 23]),
        ("11-12am,12-1am", [23, 0]),
        ("10-11am,11-12pm,10-11pm,11-12am", [10, 11, 22, 23]),
    ],
)
def test_the_other_times_say_whether_12am_ends_the_morning(folder, written, hours):
    across = f"Cars\nLot,Date,{written}\nNorth,{MONDAY},{','.join(map(str, hours))}"
    rows = (f"North,{MONDAY},{time},{hour}" for time, hour in zip(written.split(","), hours, strict=True))
    for text in across, "\n".join(["Lot,Date,Time,Cars", *rows]):
        path = folder(counts=text)
        assert times_and_cars(path) == [(f"{MONDAY} {hour:02}:00", hour) for hour in sorted(hours)]
        assert ("taken to end at noon" in warnings(path)) == (23 not in hours)


@pytest.mark.parametrize(
    ("written", "hours"), [("10am,11,12,1pm,2,3", [10, 11, 12, 13, 14, 15]), ("10pm,11,12,1", [22, 23, 0, 1])]
)
def test_a_heading_without_am_or_pm_follows_the_one_before(folder, written, hours):
    path = folder(counts=f"Cars\nLot,Date,{written}\nNorth,{MONDAY},{','.join(map(str, hours))}")
    assert times_and_cars(path) == [(f"{MONDAY} {hour:02}:00", hour) for hour in sorted(hours)]


@pytest.mark.parametrize(
    "written", ["2026-10-05 14:00-15:00", "2026-10-05 2-3pm", "Oct 5 - 2pm", "10/5/2026 Mon 2:00-3:00 PM"]
)
def test_a_range_is_told_from_the_date_before_it(folder, written):
    path = folder(counts=f"2026 survey\nLot,Time,Cars\nNorth,{written},5")
    assert times_and_cars(path) == [(f"{MONDAY} 14:00", 5)]


@pytest.mark.parametrize(
    ("title", "cars"),
    [
        *(("Open lots survey", None), ("Free Parking Week", None), ("Used car sale", None)),
        *(("Free Parking Week: cars parked", 20), ("Survey of free spaces", 80), ("Spaces available", 80)),
        *(("% full", 20), ("Free spaces (%)", 80)),
    ],
)
def test_only_a_phrase_in_a_title_says_cars_or_free(folder, title, cars):
    path = folder(counts=f"{title}\nLot,Date,8am\nNorth,{MONDAY},20")
    assert read(path)[0][3] == cars if cars else "cars or free spaces" in refusal(path)


@pytest.mark.parametrize("heading", ["Cars entered", "Entries", "Exits", "In", "Cars (out)", "Arrivals"])
def test_a_flow_through_a_gate_is_not_cars_parked(folder, heading):
    assert "cars parked at a moment" in refusal(folder(counts=f"Lot,Date,{heading}\nNorth,{MONDAY},9"))
    assert read(folder(counts=f"Lot,Date,{heading},Cars in lot\nNorth,{MONDAY},9,40"))[0][3] == 40


@pytest.mark.parametrize(
    "text",
    [
        "Monday 5 October 2026\nLot,8am\nNorth,1\n\nTuesday 6 October 2026\nLot,8am\nNorth,2",
        "5 October 2026\nLot,Date,8am\nNorth,2026-10-05,1\nNorth,2026-10-06,2",
        "Lot,8am\n2026-10-05\nNorth,1\n2026-10-06\nNorth,2",
        "Week of 5 October 2026\nMonday\nLot,8am\nNorth,1\nTuesday\nLot,8am\nNorth,2",
        "5 October 2026\nTime,North\n8am,1\n6 October 2026\nTime,North\n8am,2",
        '"Week of October 5, 2026"\nLot,Monday,Tuesday\n,8am,8am\nNorth,1,2',
        "Week of Sunday 4 October 2026\nLot,Mon 8am,Tue 8am\nNorth,1,2",
        "5-9 October 2026\nLot,Mon 8am,Tue 8am\nNorth,1,2",
    ],
)
def test_titles_give_the_days(folder, text):
    path = folder(counts=f"Cars parked\n{text}")
    assert times_and_cars(path) == [(f"{MONDAY} 08:00", 1), (f"{TUESDAY} 08:00", 2)]


@pytest.mark.parametrize(
    ("second", "words"),
    [("Tuesday\nLot,9am", "row 5: another table starts here"), ("Next day\nLot,8am", "each block's day")],
)
def test_blocks_that_cannot_be_told_apart_are_refused(folder, second, words):
    assert words in refusal(folder(counts=f"Cars on Monday\nLot,8am\nNorth,1\n{second}\nNorth,2"))


@pytest.mark.parametrize(
    ("headings", "rows"),
    [
        ("Level,Cars", ["1,40", "2,30"]),
        ("Area,Cars", ["East,40", "West,10", "West,30"]),
        ("Floor,Free", ["1,full", "2,30"]),
        ("Row,Cars", ["A,40", "B,30", "Total,70"]),
        ("Deck,Capacity,Free", ["1,50,10", "2,50,20"]),
        ("Level,Capacity,Free", ["1,100,10", "2,100,20"]),
        ("Level,Capacity,% full", ["1,40,full", "2,60,50"]),
    ],
)
def test_levels_are_added_together(folder, headings, rows):
    path = folder(
        counts="\n".join([f"Lot,Time,{headings}", *(f"North,{MONDAY} 10:00,{row}" for row in rows)])
    )
    assert times_and_cars(path) == [(f"{MONDAY} 10:00", 70)]
    assert "were added together" in warnings(path)


@pytest.mark.parametrize(("day", "is_refused"), [(MONDAY, True), (TUESDAY, False)])
def test_two_names_for_a_lot_do_not_overrule_each_other(day, is_refused):
    sheets = files.read_sheets("counts.csv", f"Lot,Date,Cars\nUpper,{MONDAY},4\nLower,{day},3".encode())
    campus, asking = westville(), Asking({"lot:upper": "=Lot 1", "lot:lower": "=Lot 1"})
    read_counts(campus, sheets, guess_layouts(sheets, campus), asking)
    assert ['both mean "Lot 1"' in str(each) for each in asking.refusals()] == [True] * is_refused


@pytest.mark.parametrize(
    "rows", ["North,1,40\nnorth.,2,30", "North,1,40\n,2,30", "North,1,40\nNorth,2,30\nNorth,,5"]
)
def test_levels_are_added_however_their_lot_is_written(folder, rows):
    assert times_and_cars(folder(counts=f"Cars on {MONDAY}\nLot,Level,8am\n{rows}")) == [
        (f"{MONDAY} 08:00", 70)
    ]


@pytest.mark.parametrize(
    ("headings", "cells", "cars"),
    [
        ("Lot,Capacity,Staff free,Student free", "North,100,10,15", [50, 25]),
        ("North free,South free,Total spaces", "10,15,300", [90, 185]),
        ("North free,Capacity", "10,80", [70]),
    ],
)
def test_a_rows_capacity_is_not_that_of_each_of_its_lots_or_types(folder, headings, cells, cars):
    assert [row[3] for row in read(folder(counts=f"Date,{headings}\n{MONDAY},{cells}"))] == cars


@pytest.mark.parametrize(
    "text",
    [
        "Date,North cars,North free,South %,South cars\n{},10,90,10,20",
        "Date,North occupied,North spaces,South occupied,South spaces\n{},10,100,20,200",
        "Date,Lot,Staff cars,Staff spaces,Student cars,Student spaces\n{},North,10,60,20,40",
        "Date,North cars,North capacity,South cars,South capacity\n{},10,100,20,200",
        "Date,North cars,North total,South cars,South total spaces\n{},10,100,20,200",
        "Date,North cars,Capacity,South cars,Capacity\n{},10,100,20,200",
        "Cars\nDate,North,Capacity of North,South,Capacity of South\n{},10,100,20,200",
        "Date,Lot,Staff cars,Staff capacity,Student cars,Student capacity\n{},North,10,60,20,40",
        "Cars\nLot,Date,8am,2pm,Average,Peak\nNorth,{},10,20,15,20",
        "Cars\nDate,North,South\n{},10,20\nSum:,10,20\nSubtotal,10,20",
    ],
)
def test_figures_worked_out_beside_the_counts_are_passed_over(folder, text):
    assert [row[3] for row in read(folder(counts=text.format(MONDAY)))] == [10, 20]


@pytest.mark.parametrize("written", ["2012-12-12 noon", "12/12/2012 noon", "12 Dec 2012 12 noon"])
def test_the_twelve_of_a_date_is_not_that_of_noon(folder, written):
    assert times_and_cars(folder(counts=f"Lot,Time,Cars\nNorth,{written},5")) == [("2012-12-12 12:00", 5)]


def test_ranges_of_hours_under_their_day(folder):
    path = folder(counts=f"Cars\nLot,{MONDAY},\n,8-9,1-2\nNorth,1,2")
    assert times_and_cars(path) == [(f"{MONDAY} 08:00", 1), (f"{MONDAY} 13:00", 2)]


def test_part_of_a_lot_is_never_taken_for_the_whole(folder):
    staggered = f"Lot,Level,Time,Cars\nNorth,1,{MONDAY} 10:00,40\nNorth,2,{MONDAY} 10:05,30"
    assert "the same time" in refusal(folder(counts=staggered))
    shares = staggered.replace("10:05", "10:00").replace("Cars", "% full")
    assert '"capacity" column' in refusal(folder(counts=shares))
    assert [row[3] for row in read(folder(counts=staggered.replace("Level", "Row")))] == [40, 30]


@pytest.mark.parametrize(
    ("headings", "cells", "meant"),
    [
        ("Date of count,Time of count", f"{MONDAY},10:00:00 AM", f"{MONDAY} 10:00"),
        ("Date,Time", f"{TUESDAY},2pm", f"{TUESDAY} 14:00"),
        ("Time counted", "9:30", f"{TUESDAY} 09:30"),
        ("Date,Hour", f"{TUESDAY},17", f"{TUESDAY} 17:02"),
    ],
)
def test_the_time_of_the_count_wins_over_a_forms_stamp(folder, headings, cells, meant):
    path = folder(counts=f"Timestamp,Lot,{headings},Cars\n{TUESDAY} 17:02:11,North,{cells},5")
    assert times_and_cars(path) == [(meant, 5)]


@pytest.mark.parametrize(("heading", "cars"), [("Empty spaces", [100, 95]), ("Cars", [5])])
def test_none_is_zero_only_of_free_spaces(folder, heading, cars):
    path = folder(counts=f"Lot,Date,{heading}\nNorth,{MONDAY},none\nNorth,{TUESDAY},5")
    assert [row[3] for row in read(path)] == cars
    assert '"none" was read as' in warnings(path)


@pytest.mark.parametrize(
    "header",
    [
        "Survey 5 October 2026\nLot,Spaces,10am,,2pm,\n,,Cars,%,Cars,%",
        ",,5 October 2026,,,\nLot,Spaces,10am,,2pm,\n,,Occupied,% full,Occupied,% full",
        "Survey 5 October 2026\nLot,Spaces,10am cars,10am %,2pm cars,2pm %",
    ],
)
def test_cars_beside_a_percentage_under_each_time(folder, header):
    text = f"{header}\nNorth,100,80,0.8,90,0.9"
    assert times_and_cars(folder(counts=text)) == [(f"{MONDAY} 10:00", 80), (f"{MONDAY} 14:00", 90)]
    assert guess_layouts(files.read_sheets("survey.csv", text.encode()), westville())[0].table == "counts"
