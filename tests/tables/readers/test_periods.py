"""The periods table, in and out."""

import shutil
from dataclasses import replace
from datetime import time, timedelta

import pytest

from allocation.planning.inputs.campus import MAX_PERIODS, Campus, Period, PermitType
from allocation.planning.inputs.readiness import gaps
from allocation.tables.cells.numbers import CellError
from allocation.tables.cells.week import read_days, read_time
from allocation.tables.formats.files import read_sheets
from allocation.tables.load import read_campus
from allocation.tables.writing.export import campus_workbook
from tests.tables.helpers import DATA, SMALL, contents, merged, places, problems_of, sheets_of, small, xlsx

TWO = "period,Staff,Student\nDay,0.8,0.4\nNight,0.1,0.5"


def show_ups(campus):
    return {each.name: each.show_up for each in campus.permit_types if not each.reserved}


def rates(campus):
    return {period.name: dict(period.rates) for period in campus.periods}


def test_a_type_called_day_is_not_taken_for_the_days():
    imported = read_campus(DATA / "campuses" / "evening")
    assert imported.campus.periods == (
        Period("Daytime", {"Day": 0.7, "Evening": 0.05}),
        Period("Evening", {"Day": 0.1, "Evening": 0.6}),
    )
    assert (imported.campus.swing, imported.warnings) == (0, [])


@pytest.mark.parametrize(("first", "bad_rows"), [("0.8", [3]), ("most", [2, 3])])
def test_mistakes_under_a_type_called_day_are_reported_as_rates(first, bad_rows):
    tables = {name: text.replace("Staff", "Day") for name, text in SMALL.items()}
    found = problems_of(small, **tables, periods=f"period,Day,Student\nAM,{first},0.4\nPM,some,0.5")
    assert [each.row for each in found] == bad_rows
    assert all("not a number" in each.message for each in found)


@pytest.mark.parametrize("heading", ["days", "Day", "Weekdays", "Days of the week"])
def test_a_column_of_days_that_are_all_wrong_is_still_reported(heading):
    found = problems_of(small, periods=f"period,{heading},Staff\nAM,Lundi,0.8\nPM,Mardi,0.1")
    assert places(found) == [("periods", 2, heading, "Lundi"), ("periods", 3, heading, "Mardi")]


def test_periods_swing_and_turnouts_are_read_together():
    imported = read_campus(DATA / "campuses" / "commuter")
    campus = imported.campus
    assert (campus.swing, imported.warnings) == (0.1, [])
    assert [(s.turnout, s.swing) for s in campus.sections[:3]] == [(None, None), (1.1, 0.06), (0.85, 0.15)]
    assert campus.rates["Resident"] == (0.82, 0.7, 0.85, 0.92)


@pytest.mark.parametrize(
    ("texts", "days"),
    [
        (["Tue", "tuesday", "Tues.", "Tuesdays", "T"], "Tue"),
        (["Mon-Thu", "Monday to Thursday", "Mon – Thurs", "M-Th"], "Mon Tue Wed Thu"),
        (["Mon, Wed", "Mon/Wed", "Wed & Mon", "Monday and Wednesday", "MW", "mon wed"], "Mon Wed"),
        (["weekdays", "Week days", "M-F"], "Mon Tue Wed Thu Fri"),
        (["TTh", "TR", "Tu;Th"], "Tue Thu"),
        (["Mon-Wed-Fri", "MWF"], "Mon Wed Fri"),
        (["Fri-Mon", "weekends, Mon, Fri"], "Mon Fri Sat Sun"),
        (["every day", "Daily"], "Mon Tue Wed Thu Fri Sat Sun"),
    ],
)
def test_days_are_read_as_people_write_them(texts, days):
    assert {read_days(text) for text in texts} == {tuple(days.split())}


@pytest.mark.parametrize(
    ("texts", "minutes"),
    [
        (["7:00", "07:00:00", "7am", "7 A.M.", "7", "0700", "7h", "0.291666667"], 420),
        (["17:30", "5:30 pm", "5.30PM", "17h30", "1730", "17:29:59.999"], 1050),
        (["12pm", "noon", "0.5"], 720),
        (["12am", "midnight", "24:00", "0:00", "0"], 0),
    ],
)
def test_times_are_read_as_people_write_them(texts, minutes):
    assert {read_time(text) for text in texts} == {minutes}


@pytest.mark.parametrize(
    ("read", "text"),
    [(read_days, text) for text in ("S", "Mon-", "5", "someday", ",")]
    + [(read_time, text) for text in ("25:00", "24:30", "7:60", "13pm", "7.5", "-1", "2026-03-04", "7-9")],
)
def test_what_is_no_day_or_time_is_refused(read, text):
    with pytest.raises(CellError, match="write"):
        read(text)


def test_excels_own_time_cells_are_read():
    rows = [
        ["Period", "Days", "Start", "End", "Staff rate", "Student (%)"],
        ["Day", "Mon-Fri", time(7), time(17, 30), 0.8, 50],
        ["Late", None, time(17, 30), timedelta(hours=24), 0, 1],
        ["Night", None, time(0), time(7), "5%", None],
    ]
    campus = merged(read_sheets("a.xlsx", xlsx(periods=rows)), small().campus).campus
    assert campus.periods == (
        Period("Day", {"Staff": 0.8, "Student": 0.5}, ("Mon", "Tue", "Wed", "Thu", "Fri"), 420, 1050),
        Period("Late", {"Staff": 0, "Student": 0.01}, (), 1050, 0),
        Period("Night", {"Staff": 0.05}, (), 0, 420),
    )


def test_every_mistake_is_reported_with_its_place_and_fix():
    problems = problems_of(
        small,
        periods="period,days,from,to,Staff,Studnet,Dean\n"
        "A,Someday,7:00,9:00,0.8,0.5,\nB,,7:00,,0.2,0.5,\nC,,25:00,9:00,70,0.5,\nD,,,,-0.1,0.5,0.5\na,,,,0.1,,\n,,,,0.1,,",
    )
    assert places(problems) == [
        ("periods", 1, "Studnet", ""),
        ("periods", 2, "days", "Someday"),
        ("periods", 3, "to", ""),
        ("periods", 4, "Staff", "70"),
        ("periods", 4, "from", "25:00"),
        ("periods", 5, "Staff", "-0.1"),
        ("periods", 5, "Dean", "0.5"),
        ("periods", 6, "period", "a"),
        ("periods", 7, "period", ""),
    ]
    assert 'did you mean "Student"' in problems[0].message
    assert "write 70%" in problems[3].message


def test_nine_to_five_gets_a_warning_and_a_night_does_not():
    [warning] = small(periods="period,from,to,Staff\nDay,9:00,5:00,0.8\nNight,22:00,6:00,0.1").warnings
    assert "row 2" in warning and "write 17:00" in warning


def test_a_stray_line_is_not_taken_for_a_period_in_silence():
    [warning] = small(periods=f"{TWO}\nCounted by the office in May").warnings
    assert warning.startswith('periods, row 4: "Counted by the office in May" has only a name')


def test_there_is_a_most():
    def table(count):
        return "period,Staff\n" + "\n".join(f"P{number},0.8" for number in range(count))

    assert len(small(periods=table(MAX_PERIODS)).campus.periods) == MAX_PERIODS >= 21
    assert "combine those that are alike" in problems_of(small, periods=table(MAX_PERIODS + 1))[0].message


def test_the_highest_rate_becomes_the_show_up_and_an_empty_cell_keeps_its_meaning():
    imported = small(periods="period,Staff,Student\nDay,0.9,0.3\nNight,,0.2")
    assert show_ups(imported.campus) == {"Staff": 0.9, "Student": 0.3}
    assert imported.campus.rates["Staff"] == (0.9, 0.8)
    assert "Staff from 80% to 90%; Student from 50% to 30%" in imported.warnings[0]


def test_show_up_may_be_empty_only_where_the_periods_give_every_rate():
    types = "permit_type,kind,show_up\nDean,reserved,\nStaff,shared,\nStudent,shared,"
    imported = small(permit_types=types, periods=TWO)
    assert (show_ups(imported.campus), imported.warnings) == ({"Staff": 0.8, "Student": 0.5}, [])
    problems = problems_of(small, permit_types=types, periods=TWO.replace("0.4", ""))
    assert places(problems) == [("permit_types", 4, "show_up", "")]


def test_a_type_that_never_comes_is_a_gap():
    campus = small(periods="period,Staff,Student\nDay,0.8,0\nNight,0,0%").campus
    assert [(gap.topic, gap.message) for gap in gaps(campus)] == [
        ("periods", "Give Student a rate above 0 in at least one period.")
    ]


def test_a_new_show_up_without_periods_scales_the_rates():
    imported = merged(sheets_of(permit_types="permit_type,show_up\nStaff,0.4"), small(periods=TWO).campus)
    assert rates(imported.campus) == {
        "Day": {"Staff": 0.4, "Student": 0.4},
        "Night": {"Staff": 0.05, "Student": 0.5},
    }
    assert "scaled in proportion" in imported.warnings[0]


def test_an_update_changes_only_what_it_lists():
    base = small(
        periods="period,days,Staff,Student,guesses\nDay,Mon,,0.5,\nNight,Tue,0.1,0.2,Staff;Student"
    ).campus
    update = sheets_of(permit_types="permit_type,show_up\nStaff,0.9", periods="period,Staff\nnight,0.9")
    assert merged(update, base).campus.periods == (
        Period("Day", {"Staff": 0.8, "Student": 0.5}, ("Mon",)),
        Period("Night", {"Staff": 0.9, "Student": 0.2}, ("Tue",), guesses=("Student",)),
    )
    only = merged(sheets_of(periods="period,Staff\nNight,0.1"), base, remove_missing=True).campus
    assert (list(rates(only)), show_ups(only)) == (["Night"], {"Staff": 0.1, "Student": 0.2})


def test_a_type_that_goes_or_turns_reserved_takes_its_rates():
    base = replace(small(periods=TWO).campus, sections=())
    update = sheets_of(permit_types="permit_type,kind\nStaff,reserved")
    assert rates(merged(update, base).campus) == {"Day": {"Student": 0.4}, "Night": {"Student": 0.5}}
    assert rates(merged(update, base, remove_missing=True).campus) == {"Day": {}, "Night": {}}


@pytest.mark.parametrize("name", ["Staff", "Day", "days", "from", "To", "period", "guesses", "=1+1", "Rate"])
@pytest.mark.parametrize("days", [(), ("Mon", "Tue", "Wed", "Sun")])
def test_an_export_imports_back_whatever_a_type_is_called(name, days):
    periods = (
        Period("Total", {name: 1 / 3, "Other": 0}, days, 1320, 0, (name,)),
        Period("7", {name: 0.001}),
    )
    types = PermitType(name, show_up=1 / 3), PermitType("Other", show_up=0.5), PermitType("Dean", True)
    campus = Campus(permit_types=types, periods=periods, swing=0.12)
    assert contents(merged(read_sheets("a.xlsx", campus_workbook(campus))).campus) == contents(campus)


@pytest.mark.parametrize(
    "text",
    [
        "Period,Start,End\nAutumn,2026-09-01,2026-12-18",
        "Period,From,To\n1,8:00,8:50",
        "Period,Staff,Student\nSemester,240,90\nYear,450,170",
        "Period,Staff\nMonth,$40",
        "Lot,Staff\nNorth,0.9",
        "These are billed in arrears",
    ],
)
def test_a_sheet_that_is_only_called_periods_is_skipped(text):
    imported = small(periods=text)
    assert contents(imported.campus) == contents(small().campus)
    [warning] = imported.warnings
    assert warning.startswith("periods.csv: skipped; it was not read as any of the tables.")


def test_another_name_needs_rates_and_the_word_period_or_to_come_alone():
    def found(**sheets):
        return len(merged(sheets_of(**sheets), small().campus).campus.periods)

    assert found(**{"Time periods": TWO}, lots=SMALL["lots"]) == found(Book1=TWO) == 2
    assert found(Occupancy=TWO, **SMALL) == 0


def test_an_empty_file_of_periods_is_skipped(tmp_path):
    folder = shutil.copytree(DATA / "campuses" / "evening", tmp_path / "campus")
    (folder / "periods.csv").write_text("")
    assert read_campus(folder).warnings == [
        "periods.csv: the file cannot be read, because it is empty. It was skipped."
    ]


@pytest.mark.parametrize(("other", "swings"), [("8", [0.005, 0.08]), ("0.08", [0.5, 0.08])])
def test_a_small_swing_is_a_percentage_where_its_neighbours_are(other, swings):
    lots = f"lot,permit_types,spaces,Swing (%)\nNorth,Staff,40,0.5\nSouth,Student,90,{other}\nNorth,Dean,5,"
    assert [section.swing for section in small(lots=lots).campus.sections if section.swing] == swings
