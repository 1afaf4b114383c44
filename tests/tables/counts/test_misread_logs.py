"""Logs whose unused columns or odd cells could change their meaning. Expected figures are worked out by hand."""

import json
import random
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest

from allocation.management import learning
from allocation.tables.counts.load import read_counted_campus
from allocation.tables.detect.ambiguities import Chosen, ColumnChoice, RowChoice
from allocation.tables.problems import TableError
from tests.campuses import readings_of
from tests.tables.counts.test_counts import folder, read, refusal  # noqa: F401

# ruff: noqa: F811
MISREAD = Path(__file__).parents[2] / "data" / "misread"
CHICAGO = "time_zone\nAmerica/Chicago"


@pytest.fixture
def learn(capsys, monkeypatch):
    monkeypatch.delenv("PARKING_TIME_ZONE", raising=False)

    def run(path, *flags):
        """The JSON, or the refusal."""
        try:
            learning.main([str(MISREAD / path), "--json", *flags])
        except SystemExit as stop:
            assert stop.code == 2
            return capsys.readouterr().err
        return json.loads(capsys.readouterr().out)

    return run


def staff_rates(learnt, part):
    return {
        round(each["show_up"]["Staff"], 1)
        for each in learnt["periods"]
        if each["period"].endswith(f" {part}")
    }


@pytest.mark.parametrize(
    ("case", "flags", "readings", "by_day", "in_the_evening"),
    [
        ("measure-column-overwrites", ["--only", "counts.measure=parked"], None, 0.8, None),
        ("same-type-rows-overwrite", ["--answer", "counts.repeats=add"], None, 0.4, None),
        ("column-option-ignored", ["--column", "counts.cars=reading"], None, 0.8, None),
        ("column-option-ignored", ["--answer", "counts.measure=free"], None, 0.2, None),
        (
            "counts-table-missing",
            ["--sheet", "parkinginfo=counts", "--column", "counts.free=cap"],
            None,
            0.2,
            None,
        ),
        ("minute-column-ignored", [], 12, 0.8, None),
        ("status-closed-read-as-full", [], 4, 0.6, None),
        ("total-beside-available", [], 4, 0.8, None),
        ("two-clocks-first-wins", [], 8, 0.8, None),
        ("offset-in-heading", [], 4, 0.8, None),
        ("midnight-z-date-shifts-time", [], 8, 0.8, 0.2),
        ("dotted-time-in-excel", [], 12, 0.8, None),
        ("javascript-date-refused", [], 4, 0.8, None),
        ("survey-heading-date-and-time", [], 8, 0.8, 0.3),
        ("log-without-lot-read-as-lots", [], 8, 0.8, None),
    ],
)
def test_the_rates_are_those_counted(learn, case, flags, readings, by_day, in_the_evening):
    learnt = learn(case, *flags)
    assert by_day in staff_rates(learnt, "day")
    assert not in_the_evening or in_the_evening in staff_rates(learnt, "evening")
    assert not readings or len(read(MISREAD / case)) == readings


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("measure-column-overwrites", ['"parked", "entered"', '--only "counts.measure=parked"']),
        (
            "same-type-rows-overwrite",
            ["12 rows give different figures", '--answer "counts.repeats=add" (or later)'],
        ),
        (
            "counts-table-missing",
            ["parkinginfo.csv: skipped", 'nothing says that "cap"', '"parkinginfo"=counts'],
        ),
    ],
)
def test_a_refusal_names_the_cause_and_the_flag(learn, case, words):
    refused = learn(case)
    assert [each for each in words if each not in refused] == []


def test_blocks_may_have_a_caption_beside_their_day(folder):
    found = read(MISREAD / "blocks-day-beside-caption")
    assert (len(found), len({row[2][:10] for row in found})) == (16, 4)
    mixed = "2027-03-15,Free spaces\nLot,8am,2pm\nNorth,1,2\n2027-03-16,Cars parked\nLot,8am,2pm\nNorth,1,2"
    assert "row 4: another table starts here" in refusal(folder(counts=mixed))


def test_one_cause_gets_one_warning(folder):
    [warning] = read_counted_campus(MISREAD / "one-warning-per-bad-cell").warnings
    assert 'value "Open"' in warning and "8 readings set aside" in warning
    rows = [
        f"North,2027-03-15 {8 + n}:00,{text}" for n, text in enumerate([*"123456", "a", "a", "b", "c", "d"])
    ]
    [warning] = read_counted_campus(folder(counts="\n".join(["lot,time,cars", *rows]))).warnings
    assert warning.endswith(
        '5 readings set aside as unreadable: rows 8-12. Among them: "b" in row 10 and "c" in row 11.'
    )


@pytest.mark.parametrize(
    "text",
    [
        "lot,Year,Month,Day,Hour,Minute,cars\nNorth,2027,3,4,19,30,5",
        "lot,Year,Month,Weekday,Day,Time,cars\nNorth,2027,March,Thu,4,19:30,5",
        "lot,date,hr,min,AM/PM,cars\nNorth,2027-03-04,7,30,PM,5",
        "lot,time,offset,cars\nNorth,2027-03-04 20:30,-5,5",
        "lot,time,tz,cars\nNorth,2027-03-05 02:30,Europe/Paris,5",
        "lot,time,zone,cars\nNorth,2027-03-05 01:30,UTC,5",
        "lot,time,zone,cars\nNorth,2027-03-04 19:30,2,5",
        "lot,time,time zone,cars\nNorth,2027-03-04 19:30,CST,5",
        "lot,Time (GMT+5:30),cars\nNorth,2027-03-05 07:00,5",
        "lot,Timestamp,Local time,cars\nNorth,2027-03-05 01:30,19:30,5",
        "lot,time,iso,cars\nNorth,2027-03-05 01:30,2027-03-05T01:30Z,5",
        "lot,Start time,End time,cars\nNorth,2027-03-04 19:30,2027-03-04 20:30,5",
        "lot,date,time,cars\nNorth,2027-03-04,19.5,5",
        "lot,time,cars\nNorth,Thu evening (7:30) 4 March 2027,5",
        "lot,date,time,period,cars\nNorth,2027-03-04,7:30,evening,5",
        "time,North free,North total,South free\n2027-03-04 19:30,7,12,",
        "lot,time,free,notes\nNorth,2027-03-04 19:30,95,\nNorth,2027-03-04 20:30,0,Closed for a match",
        "lot,time,max,free\nNorth,2027-03-04 19:30,12,7",
        "lot,time,metric,value\nNorth,2027-03-04 19:30,vacant,95",
        "lot,time,cars,is_open\nNorth,2027-03-04 19:30,5,true\nNorth,2027-03-04 20:30,0,false",
        "lot,time,cars\nNorth,2027-03-04 19:30:01,3\nNorth,2027-03-04 19:30:20,4\nNorth,2027-03-04 19:30:40,5",
        "time,North cars\n2027-03-04 19:30,5\nGesamt,5\nCampus total,5\n合计,5",
        "lot,time,cars\nNorth,2027-03-04 19:30,5\nNorth,Total,5\nNorth,Totaal,5",
    ],
)
def test_every_column_that_bears_on_a_reading_is_used(folder, text):
    assert read(folder(counts=text, campus=CHICAGO)) == [("North", "", "2027-03-04 19:30", 5)]


@pytest.mark.parametrize(
    ("header", "row", "named", "flags"),
    [
        ("time,logged,cars", "{day} 16:00,{day} 10:00,80", '"logged"', ["--column", "counts.time=logged"]),
        ("time,Plätze,free", "{day} 10:00,150,70", '"Plätze"', ["--column", "counts.capacity=Plätze"]),
        (
            "time,Betrieb,free",
            "{day} 10:00,ja,20\nNorth,{day} 11:00,nein,0",
            '"Betrieb"',
            ["--only", "counts.Betrieb=ja"],
        ),
        ("time,Plätze,free", "{day} 10:00,150,20", '"Plätze"', ["--column", "counts.capacity="]),
        (
            "time,state,cars",
            "{day} 10:00,1,80\nNorth,{day} 11:00,7,99",
            '"state"',
            ["--only", "counts.state=1"],
        ),
        (
            "time,half,cars",
            "{day} 10:00,E,50\nNorth,{day} 10:00,W,30",
            '"half"',
            ["--answer", "counts.repeats=add"],
        ),
        (
            "time,run,cars",
            "{day} 10:00,1,50\nNorth,{day} 10:00,2,80",
            '"run"',
            ["--answer", "counts.repeats=later"],
        ),
    ],
)
def test_a_doubtful_column_is_named_and_a_flag_settles_it(folder, learn, header, row, named, flags):
    rows = [f"North,{row.format(day=f'2027-03-0{day}')}" for day in range(1, 5)]
    path = folder(
        counts="\n".join([f"lot,{header}", *rows]),
        lots="lot,permit_types,spaces\nNorth,Staff,100",
        issued="lot,Staff\nNorth,100",
    )
    assert named in learn(path)
    assert staff_rates(learn(path, *flags), "day") == {0.8}


def test_harmless_columns_change_nothing(folder):
    text = (
        "lot,time,free,Min,Max stay,minutes,state,lot_id,event\nNorth,2027-03-04 10:00,30,12,2,15,IL,101,in"
    )
    more = "\nSouth,2027-03-04 10:00,30,12,2,15,IN,102,out"
    assert read(folder(counts=text + more)) == [
        ("North", "", "2027-03-04 10:00", 70),
        ("South", "", "2027-03-04 10:00", 170),
    ]
    flows = "lot,time,way,cars\nNorth,2027-03-04 10:00,in,30\nNorth,2027-03-04 11:00,out,9"
    assert 'only "in", "out" under "way"' in refusal(folder(counts=flows))


def test_names_and_dates_are_answered_by_flags(folder, learn):
    rows = [f"{lot},3/{day}/2027 10:00,80" for day in range(1, 5) for lot in ("P1", "P2")]
    path = folder(counts="\n".join(["lot,time,cars", *rows]), issued="lot,Staff\nNorth,100")
    refused = learn(path)
    assert refused.count("there is no lot called") == 1 and 'Likewise "P2"' in refused
    flags = ["--answer", "lot:P1=north", "--answer", "lot:p2=leave"]
    assert '"never" is no answer' in learn(path, *flags, "--answer", "counts.order=never")
    learnt = learn(path, *flags, "--answer", "counts.order=month")
    assert staff_rates(learnt, "day") == {0.8}


def test_the_hour_that_repeats_in_autumn_is_no_question(folder):
    def log(day):
        rows = [f"North,{day} 01:{minute:02},{cars}" for cars in (1, 2) for minute in range(0, 60, 5)]
        return folder(counts="\n".join(["lot,time,cars", *rows]))

    assert [row[3] for row in read(log("2027-11-07"))] == [2] * 12
    assert "24 rows give different figures" in refusal(log("2027-11-08"))


def test_sheets_of_one_workbook_do_not_overrule_each_other(folder):
    path, book = folder(), openpyxl.Workbook()
    for name, cars in ("Counts A", 80), ("Counts B", 15):
        sheet = book.create_sheet(name)
        for row in ["lot", "time", "cars"], *(["North", f"2027-03-0{day} 10:00", cars] for day in (1, 2, 3)):
            sheet.append(row)
    book.save(path / "z.xlsx")
    assert "a later sheet has other figures for the lots and times of 3 rows" in refusal(path)
    assert [row[3] for row in read(path, chosen=Chosen(answers=[("counts a.overlap", "later")]))] == [15] * 3


@pytest.mark.parametrize(("busy", "quiet", "is_warned"), [(3, 11, True), (11, 3, False)])
def test_a_campus_that_is_busiest_at_night_gets_a_warning(folder, busy, quiet, is_warned):
    path = folder(counts=f"lot,time,cars\nNorth,2027-03-15 {busy:02}:00,90\nNorth,2027-03-15 {quiet:02}:00,9")
    assert ("busiest at 03:00" in " ".join(read_counted_campus(path).warnings)) == is_warned


def _spoilt(rng, rows):
    """The added column's heading, and the log with it. Each row is a dict by heading."""
    pick = rng.choice
    kind = pick(["kinds", "kinds", "status", "minute", "half", "clock", "zone", "capacity"])
    if kind == "kinds":
        heading = pick(["measure", "Source", "Kanal", "feed", "Sensor group"])
        values = pick([("parked", "entered"), ("A", "B"), ("1", "2"), ("actual", "forecast")])
        extra = [row | {heading: values[1], "free": row["free"] + rng.randint(1, 9)} for row in rows]
        return heading, [row | {heading: values[0]} for row in rows] + extra
    if kind == "status":
        heading, good, bad = pick(
            [
                ("Status", "OK", "Offline"),
                ("state", "1", "4"),
                ("open", "yes", "no"),
                ("Remark", "", "closed"),
            ]
        )
        extra = [row | {heading: bad, "time": "23:00", "free": 0} for row in rows]
        return heading, [row | {heading: good} for row in rows] + extra
    if kind == "capacity":
        heading = pick(["total", "Max", "Size", "Places", "Stellplätze"])
        return heading, [row | {heading: row["spaces"] + 50, "free": row["free"] + 50} for row in rows]
    heading = pick(
        {
            "minute": ["minute", "Min", "MM", "Quarter"],
            "half": ["AM/PM", "Meridiem", "half"],
            "clock": ["Local time", "Campus clock", "Measured", "Zeit"],
            "zone": ["offset", "TZ", "Time zone", "utc_offset"],
        }[kind]
    )
    for row in rows:
        hour, minute = map(int, row["time"].split(":"))
        row["time"], row[heading] = {
            "minute": (hour, minute),
            "half": (f"{(hour - 1) % 12 + 1}:{minute:02}", "AM" if hour < 12 else "PM"),
            "clock": (f"{hour + 3}:{minute:02}", row["time"]),
            "zone": (f"{hour + 1}:{minute:02}", pick(["-05:00", "-5", "UTC-5", "America/New_York"])),
        }[kind]
    return heading, rows


@pytest.mark.seeds(200)
def test_an_added_column_gives_the_clean_result_or_a_question_that_names_it(folder, seed):
    rng, spaces = random.Random(seed), {"North": 100, "South": 200}
    times = [
        f"{hour}:{minute:02}" for hour in rng.sample(range(7, 20), rng.randint(2, 5)) for minute in (0, 30)
    ]
    rows = [
        {
            "lot": lot,
            "date": f"2027-02-{day:02}",
            "time": time,
            "free": rng.randint(5, 90),
            "spaces": spaces[lot],
        }
        for day in range(1, rng.randint(3, 20))
        for lot in spaces
        for time in times
    ]
    clean = sorted(
        (row["lot"], "", f"{row['date']} {row['time']:0>5}", row["spaces"] - row["free"]) for row in rows
    )
    heading, rows = _spoilt(rng, rows)
    headings = ["lot", "date", "time", "free"]
    headings.insert(rng.randint(0, 4), heading)
    if rng.random() < 0.5:
        rng.shuffle(rows)
    lines = [headings, *([str(row[each]) for each in headings] for row in rows)]
    try:
        found = read_counted_campus(folder(counts="\n".join(map(",".join, lines)), campus=CHICAGO))
    except TableError as error:
        assert f'"{heading}"' in str(error)
        assert {each.code for each in error.problems} <= {
            "conflicting_values",
            "rows_of_several_kinds",
            "ambiguous_column",
        }
    else:
        assert sorted(readings_of(found.series)) == clean


def days(header, *rows):
    return "\n".join([header, *(row.replace("@", f"2027-03-0{day}") for day in (1, 2, 3, 4) for row in rows)])


def first_reading(path, *answers, **more):
    return read(path, chosen=Chosen(answers=[each.split("=") for each in answers], **more))[0][2:]


@pytest.mark.parametrize(
    ("header", "row", "named"),
    [
        ("time,zone,cars", "@ 08:00,Pacific,80", "Pacific"),
        ("time,clock,cars", "@ 08:00,PST,80", "PST"),
        ("time,Zeitzone,cars", "@ 08:00,Pacific Standard Time,80", "Pacific Standard Time"),
        ("Time (Pacific),cars", "@ 08:00,80", "Pacific"),
        ("time,cars", "@ 08:00 PST,80", "PST"),
    ],
)
def test_a_zone_by_name_is_asked_about_unless_it_is_the_campuss(folder, header, row, named):
    log = days(f"lot,{header}", f"North,{row}")
    path = folder(counts=log, campus=CHICAGO)
    assert f'its times are in "{named}"' in refusal(path)
    assert first_reading(path, "counts.zone pt=America/Los_Angeles") == ("2027-03-01 10:00", 80)
    assert first_reading(path, "counts.zone pt=America/Chicago") == ("2027-03-01 08:00", 80)
    assert first_reading(folder(campus="time_zone\nAmerica/Vancouver")) == ("2027-03-01 08:00", 80)
    assert first_reading(folder(campus="name\nWestville")) == ("2027-03-01 08:00", 80)


def test_a_unix_time_is_compared_with_the_other_clock(folder):
    def log(clock, first=1803916800):  # 1 March 2027, 16:00 UTC
        rows = (f"North,2027-03-0{1 + day} {clock},{first + 86400 * day},80" for day in range(4))
        return folder(counts="\n".join(["lot,time,ref,cars", *rows]), campus=CHICAGO)

    assert first_reading(log("10:00")) == first_reading(log("10:00", 1000012345)) == ("2027-03-01 10:00", 80)
    log("16:00")
    assert "its times are in UTC" in " ".join(read_counted_campus(folder(campus="name\nWestville")).warnings)
    for clock in "16:00", "08:00":
        assert '"time" and "ref" give different times' in refusal(log(clock))
        assert first_reading(log(clock), columns=[ColumnChoice("counts", "time", "ref")]) == (
            "2027-03-01 10:00",
            80,
        )


@pytest.mark.parametrize("earlier", [900, 12_000])  # the longer is not held whole
def test_columns_are_judged_all_through_a_log(folder, earlier):
    def log(header, early, late):
        start, hour = datetime(2027, 1, 4), timedelta(hours=1)
        times = (start + timedelta(minutes=30 * at) for at in range(earlier * 4 // 3))
        rows = (
            f"North,{time},{(early if at < earlier else late).format(time=time, later=time + hour)}"
            for at, time in enumerate(times)
        )
        return folder(counts="\n".join([f"lot,time,{header}", *rows]))

    assert read(log("free,total", "70,", "70,150"))[-1][3] == 80
    assert '"logged"' in refusal(log("cars,logged", "5,{time:%H:%M}", "5,{later:%H:%M}"))


@pytest.mark.parametrize(
    "text",
    [
        days("lot,time,free,total", "North,@ 10:00,70.0,1.5E+02"),
        days("lot,time,free,total", 'North,@ 10:00,"1,070","1,150"'),
        days(
            "Parking;Horodatage;Places libres;Places totales;État",
            "North;@ 09:00;0;150;FERMÉ",
            "North;@ 10:00;70;150;OUVERT",
        ),
        days("lot,time,free,Toestand", "North,@ 09:00,0,storing", "North,@ 10:00,20,open"),
        days("lot,time,occupied,unit", "South,@ 10:00,40,%"),
        days("All times are UTC\nlot,time,cars", "North,@ 16:00,80"),
        days("lot,date,time,时段,cars", "North,@,10:00,上午,80", "North,@,7:00,下午,20"),
        "lot,epoch,cars\nNorth,1803916800,80",
    ],
)
def test_other_logs_of_the_same_kinds_are_read(folder, text):
    assert first_reading(folder(counts=text, campus=CHICAGO)) == ("2027-03-01 10:00", 80)


@pytest.mark.parametrize(
    ("heading", "wanted", "other"),
    [
        ("Messgröße", "belegt", "10:01,5,Einfahrten"),
        ("Vehicle class", "car", "10:05,7,bicycle"),
        ("sensor", "1", "10:00:04,30,2"),
        ("kind", "actual", "12:00,99,forecast"),
        ("is_forecast", "false", "12:00,99,true"),
        ("field", "occupied", "00:00,100,capacity"),
    ],
)
def test_rows_of_another_kind_are_asked_about_though_their_times_differ(folder, heading, wanted, other):
    path = folder(counts=days(f"lot,time,cars,{heading}", f"North,@ 10:00,80,{wanted}", f"North,@ {other}"))
    assert f'"{heading}"' in refusal(path)
    assert [row[3] for row in read(path, chosen=Chosen(only=[RowChoice("counts", heading, wanted)]))] == [
        80
    ] * 4


@pytest.mark.parametrize(
    "text",
    [
        days("lot,time,cars,by", "North,@ 10:00,80,Ann", "North,@ 10:05,77,Bo"),
        days("lot,time,occupied,event", "North,@ 10:00,2,entry", "North,@ 10:03,1,exit"),
        days("lot,zone,time,cars", "North,Eastern,@ 10:00,80", "South,Mountain,@ 10:00,7"),
        days("lot,zone,time,cars", "North,Central,@ 10:00,80"),
        days("lot,time,tz,cars", "North,@ 10:00,(UTC-06:00) Central Time (US & Canada),80"),
        days("lot,time,cars,offset", "North,@ 10:00,80,0", "North,@ 12:00,80,3"),
        days("Eastern State University count times\nlot,time,cars", "North,@ 10:00,80"),
        days("lot,time,cars,full at", "North,@ 10:00,8,", "North,@ 11:00,9,", "North,@ 13:00,99,9:15"),
        "lot,time,cars,utc\n" + "\n".join(f"North,3/{n}/2027 10:00,8,3/{n}/2027 16:00" for n in range(1, 14)),
    ],
)
def test_what_only_looks_like_a_zone_clock_or_kind_changes_nothing(folder, text):
    assert first_reading(folder(counts=text, campus=CHICAGO))[0] == "2027-03-01 10:00"


def test_a_day_without_a_time_is_not_moved_by_its_zone(folder):
    path = folder(counts=days("lot,Date (UTC),cars", "North,@,80"), campus=CHICAGO)
    assert first_reading(path) == ("2027-03-01 12:00", 80)


def test_a_short_file_in_which_every_row_repeats_is_no_handful(folder):
    rows = [f"{lot},2027-03-01 10:00,{cars}" for cars in (80, 5) for lot in ("North", "South")]
    assert "4 rows give different figures" in refusal(folder(counts="\n".join(["lot,time,cars", *rows])))
