"""Hours and dates that leave out the half of the day or the year. Each count is the hour or day that was meant."""

from datetime import date, time, timedelta

import openpyxl
import pytest

from tests.tables.counts.test_counts import folder
from tests.tables.counts.test_counts_by_hand import MONDAY, TUESDAY, times_and_cars, warnings

__all__ = ["folder"]


def down(written, hours, lot="North"):
    return [f"{lot},{MONDAY},{text},{hour}" for text, hour in zip(written.split(","), hours, strict=True)]


def log(rows):
    return "\n".join(["Lot,Date,Time,Cars", *rows])


def at(hours):
    return [(f"{MONDAY} {hour:02}:00", hour) for hour in sorted(hours)]


@pytest.mark.parametrize(
    ("written", "hours", "said"),
    [
        ("10am,12am,2pm", [10, 12, 14], "as noon"),
        ("8:00 AM,10:00 AM,12:00 AM", [8, 10, 12], "as noon"),
        ("10am,12am,2", [10, 12, 14], "as noon"),
        ("8,10,12,2,4,6,7", [8, 10, 12, 14, 16, 18, 19], "as afternoon"),
        ("7,11,3,7", [7, 11, 15, 19], "as afternoon"),
        ("5,9,1,5", [5, 9, 13, 17], "as afternoon"),
        ("10:00,2:00 pm,4:00", [10, 14, 16], "as afternoon"),
        ("1:00,2:00 pm", [13, 14], "as afternoon"),
        ("12am,10am,2pm", [0, 10, 14], ""),
        ("10am,midnight,2pm", [10, 0, 14], ""),
        ("10am,2pm,12am", [10, 14, 0], ""),
        ("4:00,8:00,1:00 pm", [4, 8, 13], ""),
        ("5,6,7am", [5, 6, 7], ""),
        ("8:00,14:00,4:00", [8, 14, 4], ""),
        ("10pm,11,12,1", [22, 23, 0, 1], "as afternoon"),
    ],
)
def test_a_days_other_times_say_which_half_is_meant(folder, written, hours, said):
    across = f"Cars\nLot,Date,{written}\nNorth,{MONDAY},{','.join(map(str, hours))}"
    for text in across, log(down(written, hours)):
        path = folder(counts=text)
        assert times_and_cars(path) == at(hours)
        assert said in warnings(path) if said else not warnings(path)


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        ("6,4,2,12,10,8", [18, 16, 14, 12, 10, 8]),
        ("2pm,12am,10am", [14, 12, 10]),
        ("6pm,12pm,6am,12am", [18, 12, 6, 0]),
        ("11,9,7", [11, 9, 7]),
        ("2,4,8,10,12", [14, 16, 8, 10, 12]),
        ("9,10,11,8", [9, 10, 11, 8]),
    ],
)
def test_rows_may_be_newest_first_or_out_of_order(folder, written, hours):
    assert times_and_cars(folder(counts=log(down(written, hours)))) == at(hours)


def test_each_lot_has_its_own_round_and_one_counted_once_follows_it(folder):
    hours = [8, 12, 16, 18]
    north, south = down("8,12,4,6", hours), down("8,12,4,6", hours, "South")
    for rows in north + south, [row for pair in zip(north, south, strict=True) for row in pair]:
        assert times_and_cars(folder(counts=log(rows))) == at(hours) * 2
    assert times_and_cars(folder(counts=log(north + south[-1:]))) == at(hours) + at([18])


def test_a_correction_further_down_is_not_an_evening_count(folder):
    path = folder(counts=log(down("8,10,12,2,10", [8, 99, 12, 14, 10])))
    assert times_and_cars(path) == at([8, 10, 12, 14])


def test_early_hours_alone_are_said_to_be_night(folder):
    assert "before 7 am" in warnings(folder(counts=log(down("2,4,6", [2, 4, 6]))))


@pytest.mark.parametrize(
    ("cells", "meant"),
    [
        ([time(10), time(12), time(2)], [f"{MONDAY} 10:00", f"{MONDAY} 12:00", f"{MONDAY} 14:00"]),
        ([time(10), time(0), time(14)], [f"{MONDAY} 10:00", f"{MONDAY} 12:00", f"{MONDAY} 14:00"]),
        ([time(23), timedelta(1)], [f"{MONDAY} 23:00", f"{TUESDAY} 00:00"]),
    ],
)
def test_time_cells(folder, cells, meant):
    path, book = folder(), openpyxl.Workbook()
    book.active.append(["Lot", "Date", "Time", "Cars"])
    for number, cell in enumerate(cells):
        book.active.append(["North", date(2026, 10, 5), cell, number])
    book.save(path / "survey.xlsx")
    assert times_and_cars(path) == [(text, number) for number, text in enumerate(meant)]


@pytest.mark.parametrize("written", ["2400", "24", "24:00", "24h00", "24.00"])
@pytest.mark.parametrize(
    "layout",
    ["Lot,Date,Time,Cars\nNorth,{},{},5", "Lot,Time,Cars\nNorth,{} {},5", "Cars\nLot,Date,{1}\nNorth,{0},5"],
)
def test_2400_ends_its_day(folder, layout, written):
    assert times_and_cars(folder(counts=layout.format(MONDAY, written))) == [(f"{TUESDAY} 00:00", 5)]


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("title", "days"),
    [
        ("2026", ["2026-12-28", "2026-12-30", "2027-01-02", "2027-01-05"]),
        ("2026-2027", ["2026-12-28", "2027-01-04"]),
        ("2027/28", ["2027-09-15", "2027-11-15", "2028-02-29", "2028-04-15"]),
        ("2026-27", [str(date(2026, 9, 1) + timedelta(weeks=week)) for week in range(52)]),
        ("2026", ["2026-02-01", "2026-06-03", "2026-11-20"]),
    ],
)
def test_dates_with_no_year_in_either_order(folder, title, days, step):
    rows = [f"North,{date.fromisoformat(day):%b %d},8am,{number}" for number, day in enumerate(days)]
    path = folder(counts=f"Survey {title}\n{log(rows[::step])}")
    assert times_and_cars(path) == [(f"{day} 08:00", number) for number, day in enumerate(days)]
    assert ("have no year" in warnings(path)) == (days[0][:4] != days[-1][:4])


def test_a_second_lots_dates_start_again_in_the_first_year(folder):
    rows = [f"North,{day},8am,1" for day in ("Sep 15", "Dec 1", "Feb 1", "Jun 1")] + ["South,Sep 10,8am,2"]
    found = times_and_cars(folder(counts=f"Survey 2026\n{log(rows)}"))
    assert found[-2:] == [("2027-06-01 08:00", 1), ("2026-09-10 08:00", 2)]
