"""Plan a campus from files, with the code behind "Run allocation" and no database.

It imports nothing of Django, which would take longer than planning a large campus.
"""

import json
from argparse import ArgumentParser, ArgumentTypeError
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from allocation.counts.readings import in_force
from allocation.management import choosing
from allocation.management.output import output_path, protect_input, stray_workbook, write_output
from allocation.management.progress import terminal_progress
from allocation.management.terminal import BAD_INPUT as BAD_INPUT
from allocation.management.terminal import allow_any_name, refuse
from allocation.planning.analysis import more_spaces
from allocation.planning.analysis.in_force import renewal_of
from allocation.planning.analysis.today import held_by_people, today_of
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.common_sense import surprises
from allocation.planning.inputs.options import RUN_OPTIONS
from allocation.planning.inputs.whatif import CloseLot, apply_changes
from allocation.planning.plan import Options, PlanningError
from allocation.planning.planner import Progress, make_plan
from allocation.planning.suggesting.search import suggest
from allocation.reports.renderers.as_json import plan_json
from allocation.reports.renderers.as_text import plan_text
from allocation.reports.renderers.files import ENDINGS, report_file
from allocation.reports.report import Report
from allocation.reports.sections.words import METHOD_SENTENCES
from allocation.tables.counts.issued import laid_over
from allocation.tables.detect.meanings import TABLE_LABELS
from allocation.tables.load import read_campus
from allocation.tables.problems import TableError, by_cause

HELP = "Plan a campus from a workbook or a folder of CSV files. Exits 0 with a plan, 2 on bad input."


def main(arguments: list[str]) -> None:
    parser = ArgumentParser(prog="parking-admin allocate", description=HELP)
    add_arguments(parser)
    print(allocate(vars(parser.parse_args(arguments))))


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("path", type=Path, help="a workbook, or a folder of CSV files")
    _add_run_options(parser)
    parser.add_argument("--unit", choices=["m", "ft"], help="the unit of the distances (default m)")
    parser.add_argument(
        "--close", action="append", default=[], metavar="LOT", help="plan with this lot or zone closed"
    )
    parser.add_argument(
        "--more-spaces",
        action="store_true",
        help="put ten more spaces in the report, even for a large campus",
    )
    parser.add_argument(
        "--suggest", action="store_true", help="say what to change: spaces to re-sign, and who to serve first"
    )
    parser.add_argument(
        "--osm", type=Path, metavar="FILE", help="route walks over this OpenStreetMap extract"
    )
    parser.add_argument("--json", action="store_true", help="print JSON instead of a summary")
    parser.add_argument(
        "--output", type=partial(output_path, endings=ENDINGS), help=f"write a report: .{', .'.join(ENDINGS)}"
    )
    choosing.add_arguments(parser)


def _add_run_options(parser: ArgumentParser) -> None:
    methods = " ".join(f"{method}: {sentence}" for method, sentence in METHOD_SENTENCES.items())
    for option in RUN_OPTIONS:
        by_kind: dict[str, dict[str, Any]] = {
            "choice": {"choices": [choice.word for choice in option.choices], "default": option.default},
            "share": {"type": _risk},  # no default, so that a ceiling given in vain can be warned of
            "whole": {"type": int, "default": option.default},
            "flag": {"action": "store_true"},
        }
        usage = methods if option.name == "method" else option.usage
        parser.add_argument(option.flag, help=usage, **by_kind[option.kind])


def allocate(given: dict[str, Any]) -> str:
    """Returns what to print."""
    allow_any_name()
    try:
        with terminal_progress() as progress:
            report = _plan(given, progress)
    except TableError as error:
        refuse(by_cause(error.problems))
    except PlanningError as error:
        refuse(error.causes)
    if output := given["output"]:
        content, warning = report_file(report, output.suffix.lower()[1:])
        write_output(output, content)
        warnings = (*report.plan.warnings, *filter(None, [warning]), *stray_workbook(output, given["path"]))
        report = replace(report, plan=replace(report.plan, warnings=warnings))
    return json.dumps(plan_json(report)) if given["json"] else plan_text(report)


def _plan(given: dict[str, Any], progress: Progress) -> Report:
    path, output = given["path"], given["output"]
    progress("Reading the tables", 0)
    imported = read_campus(path, given["unit"], choosing.chosen_in(given))
    if output:
        read = {account.source.casefold() for account in imported.accounts if account.table}
        holds_a_table = output.name.casefold() in read or output.stem.lower() in TABLE_LABELS
        protect_input(output, path, holds_a_table=holds_a_table)
    warnings = [*surprises(imported.campus), *imported.warnings]
    options = Options(**{name: given[name] for name in RUN_OPTIONS.names if given.get(name) is not None})
    if given["max_risk"] is not None and options.method != "ceiling":
        warnings.append("--max-risk has no effect without --method ceiling.")
    warnings += _choices_unused(imported.campus, options)
    changes = [CloseLot(lot) for lot in given["close"]]
    campus = apply_changes(imported.campus, changes)
    if given["osm"]:
        campus = _routed(campus, given["osm"], warnings)
        if not campus.source_counts()["routed"]:
            warnings.append(
                "--osm routed nothing: it needs coordinates near its paths, and distances left empty."
            )
    plan = make_plan(campus, options, progress)
    if options.protect_holders and not held_by_people(campus):  # the plan warns of it, and must not claim it
        plan = replace(plan, options=replace(options, protect_holders=False))
    before = replace(imported.campus, routes=campus.routes) if changes else campus
    permits_out = in_force(laid_over([], imported.issued), date.today()) or held_by_people(before)
    report = Report(
        campus,
        replace(plan, warnings=(*warnings, *plan.warnings)),
        created_at=datetime.now(ZoneInfo(campus.time_zone) if campus.time_zone else None),
        what_if=list(map(str, changes)),
        today=today_of(before, permits_out),
        renewal=renewal_of(campus, plan),
    )
    return _with_advice(report, given, progress)


def _with_advice(report: Report, given: dict[str, Any], progress: Progress) -> Report:
    campus, plan, output = report.campus, report.plan, given["output"]
    if output and output.suffix.lower() != ".csv" and (given["more_spaces"] or more_spaces.is_small(campus)):
        report = replace(report, gains=more_spaces.gains(campus, plan, progress))
    if given.get("suggest"):
        today = None if report.what_if else report.today
        report = replace(report, suggestions=suggest(campus, plan, today, progress=progress))
    return report


def _choices_unused(campus: Campus, options: Options) -> list[str]:
    if not any(person.choices for person in campus.people):
        return ["--by-choice has no effect, since nobody has listed choices."] * options.by_choice
    if options.rehouse:
        return ["People's choices were not used: rehousing moves as few holders as it can."]
    flags = "--method ceiling " * (options.method != "ceiling") + "--by-choice"
    return [f"People's choices were not used. To follow them, add {flags}."] * (not options.by_choice)


def _routed(campus: Campus, extract: Path, warnings: list[str]) -> Campus:
    # Imported on use: the map libraries take longer to load than a campus takes to plan.
    from allocation.geo.files import MAX_FILE_BYTES, MapError, read_map_file
    from allocation.geo.osm import CUT_SHORT
    from allocation.geo.routing import with_routes

    try:
        with extract.open("rb") as file:
            found = read_map_file(extract.name, file.read(MAX_FILE_BYTES + 1))
    except OSError as error:
        raise PlanningError(f"{extract} cannot be opened ({error.strerror}).") from error
    except MapError as error:
        raise PlanningError(f"{extract} cannot be read, because {error}") from error
    warnings += (f"{extract.name}: {warning}" for warning in found.warnings if warning == CUT_SHORT)
    if found.paths is None:
        raise PlanningError(
            f"{extract} has no ways open to pedestrians. Give an OpenStreetMap extract of the campus."
        )
    return with_routes(replace(campus, routes=None), found.paths)


def _risk(text: str) -> float:
    try:
        risk = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        risk = -1
    if not 0 <= risk < 1:
        raise ArgumentTypeError(f"{text} is not a chance from 0 to just under 1. Write 5% as 0.05.")
    return risk
