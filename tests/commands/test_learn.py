import json
import subprocess

import pytest
from django.core.management import CommandError, call_command

from allocation.tables.load import read_campus
from allocation.tables.writing.export import campus_workbook
from tests.counts.simulator import EVENING, WEEKDAY, awkward_world, counts_csv, issued_csv
from tests.processes import COMMAND, clean_environment

WORLD = awkward_world(swing=0.05)


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "campus").mkdir()
    (folder / "campus.xlsx").write_bytes(campus_workbook(WORLD.as_typed()))
    (folder / "counts.csv").write_bytes(counts_csv(WORLD.counts(8, 0)))
    (folder / "issued.csv").write_bytes(issued_csv(WORLD.truth, WORLD.issued[0]))
    return folder


@pytest.mark.slow
def test_json_follows_the_contract_and_the_output_can_be_planned(folder, tmp_path, capsys):
    output, environment = tmp_path / "learnt.xlsx", clean_environment(DATABASE_URL="wrong")
    command = [*COMMAND, "learn", folder, "--json", "--from", "2025-09-02", "--output", output]
    result = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    assert (result.returncode, result.stderr) == (0, "")
    learnt = json.loads(result.stdout)
    assert learnt["swing"] == pytest.approx(0.05, abs=0.03)
    day, evening = learnt["periods"]
    assert [evening[key] for key in ("period", "days", "from", "to")] == [
        "Evening",
        list(EVENING.days),
        "17:00",
        "22:00",
    ]
    assert day["show_up"] == pytest.approx(WEEKDAY.rates, abs=0.03)
    north = learnt["sections"][0]
    assert (north["lot"], north["permit_types"], north["days"]) == ("North", ["Staff"], 37)
    assert [(each["date"], each["lot"], each["cause"]) for each in learnt["left_out"][:3]] == [
        ("2025-09-01", None, "outside_term"),
        ("2025-09-08", None, "quiet"),
        ("2025-09-16", "East", "stuck"),
    ]
    assert ([level["risk"] for level in learnt["check"]["levels"]], learnt["warnings"]) == ([0.05, 0.2], [])

    call_command("allocate", str(output), "--json")
    plan = json.loads(capsys.readouterr().out)
    assert (plan["swing"], plan["periods"][0]["show_up"]) == (learnt["swing"], day["show_up"])
    assert plan["sections"][0]["turnout"] == north["turnout"]
    assert read_campus(output).issued[0].permits.items() >= WORLD.issued[0].permits.items()
    assert plan["today"]


def test_the_summary_needs_no_buildings_and_says_what_was_left_out(folder, capsys):
    (folder / "campus.xlsx").unlink()
    (folder / "permit_types.csv").write_text("permit_type,kind,show_up\nStaff,shared,0.6\nStudent,shared,0.6")
    rows = [f"{s.lot},{';'.join(s.permit_types)},{s.spaces}" for s in WORLD.truth.sections]
    (folder / "lots.csv").write_text("\n".join(["lot,permit_types,spaces", *rows]))
    call_command("learn", str(folder))
    text = capsys.readouterr().out
    assert text.startswith("Learnt from 38 days of counts in 6 lots.")
    for words in "Thursday evening", "We expected 5 days in 100", "quiet: Mon 8 Sep 2025 and Thu 2 Oct 2025":
        assert words in text


def test_the_rush_is_learnt_only_from_the_first_day_of_term_and_is_written(folder, tmp_path, capsys):
    def printed(*arguments):
        call_command("learn", str(folder), *arguments)
        return capsys.readouterr().out

    plain, output = json.loads(printed("--json")), tmp_path / "learnt.xlsx"
    learnt = json.loads(printed("--json", "--term-starts", "2025-08-04", "--output", str(output)))
    assert 0 < learnt["rush"] == read_campus(output).campus.rush
    assert learnt == plain | {"rush": learnt["rush"]} != plain
    text = " ".join(printed("--term-starts", "2025-08-04").split())
    assert f"Opening rush: {learnt['rush']:.1%}, against 0.0% now. Extrapolated" in text
    assert text.count("count again in the first week") == 1


def test_bad_input_exits_with_2_and_says_what_to_do(folder, capsys):
    def refusal(*arguments):
        with pytest.raises(SystemExit, match="2"):
            call_command("learn", str(folder), *map(str, arguments))
        return capsys.readouterr().err

    assert "Swap them" in refusal("--from", "2025-10-01", "--to", "2025-09-01")
    assert "too few counts" in refusal("--to", "2025-09-01")
    assert "would overwrite" in refusal("--output", folder / "campus.xlsx")
    with pytest.raises(CommandError, match="as 2025-09-01"):
        call_command("learn", str(folder), "--from", "1/9/2025")
    with pytest.raises(CommandError, match="2025-02-30 is not a date"):
        call_command("learn", str(folder), "--term-starts", "2025-02-30")
    for wrong_year in "2024-08-25", "2026-08-24", "0001-01-01":
        assert "the term that was counted" in " ".join(refusal("--term-starts", wrong_year).split())
    (folder / "issued.csv").write_text("lot,Staff,from\nNorth,0,\nNorth,400,2026-01-12")
    cause = " ".join(refusal().split())
    assert "not known for 38 counted days, from Mon 1 Sep 2025 to Fri 24 Oct 2025" in cause
    assert "too few" not in cause
    (folder / "issued.csv").unlink()
    assert "Fill in the permits" in refusal()
    (folder / "counts.csv").unlink()
    assert "add counts.csv" in refusal()
