"""Counts and permits out, as the command reads them. Expected times and cars are worked out by hand."""

from datetime import date, datetime, time

import openpyxl
import pytest

from allocation.counts.readings import Issued
from allocation.tables import load
from allocation.tables.counts import cells
from allocation.tables.counts.load import read_counted_campus
from allocation.tables.detect.layout import guess_layouts
from allocation.tables.formats import files
from allocation.tables.load import read_campus
from allocation.tables.problems import TableError
from tests.campuses import readings_of, westville

TABLES = {
    "permit_types": "permit_type,kind,show_up\nStaff,shared,0.7\nStudent,shared,0.5",
    "lots": "lot,permit_types,spaces\nNorth,Staff,60\nNorth,Student,40\nSouth,Staff;Student,200",
}
PLANNED = {"buildings": "building,Staff,Student\nArts,9,9", "distances": "building,North,South\nArts,10,20"}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.delenv("PARKING_TIME_ZONE", raising=False)

    def write(**tables):
        for name, text in (TABLES | tables).items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        return tmp_path

    return write


def read(path, **options):
    return readings_of(read_counted_campus(path, **options).series)


def refusal(path):
    with pytest.raises(TableError) as caught:
        read_counted_campus(path)
    return str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "lot,time,cars\nNorth,2027-03-15 08:00,30\nSouth,2027-03-15 14:00,150",
        "Garage;Date;Time;Free spaces\nnorth;15.03.2027;8;70\nSouth Garage;;1400;50",
        "lot,time,percent_full\nNorth,2027-03-15 08:00,30\nSouth,2027-03-15 14:00,75%",
        "lot,time,% full\nNorth,2027-03-15 08:00,0.3\nSouth,2027-03-15 14:00,0.75",
        "lot,time,% available\nNorth,2027-03-15 08:00,70\nSouth,2027-03-15 14:00,25",
        "lot,time,capacity,free\nNorth,2027-03-15 08:00,90,60\nSouth,2027-03-15 14:00,,50",
        "When,North (free),South cars\n3/15/2027 8:00 AM,70,\n3/15/2027 2:00 PM,-,150",
        "Cars parked\n\nDate,Time,North,South,Total\n15 March 2027,8am,30,,30\n15 March 2027,2pm,,150,150",
        "Free spaces\nLot,2027-03-15 08:00,2027-03-15 14:00\nNorth,70,\nSouth,,50\nTotal,70,50",
        '"Cars on March 15, 2027"\nLot,8,2\nNorth,30,\nSouth,,150',
        "Lot,Date,Hour,Cars\nNorth,2027-03-15,8,30\nSouth,2027-03-15,2,150",
        "Cars\nLot,Date,8:00,14:00\nNorth,2027-03-15,30,\nSouth,2027-03-15,,150",
        "Cars\nLot,15 Mar 2027,\n,8 AM,2 PM\nNorth,30,\nSouth,,150",
        "Cars in spring 2027\nLot,Mon 3/15 8am,Mon 3/15 2pm\nNorth,30,\nSouth,,150",
    ],
)
def test_every_layout_gives_the_same_cars(folder, text):
    assert read(folder(counts=text)) == [
        ("North", "", "2027-03-15 08:00", 30),
        ("South", "", "2027-03-15 14:00", 150),
    ]


@pytest.mark.parametrize(
    "written",
    [
        *(
            "2027-03-15T14:30:59",
            "2027/3/15 14:30",
            "3/15/27 2:30 PM",
            "15/03/2027 14.30",
            "15-Mar-2027 2:30p.m.",
        ),
        *(
            "Monday, March 15th, 2027 at 2:30pm",
            "Mon Mar 15 14:30:00 2027",
            "2:30 PM 3/15/2027",
            "15.3.2027 14h30",
        ),
        *("46461.6041667", "202703151430", "20270315T143000", "3/15/2027 2:30 PM CDT"),
        *(
            "2027-03-15T19:30:00Z",
            "2027-03-15 19:30 UTC",
            "2027-03-15T20:30:00.123+01:00",
            "2027-03-15 14:30-0500",
        ),
        *("1805139000", "1805139000000"),
    ],
)
def test_a_time_as_people_write_it(folder, written):
    path = folder(counts=f'lot,time,cars\nNorth,"{written}",5', campus="time_zone\nAmerica/Chicago")
    assert read(path) == [("North", "", "2027-03-15 14:30", 5)]


def test_utc_follows_summer_time_and_the_installations_zone(folder, monkeypatch):
    path = folder(counts="lot,Time (UTC),cars\nNorth,2027-03-14 07:30,1\nNorth,2027-03-14 08:30,2")
    assert "the campus has no time zone" in " ".join(read_counted_campus(path).warnings)
    monkeypatch.setenv("PARKING_TIME_ZONE", "America/Chicago")
    assert [row[2] for row in read(path)] == ["2027-03-14 01:30", "2027-03-14 03:30"]
    assert read(path, time_zone="Asia/Kathmandu")[0][2] == "2027-03-14 13:15"


def test_excels_own_dates_times_and_percentages(folder):
    path, book = folder(), openpyxl.Workbook()
    for row in ["Lot", "Date", "Time", "Percent full"], ["North", datetime(2027, 3, 4), time(14, 30), 0.45]:
        book.active.append(row)
    book.active["D2"].number_format = "0%"
    book.save(path / "survey.xlsx")
    assert read(path) == [("North", "", "2027-03-04 14:30", 45)]


def test_a_survey_without_dates_is_kept_in_a_week_of_its_own(folder):
    path = folder(counts="Free spaces\nLot,Mon-8,Mon-12,Mon-2,Tue-8,Mon-8\nNorth,90,FULL,20,80,70")
    assert [row[2:] for row in read(path)] == [
        ("1970-01-05 08:00", 10),
        ("1970-01-05 12:00", "full"),
        ("1970-01-05 14:00", 80),
        ("1970-01-06 08:00", 20),
        ("1970-01-12 08:00", 30),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "lot,time,permit_type,free\nNorth,2027-03-15 08:00,staff,10\nNorth,2027-03-15 08:00,Students,15",
        "lot,time,Staff cars,Student cars\nNorth,2027-03-15 08:00,50,25",
    ],
)
def test_a_types_counts_are_out_of_its_own_spaces(folder, text):
    series = read_counted_campus(folder(counts=text)).series
    assert [(s.permit_type, *s.cars, *s.spaces) for s in series] == [("Staff", 50, 60), ("Student", 25, 40)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lot,time,cars\nNorth,3/4/2027 8:00,1\nNorth,3/5/2027 8:00,1", "the day or the month first"),
        ("lot,time,cars\nNorth,13/4/2027 8:00,1\nNorth,4/14/2027 8:00,1", "the day or the month first"),
        ("lot,time,count\nNorth,2027-03-04 8:00,1", 'call the column "cars", "free" or "percent_full"'),
        ("lot,time,spaces\nNorth,2027-03-04 8:00,1", "cars or free spaces"),
        ("lot,time,occupancy\nNorth,2027-03-04 8:00,80", "cars or free spaces"),
        ("time,North,South\n2027-03-04 8:00,1,2", "add a title row"),
        (
            "lot,time,cars\nNroth,2027-03-04 8:00,1",
            'row 2: there is no lot called "Nroth"; did you mean "North"?',
        ),
        ("lot,time,cars\nNorth,8:00,1", "on which day"),
        ("lot,time,cars\nNorth,15 March 8:00,1", "has no year"),
        ("lot,time,cars\nNorth,soon,1", 'row 2, column "time", value "soon"'),
        ("lot,date,time,cars\nNorth,2027-03-04,later,1", 'row 2, column "time", value "later"'),
        ("lot,time\nNorth,2027-03-04 8:00", "no column of counts"),
    ],
)
def test_what_a_file_leaves_open_is_refused_with_the_fix(folder, text, words):
    assert words in refusal(folder(counts=text))


def test_one_row_decides_the_order_of_day_and_month(folder):
    path = folder(counts="lot,time,cars\nNorth,3/4/2027 8:00,1\nNorth,13/4/2027 8:00,2")
    assert [row[2] for row in read(path)] == ["2027-04-03 08:00", "2027-04-13 08:00"]


@pytest.mark.parametrize("good", [20, 12_000])  # the longer is read as a stream
def test_dirty_rows_are_set_aside_with_their_places(folder, good):
    dirt = [
        *("North,2027-02-30 08:00,5", "North,2027-03-01 08:00,ERR", ",2027-03-01 09:00,5"),
        *("North,2027-03-01 10:00,1,047", 'North,"2027-03-01 1', "North,2027-03-01 12:00,-3"),
    ]
    rows = [f"South,2027-04-{1 + n // 1440:02} {n % 1440 // 60}:{n % 60:02},{n % 7}" for n in range(good)]
    found = read_counted_campus(folder(counts="\n".join(["lot,time,cars", *rows, *dirt])))
    assert {s.lot: len(s.cars) for s in found.series} == {"South": good, "North": 1}
    warnings = "\n".join(found.warnings)
    assert all(f"1 reading set aside as unreadable: row {good + n}." in warnings for n in range(2, 6))
    assert f'row {good + 2}, column "time", value "2027-02-30 08:00"' in warnings
    assert f'row {good + 3}, column "cars", value "ERR"' in warnings


def test_a_garbled_line_spoils_only_itself(folder):
    path = folder()
    (path / "counts.csv").write_bytes(
        b"lot,time,cars\nNorth,2027-03-04 8:00,1\nNorth,20\0\0,2\nNorth,2027-03-04 9:00,3"
    )
    assert [row[3] for row in read(path)] == [1, 3]
    assert "unreadable: row 3." in " ".join(read_counted_campus(path).warnings)


def test_a_stray_table_of_dates_and_amounts_is_still_skipped(folder):
    path = folder(
        counts="lot,time,cars\nNorth,2027-03-04 8:00,1",
        takings="date,amount\n2027-03-04,250",
        fines="date,lot,fine\n2027-03-04,North,25\n2027-03-05,North,25",
    )
    assert [text.partition(":")[0] for text in read_counted_campus(path).warnings] == [
        "fines.csv",
        "takings.csv",
    ]


@pytest.mark.parametrize(("encoding", "end"), [("utf-16", "\r\n"), ("cp1252", "\r")])
def test_a_long_log_is_streamed_in_any_encoding(encoding, end):
    text = end.join(["lot;time;cars", *["Café;2027-03-04 08:00;1"] * 12_000])
    [sheet] = files.read_sheets("gate.csv", text.encode(encoding))
    rows = list(sheet.all_rows())
    assert len(sheet.rows) < len(rows) == 12_001
    assert rows[-1] == ["Café", "2027-03-04 08:00", "1"]


def test_a_workbook_with_a_sheet_for_each_day(tmp_path):
    book = openpyxl.Workbook()
    days = {
        "counts": "Cars on 2027-03-15\nLot,8am\nNorth,5",
        "Tuesday": "Free spaces\nLot,8am,2pm\nNorth,10,20",
    }
    for name, text in (TABLES | PLANNED | days).items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(path := tmp_path / "campus.xlsx")
    assert [row[2:] for row in read(path)] == [
        ("1970-01-06 08:00", 90),
        ("1970-01-06 14:00", 80),
        ("2027-03-15 08:00", 5),
    ]
    assert "counts" not in [sheet.name for sheet in load.read_path(path, None)[1]]
    reasons = [each.partition(": ")[2] for each in read_campus(path).warnings]
    assert reasons == ["skipped; it holds lot counts, which only learn reads."] * 2


def test_too_many_readings_are_refused_with_the_limit(folder, monkeypatch):
    monkeypatch.setattr(cells, "MAX_READINGS", 1)
    path = folder(counts="lot,time,cars\nNorth,2027-03-04 8:00,1\nNorth,2027-03-04 9:00,1")
    assert "4,000,000 readings. Split the file by dates" in refusal(path)


@pytest.mark.parametrize(
    ("name", "text", "table"),
    [
        (
            "export",
            "Lot,Capacity,Occupied,Last updated\nA,50,40,2027-03-04 8:00\nB,60,9,2027-03-05 8:00",
            "lots",
        ),
        (
            "export",
            "Lot,Permits,Spaces,Free,Date\nA,Reserved,5,4,2027-03-04\nA,Unreserved,6,1,2027-03-05",
            "lots",
        ),
        ("export", "Lot,Spaces,FR,SO,JR\nA,50,10,20,20", "lots"),
        ("lot counts", "Lot,Spaces,Date\nA,50,2027-03-04\nB,60,2027-03-04", "lots"),
        ("walks", "Lot,1,2,3\nLot 1,100,200,300", "distances"),
        ("export", "Lot,Capacity,2025,2026\nA,50,40,45", "lots"),
        ("lot counts", "Lot,Reserved,Unreserved\nA,5,40", "lots"),
        ("car parks", "Name,Spaces,Mon,Tue\nA,50,1,1", "lots"),
        ("counts", "Building,Reserved,Unreserved\nArts,5,40", "buildings"),
        ("issued", "id,building,permit_type,lot\n1,Building 1,Reserved,Lot 1", "people"),
        ("Permits issued", "Lot,Reserved,Unreserved\nLot 1,5,40", "issued"),
        ("export", "Lot,Capacity,Occupied,Date\nA,50,40,2027-03-04 8:00\nA,50,9,2027-03-04 9:00", "counts"),
    ],
)
def test_other_tables_are_not_taken_for_counts(name, text, table):
    assert guess_layouts(files.read_sheets(f"{name}.csv", text.encode()), westville())[0].table == table


def test_allocate_takes_permits_out_and_reads_no_long_counts(folder, monkeypatch):
    path = folder(**PLANNED, issued="lot,Staff\nNorth,70", counts="lot,time,cars\nNowhere,never,1")
    assert read_campus(path).warnings == ["counts.csv: skipped; it holds lot counts, which only learn reads."]
    folder(counts="lot,time,cars\n" + "North,2027-03-04 08:00,1\n" * 20_000)
    opened = []
    monkeypatch.setattr(
        load, "read_sheets", lambda *given: opened.append(given[0]) or files.read_sheets(*given)
    )
    assert read_campus(path).warnings == ["counts.csv: skipped; it holds lot counts, which only learn reads."]
    assert "lots.csv" in opened and "counts.csv" not in opened


def test_a_holder_of_a_fallback_is_counted_under_the_type_that_they_hold(folder):
    people = (
        "id,building,permit_type,current_lot,current_type\n1,Arts,Staff,North,\n2,Arts,Staff,South,Student"
    )
    path = folder(**PLANNED, people=people, counts="lot,time,cars\nNorth,2027-03-04 8:00,1")
    assert read_counted_campus(path).issued == [
        Issued(None, {("North", "Staff"): 1, ("South", "Student"): 1})
    ]


def test_permits_out_come_from_their_table_or_from_people(folder):
    people = "id,building,permit_type,current_lot\n1,Arts,Staff,North\n2,Arts,Staff,North\n3,Arts,Student,"
    path = folder(**PLANNED, people=people, counts="lot,time,cars\nNorth,2027-03-04 8:00,1")
    assert read_counted_campus(path).issued == [Issued(None, {("North", "Staff"): 2})]
    folder(issued="Lot,Staff,Students,From\nNorth,70,,\nSouth,5,300,\nNorth,80,10,15/1/2027\nTotal,155,310,")
    south = {("South", "Staff"): 5, ("South", "Student"): 300}
    assert read_counted_campus(path).issued == [
        Issued(None, south | {("North", "Staff"): 70}),
        Issued(date(2027, 1, 15), south | {("North", "Staff"): 80, ("North", "Student"): 10}),
    ]
    problems = refusal(folder(issued="lot,Staff,from\nNorth,-1,\nWest,1,\nSouth,1,1/2/2027"))
    assert all(
        words in problems for words in ("negative", 'no lot called "West"', "2 January 2027 or 1 February")
    )
