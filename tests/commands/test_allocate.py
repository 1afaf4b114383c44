import csv
import json
import os
import pty
import shutil
import subprocess

import pytest
from django.core.management import CommandError, call_command

from tests.campuses import MIXED, WESTVILLE, people_csv, westville, with_people
from tests.processes import COMMAND, clean_environment


@pytest.fixture
def allocate(capsys):
    def run(*arguments):
        call_command("allocate", *map(str, arguments))
        output = capsys.readouterr().out
        return json.loads(output) if "--json" in arguments else output

    return run


def in_a_process(*arguments, **variables):
    command = [*COMMAND, "allocate", *map(str, arguments)]
    return subprocess.run(
        command, env=clean_environment(**variables), capture_output=True, text=True, timeout=120
    )


@pytest.mark.slow
def test_json_follows_the_contract_and_needs_no_database(tmp_path):
    result = in_a_process(
        WESTVILLE,
        "--method",
        "published",
        "--json",
        PARKING_DATA_DIR=str(tmp_path / "data"),
        DATABASE_URL="wrong",
    )
    assert (result.returncode, result.stderr, list(tmp_path.iterdir())) == (0, "", [])
    plan = json.loads(result.stdout)
    assert [plan[key] for key in ("method", "total_walk", "placed", "waiting")] == [
        "published",
        229160,
        1290,
        0,
    ]
    section = {"lot": "Lot 1", "permit_types": ["Unreserved"], "spaces": 161, "limit": 218, "permits": 218}
    assert plan["sections"][1].items() >= (section | {"risk": 0.092849}).items()
    assert all(plan["sections"][row["section"]]["lot"] == row["lot"] for row in plan["assignments"])
    assert plan["without_reserved"]["total_walk"] == 210395
    assert set(plan["without_reserved"]["assignments"][0]) == {"building", "permit_type", "lot", "users"}
    assert (plan["waitlist"], plan["warnings"], "people" in plan) == ([], [], False)


def test_the_summary_is_readable(allocate):
    text = " ".join(allocate(WESTVILLE, "--method", "published").split())
    for words in "Psi = 1.535", "229,160 m", "210,395 m", "Lot 6 372 491":
        assert words in text


def test_the_printed_distance_gives_the_other_totals(allocate, tmp_path):
    distances = shutil.copytree(WESTVILLE, tmp_path / "w") / "distances.csv"
    distances.write_text(distances.read_text().replace("Building 1,225", "Building 1,255"))
    plan = allocate(tmp_path / "w", "--method", "published", "--json")
    assert (plan["total_walk"], plan["without_reserved"]["total_walk"]) == (232925, 214655)


@pytest.mark.slow
def test_a_report_workbook_can_be_planned_again(allocate, tmp_path):
    first = allocate(MIXED, "--json", "--unit", "ft", "--output", tmp_path / "report.xlsx")
    second = allocate(tmp_path / "report.xlsx", "--json")
    assert second | {"warnings": []} == first | {"warnings": []}


@pytest.mark.slow
def test_the_csv_accounts_for_everybody(allocate, tmp_path):
    allocate(MIXED, "--output", tmp_path / "report.CSV")
    with (tmp_path / "report.CSV").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert sum(int(row["users"]) for row in rows) == 547
    assert sum(int(row["users"]) for row in rows if row["lot"]) == 528


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "cannot be opened"),
        ([MIXED, "--method", "published"], "equal-risk"),
        ([MIXED, "--output", MIXED / "lots.csv"], "would overwrite the input"),
    ],
)
@pytest.mark.slow
def test_bad_input_exits_2_without_a_traceback(arguments, message):
    result = in_a_process(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert "Traceback" not in result.stderr


def test_a_table_under_any_name_is_not_overwritten_but_an_earlier_report_is(allocate, tmp_path, capsys):
    folder = shutil.copytree(WESTVILLE, tmp_path / "w")
    lots = (folder / "lots.csv").rename(folder / "Parking lots.csv")
    with pytest.raises(SystemExit, match="2"):
        allocate(folder, "--output", lots)
    assert "would overwrite the input" in capsys.readouterr().err
    assert lots.read_bytes() == (WESTVILLE / "lots.csv").read_bytes()
    for _ in range(2):
        assert allocate(folder, "--json", "--output", folder / "report.csv")["placed"] == 1290


def test_a_workbook_written_among_the_tables_is_warned_of(allocate, tmp_path):
    folder = shutil.copytree(WESTVILLE, tmp_path / "w")
    (warning,) = allocate(folder, "--json", "--output", folder / "report.xlsx")["warnings"]
    assert warning.startswith("Move report.xlsx out of")


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--max-risk", "5", "Write 5% as 0.05"),
        ("--output", "a.doc", "must end in"),
        ("--output", "no/a.csv", "folder"),
    ],
)
def test_a_wrong_flag_says_the_fix(allocate, flag, value, message):
    with pytest.raises(CommandError, match=message):
        allocate(WESTVILLE, flag, value)


@pytest.mark.parametrize("folder", ["european-excel", "typed-by-hand", "long-distances"])
def test_files_as_people_save_them_give_the_same_plan(allocate, folder):
    plan = allocate(MIXED.parent / "messy" / folder, "--method", "published", "--json")
    assert plan["total_walk"] == 229160
    assert ("Bâtiment Génie" in {row["building"] for row in plan["assignments"]}) == (
        folder == "european-excel"
    )


@pytest.mark.parametrize(
    ("folder", "parts"),
    [("bad-several", ['"-99"', '"nineteen"', "distances, row 8"]), ("bad-name", ['"Unreserved"'])],
)
@pytest.mark.slow
def test_broken_files_exit_2_with_every_problem(folder, parts):
    result = in_a_process(MIXED.parent / "messy" / folder)
    assert result.returncode == 2
    for part, line in zip(parts, result.stderr.splitlines(), strict=True):
        assert part in line


@pytest.mark.slow
def test_lots_are_closed_by_name(allocate):
    plan = allocate(WESTVILLE, "--method", "ceiling", "--close", "lot 3", "--close", "Lot 5", "--json")
    assert plan["waiting"] == 16 + 27 + 130 + 68
    result = in_a_process(WESTVILLE, "--close", "Lot3")
    assert (result.returncode, "Did you mean Lot 3?" in result.stderr) == (2, True)


def test_people_their_moves_and_the_pdf(allocate, tmp_path):
    folder, people = shutil.copytree(WESTVILLE, tmp_path / "w"), with_people(westville()).people
    (folder / "people.csv").write_bytes(people_csv(people))
    first = allocate(folder, "--json", "--seed", 3, "--output", tmp_path / "report.pdf")
    assert (first["total_walk"], first["moved"], first["people"][6]["id"]) == (227300, 0, "0007")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")

    holders = [p._replace(current_lot=row["lot"]) for p, row in zip(people, first["people"], strict=True)]
    (folder / "people.csv").write_bytes(people_csv(holders))
    assert (
        allocate(folder, "--json", "--keep-current", "--method", "published")["moved"] == 6
    )  # 413 becomes 419


@pytest.mark.slow
def test_progress_shows_on_a_terminal_and_stays_out_of_the_json():
    terminal, its_other_end = pty.openpty()
    command = [*COMMAND, "allocate", WESTVILLE, "--json"]
    output = subprocess.check_output(command, stderr=its_other_end, env=clean_environment())
    assert " 30% Finding the shortest walks" in os.read(terminal, 4096).decode()
    assert json.loads(output)["total_walk"] == 227300


def test_today_is_the_issued_record_in_force_before_any_lot_is_closed(allocate, tmp_path):
    folder = shutil.copytree(WESTVILLE, tmp_path / "campus")
    (folder / "issued.csv").write_text(
        "lot,Reserved,Unreserved,from\nLot 1,40,200,2020-01-06\nLot 3,27,9,2020-01-06\n"
        "Lot 1,40,218,2021-01-04\nLot 1,40,999,2099-01-07\n"
    )
    today = allocate(folder, "--json", "--close", "Lot 1")["today"]
    assert (today["permits"], "total_walk" in today) == (40 + 218 + 27 + 9, False)
    assert {"permits": 218, "risk": 0.092849} in today["sections"]  # the paper's Lot 1
    unprotected = allocate(folder, "--protect-holders", "--json")  # permits out name no holders
    assert not unprotected["protect_holders"]
    assert any(each.startswith("Nobody was protected") for each in unprotected["warnings"])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        (
            "spare-staff-spaces",
            {
                "kind": "re-sign",
                "aim": "waiting",
                "waiting": 0,
                "total_walk": 36000,
                "changes": [{"lot": "West", "from": ["Staff"], "to": ["Student"], "spaces": 50}],
                "sentence": "Re-sign 50 spaces in West from Staff to Student: 50 fewer wait, "
                "and nobody loses a permit.",
            },
        ),
        ("crossed-walks", {"kind": "re-sign", "aim": "walk", "waiting": 0, "total_walk": 56000}),
        (
            "evening-waits",
            {
                "kind": "priority",
                "waiting": 20,
                "total_walk": 90927,
                "changes": [{"permit_type": "Evening", "priority": 1}],
                "sentence": "Serve Evening earlier, at priority 1: 30 fewer wait for Evening, "
                "but 2 more wait for Staff.",
            },
        ),
    ],
)
def test_suggestions_follow_the_contract(allocate, name, expected):
    (found,) = allocate(MIXED.with_name("campuses") / name, "--method=ceiling", "--suggest", "--json")[
        "suggestions"
    ]
    assert {key: found[key] for key in expected} == expected


def test_suggestions_are_printed_only_when_asked_for(allocate):
    crossed = MIXED.with_name("campuses") / "crossed-walks"
    assert "suggestions" not in allocate(crossed, "--json")
    assert "Suggestions" not in allocate(crossed)
    assert "Suggestions\n1. Re-sign 10 spaces in" in allocate(crossed, "--suggest")
    assert "Suggestions\nNo re-signing" in allocate(WESTVILLE, "--method=published", "--suggest")
