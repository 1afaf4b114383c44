"""Learn a campus's rates and swing from its counts, with the code behind the Learn page and no database."""

import json
from argparse import ArgumentParser, ArgumentTypeError
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from allocation.counts.applying import with_learnt
from allocation.counts.days import DayChoices
from allocation.counts.learn import learn
from allocation.management import choosing
from allocation.management.output import output_path, protect_input, stray_workbook, write_output
from allocation.management.terminal import allow_any_name, refuse
from allocation.planning.inputs.readiness import gaps
from allocation.planning.plan import PlanningError
from allocation.reports.counts.as_json import learnt_json
from allocation.reports.counts.as_text import learnt_text
from allocation.tables.counts.load import read_counted_campus
from allocation.tables.problems import TableError, by_cause
from allocation.tables.writing.export import beyond_people, campus_workbook

HELP = "Learn show-up rates, turnouts and the daily swing from counts of parked cars. Exits 2 on bad input."


def main(arguments: list[str]) -> None:
    parser = ArgumentParser(prog="parking-admin learn", description=HELP)
    add_arguments(parser)
    print(learn_from_files(vars(parser.parse_args(arguments))))


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "path",
        type=Path,
        help="a workbook or a folder of CSV files, with permit_types, lots, counts and issued",
    )
    parser.add_argument(
        "--from", type=_date, metavar="DATE", help="the first day of counts to use, as 2025-09-01"
    )
    parser.add_argument("--to", type=_date, metavar="DATE", help="the last day of counts to use")
    parser.add_argument(
        "--term-starts",
        type=_date,
        metavar="DATE",
        help="the first day of term, to learn the opening rush as well",
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of a summary")
    parser.add_argument(
        "--output",
        type=partial(output_path, endings=["xlsx"]),
        metavar="CAMPUS.xlsx",
        help="write the campus with the learnt values, ready for allocate",
    )
    choosing.add_arguments(parser)


def learn_from_files(given: dict[str, Any]) -> str:
    """Returns what to print."""
    allow_any_name()
    path, output, first, last = given["path"], given["output"], given["from"], given["to"]
    if first and last and first > last:
        refuse([f"--from {first} is after --to {last}. Swap them."])
    if output:
        protect_input(output, path, holds_a_table=True)
    try:
        read = read_counted_campus(path, chosen=choosing.chosen_in(given))
        learnt = learn(
            read.campus, read.series, read.issued, DayChoices(first, last), given.get("term_starts")
        )
    except TableError as error:
        refuse(by_cause(error.problems))
    except PlanningError as error:
        refuse(error.causes)
    if learnt.rush and learnt.rush.why_not:
        refuse([f"--term-starts: {learnt.rush.why_not}"])
    after, warnings = with_learnt(read.campus, learnt), [*read.warnings, *learnt.warnings]
    if output:
        write_output(output, campus_workbook(after, beyond_people(after, read.issued)))
        warnings += [f"Before {output.name} can be planned: {gap.message}" for gap in gaps(after)]
        warnings += stray_workbook(output, path)
    learnt = replace(learnt, warnings=tuple(warnings))
    return json.dumps(learnt_json(after, learnt)) if given["json"] else learnt_text(read.campus, learnt)


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text} is not a date. Write year, month and day, as 2025-09-01.") from None
