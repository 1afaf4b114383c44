"""A campus from disk with its counts and permits out, ready to learn from."""

import os
from dataclasses import dataclass
from pathlib import Path

from allocation.counts.readings import Issued, Series
from allocation.planning.analysis.today import held_by_people
from allocation.planning.inputs.campus import Campus, Unit
from allocation.tables.cells.numbers import CellError
from allocation.tables.cells.time_zones import read_zone
from allocation.tables.counts.issued import laid_over
from allocation.tables.counts.read import read_counts
from allocation.tables.counts.recognise import is_a_log, why_not_counts
from allocation.tables.counts.usual_day import night_warning, usual_day
from allocation.tables.detect.ambiguities import Chosen
from allocation.tables.detect.column_values import KnownNames
from allocation.tables.detect.guess_tables import survey
from allocation.tables.detect.layout import NOTHING_CHOSEN, Layout
from allocation.tables.detect.meanings import TABLE_LABELS, as_table_name
from allocation.tables.detect.sheet_names import is_called
from allocation.tables.flags import scripted, unused_answers
from allocation.tables.formats.sheet import Sheet
from allocation.tables.load import (
    chosen_layouts,
    merge_for_a_script,
    read_path,
    skipped_sheets,
    told_to_a_script,
)
from allocation.tables.merge import Options
from allocation.tables.problems import Problem, quoted
from allocation.tables.questions import Asking


@dataclass(frozen=True)
class CountedCampus:
    campus: Campus
    series: list[Series]
    issued: list[Issued]  # oldest first; empty if neither a table nor people's current lots say
    warnings: list[str]


def read_counted_campus(
    path: Path, unit: Unit | None = None, time_zone: str | None = None, chosen: Chosen = NOTHING_CHOSEN
) -> CountedCampus:
    """Reads a folder of files or one workbook. Raises TableError with every problem.

    `time_zone` is for a campus whose table names none; without either, PARKING_TIME_ZONE serves.
    """
    base, sheets, warnings = read_path(path, unit, counts=True, chosen=chosen)
    time_zone = time_zone or os.environ.get("PARKING_TIME_ZONE", "")
    layouts = chosen_layouts(sheets, base, chosen._replace(time_zone=time_zone))
    supplied, asking = {layout.table for layout in layouts}, scripted(chosen.answers)
    for name in "permit_types", "lots", "counts":
        if name not in supplied:
            message = f'the table is missing; add {name}.csv, or a sheet called "{name}".'
            asking.problems.append(Problem.general("missing_table", message, name))
    zone = _zone(time_zone, asking)
    passed_over = _passed_over(sheets, layouts, base, chosen)
    vague = tuple(f"{label}: skipped" for label in passed_over)  # the general reason, which these replace
    skipped = [each for each in skipped_sheets(sheets, layouts) if not each.startswith(vague)]
    with told_to_a_script(asking, [*warnings, *passed_over.values(), *skipped]):
        imported = merge_for_a_script(base, sheets, layouts, Options(keep_unit=unit is not None), asking)
        campus = imported.campus
        counted = read_counts(campus, sheets, layouts, asking, zone)
    held = held_by_people(campus)
    issued = laid_over([], imported.issued) or ([Issued(None, dict(held))] if held else [])
    warnings += (each for each in imported.warnings if not each.startswith(vague))
    warnings += [*passed_over.values(), *asking.warnings, *unused_answers(asking)]
    warnings += filter(None, [night_warning(usual_day(counted.series))])
    warnings += (f"{sheets[at].label}: {each}" for at, each in counted.accounts.items() if layouts[at].only)
    return CountedCampus(counted.campus, counted.series, issued, warnings)


def _passed_over(sheets: list[Sheet], layouts: list[Layout], base: Campus, chosen: Chosen) -> dict[str, str]:
    """By label, why each sheet of dates and numbers was not read as counts, and how to say that it holds them."""
    has_counts, found = any(layout.table == "counts" for layout in layouts), {}
    doubted = [
        (sheet, layout.table)
        for sheet, layout in zip(sheets, layouts, strict=True)
        if layout.table != "counts"
        and next(sheet.filled_rows(), None)
        and not any(is_called(sheet, name) for name, _ in chosen.sheets)
        and not (layout.table and (has_counts or as_table_name(sheet.name) == layout.table))
        and is_a_log(sheet)
    ]
    known = survey(sheets, base, chosen).known if doubted else KnownNames()
    for sheet, table in doubted:
        fate = f"read as {TABLE_LABELS[table].lower()}" if table else "skipped"
        found[sheet.label] = (
            f"{sheet.label}: {fate}; it was not taken for counts, since {why_not_counts(sheet, known)}. "
            f"If it holds them, give --sheet {quoted(sheet.name)}=counts."
        )
    return found


def _zone(text: str, asking: Asking) -> str:
    try:
        return read_zone(text) if text else ""
    except CellError as error:
        asking.problems.append(
            Problem("", None, "", text, str(error), source="The time zone", code=error.code)
        )
        return ""
