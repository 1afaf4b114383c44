"""One message for each cause, and a flag for every question."""

import json
from contextlib import suppress

import pytest

from allocation.management import allocating
from allocation.tables.counts.load import read_counted_campus
from allocation.tables.detect.ambiguities import Chosen, ColumnChoice
from allocation.tables.flags import scripted
from allocation.tables.load import read_campus
from allocation.tables.problems import TableError, by_cause
from tests.tables.helpers import SMALL, merged, problems_of, sheets_of, small, xlsx


@pytest.fixture
def folder(tmp_path):
    def written(**changes):
        for name, text in (SMALL | changes).items():
            if text:
                (tmp_path / f"{name}.csv").write_text(text)
        return tmp_path

    return written


def answers(*texts):
    return Chosen(answers=[tuple(text.split("=")) for text in texts])


def people(*buildings):
    return "\n".join(["id,building,permit_type", *(f"p{n},{each},Staff" for n, each in enumerate(buildings))])


def test_a_cause_is_told_once_with_all_its_rows_and_hides_no_other():
    rows = [f"L{n},{('many', 'lots', 'some', 'few')[n % 4]}" for n in range(350)]
    many, negative = by_cause(problems_of(merged, sheets_of(lots="\n".join(["lot,spaces", *rows, "Z,-1"]))))
    assert many.startswith('lots, row 2, column "spaces", value "many": this is not a number')
    assert many.endswith('350 rows, such as row 2 ("many"); row 3 ("lots"); row 4 ("some").')
    assert negative.startswith("lots, row 352")


def test_unknown_names_are_one_cause_and_every_row_counts(folder, capsys):
    with pytest.raises(SystemExit):
        allocating.main([str(folder(people=people(*["Art"] * 200, "Law", "Gym")))])
    [line] = capsys.readouterr().err.splitlines()
    assert '201 rows, such as row 2 ("Art", perhaps "Arts"); row 203 ("Gym").' in line
    assert '--answer "building:art=Arts" (or add, leave)' in line


def test_warnings_of_one_cause_are_one():
    notes = "".join(f"\nNote: {word}" for word in ("one", "two", "three", "four"))
    [warning] = small(lots=SMALL["lots"] + notes).warnings
    assert '4 rows, such as row 5 ("Note: one"); row 6 ("Note: two"); row 7 ("Note: three").' in warning


def test_names_statuses_and_faulty_rows_are_answered(folder):
    rows = (
        "id,building,permit_type,status\n1,Art,Staff,\n2,Gym,Staff,\n3,Law,Staff,Gone\n4,Law,,\n5,Law,Staff,"
    )
    given = answers("building:Art=arts", "other-buildings=leave", "status:gone=ended", "faulty-rows=leave")
    read = read_campus(folder(people=rows), chosen=given)
    assert [(each.id, each.building) for each in read.campus.people] == [("1", "Arts"), ("5", "Law")]
    assert 'people, row 3: left out; there is no building called "Gym".' in read.warnings


def test_a_refusal_gives_the_flag_that_settles_it(folder):
    path = folder(distances="building,lot,Walk (min)\nArts,North,1\nArts,South,2\nLaw,North,3\nLaw,South,4")
    [problem] = problems_of(read_campus, path)
    assert '--answer "distances.times in minutes=minutes"' in problem.message
    read = read_campus(path, chosen=answers("distances.times in minutes=minutes", "lots.parts=join"))
    assert read.campus.distances.tolist() == [[80, 160], [240, 320]]
    assert read.warnings[-1].startswith('--answer: no question "lots.parts" came up. These did: "distances.')
    [problem] = problems_of(read_campus, path, chosen=answers("distances.times in minutes=hours"))
    assert problem.code == "unknown_value"


def test_the_questions_of_counts_are_answered_too(folder):
    path = folder(counts="lot,time,cars\nSouth,1/2/2027 10:00,5")
    [problem] = problems_of(read_counted_campus, path)
    key = problem.message.partition('--answer "')[2].partition("=")[0]
    day_first, month_first = (
        read_counted_campus(path, chosen=answers(f"{key}={way}")).series[0].minutes[0]
        for way in ("day", "month")
    )
    assert day_first - month_first == 30 * 24 * 60  # 1 February and 2 January


def test_a_missing_table_comes_with_the_files_that_were_passed_over(folder):
    path = folder(tally="wann,wieviele\nfrueh,viele")
    (path / "scan.pdf").write_text("")
    [problem] = problems_of(read_counted_campus, path)
    assert (
        'tally.csv: skipped; it was not read as any of the tables. Its headings are "wann"' in problem.message
    )
    assert '"scan.pdf"' in problem.message


def test_counts_are_answered_for_the_table_or_for_one_sheet(folder):
    log = "lot,time,count\nSouth,2027-03-0{} 10:00,10"
    path = folder(**{"gate log": log.format(1), "sensor log": log.format(2)})
    flags = [problem.message.partition("--answer ")[2] for problem in problems_of(read_counted_campus, path)]
    assert [flag.partition("=")[0] for flag in flags] == ['"gate log.measure', '"sensor log.measure']
    assert len(problems_of(read_counted_campus, path, chosen=answers("gate log.measure=cars"))) == 1
    for own, cars in ((), [80, 80]), (["Sensor log.measure=cars"], [80, 10]):
        [series] = read_counted_campus(path, chosen=answers("counts.measure=free", *own)).series
        assert series.cars.tolist() == cars


@pytest.mark.parametrize(
    ("lots", "flags"),
    [
        ("lot,permit_types,spaces\nOld,Staff,1\n" + SMALL["lots"], ["--header", "lots=3"]),
        (
            "5,North,Dean\n40,North,Staff\n90,South,Staff;Student",
            [
                "--header=lots.csv=0",
                *(f"--column=lots.{each}" for each in ("spaces=A", "lot=b", "permit_types=C")),
            ],
        ),
    ],
)
def test_a_flag_picks_the_header_row_and_columns_without_one(folder, capsys, lots, flags):
    allocating.main([str(folder(lots=lots)), "--json", *flags])
    assert [each["spaces"] for each in json.loads(capsys.readouterr().out)["sections"]] == [5, 40, 90]
    [problem] = problems_of(read_campus, folder(), chosen=Chosen(headers=[("lost", 2)]))
    assert problem.message.startswith('--header: there is no sheet called "lost"')


def test_a_plan_names_the_counts_that_it_passes_over(folder, tmp_path):
    log = "lot,time,cars\n" + "South,2027-03-01 10:00,10\n"
    why = "skipped; it holds lot counts, which only learn reads."
    for text in log, log + log[14:] * 12_000:
        assert read_campus(folder(counts=text)).warnings == [f"counts.csv: {why}"]
    sheets = {
        name: [row.split(",") for row in text.split("\n")] for name, text in (SMALL | {"counts": log}).items()
    }
    (book := tmp_path / "all.xlsx").write_bytes(xlsx(**sheets))
    assert read_campus(book).warnings == [f'all.xlsx, sheet "counts": {why}']


def test_a_log_with_no_header_is_read_by_flags(folder):
    path = folder(counts="7,South,2027-03-01 10:00\n9,South,2027-03-01 11:00")
    columns = [ColumnChoice("counts", *each) for each in (("cars", "A"), ("lot", "B"), ("time", "C"))]
    chosen = Chosen(columns, [("counts", "counts")], headers=[("counts", 0)])
    assert read_counted_campus(path, chosen=chosen).series[0].cars.tolist() == [7, 9]
    [problem] = problems_of(read_counted_campus, path, chosen=chosen._replace(headers=[("counts", 3)]))
    assert problem.message == "--header: counts.csv has no row 3."


@pytest.mark.parametrize(
    ("changes", "flag"),
    [
        ({"people": "id,permit_type,Rank\n1,Staff,1/2/2020\n2,Staff,3/4/2020"}, "people.order"),
        ({"lots": "Lot,Staff\nCampus,130\nNorth,40\nSouth,90"}, "lots.total campus"),
    ],
)
def test_no_flag_depends_on_where_a_row_or_column_stands(changes, flag):
    asking = scripted([])
    with suppress(TableError):
        merged(sheets_of(permit_types=SMALL["permit_types"], **changes), asking=asking)
    assert flag in asking.questions
