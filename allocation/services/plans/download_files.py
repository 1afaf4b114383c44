"""Each file that can be downloaded: how much work it is, and making it. Writes nothing."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Sum

from allocation import models
from allocation.models import Role
from allocation.planning.progress import Progress, no_progress, rest_of
from allocation.reports.renderers.as_csv import csv_pieces, lists_zip, people_csv
from allocation.reports.renderers.as_workbook import tables_workbook
from allocation.reports.renderers.files import report_file
from allocation.reports.report import Report
from allocation.reports.sections.movers import movers
from allocation.reports.sections.people import matching, outcomes
from allocation.reports.sections.suggestions import resigning, signs_table
from allocation.services.counts import issued, readings
from allocation.services.plans import runs
from allocation.services.storage import packing
from allocation.services.storage.database import GoneError
from allocation.services.storage.loading import by_name, load_campus
from allocation.tables.counts.export import HEADER, count_rows
from allocation.tables.writing.export import campus_workbook
from allocation.tables.writing.workbook import Value

# A size is counted in people, each of whom takes about as long to write as this many distances or readings.
CELLS_TO_A_PERSON = 8
RISK_SIZE = 3  # of a type in a lot in a period, whose risk a report works out again


class Wanted(NamedTuple):
    """A file that somebody has asked for. A job stores it as JSON."""

    what: str  # a key of MAKERS
    name: str
    ending: str
    role: int  # the least that may have it. A viewer's file names nobody
    runs: Sequence[int] = ()  # their numbers
    choices: Mapping[str, Any] = {}


class Made(NamedTuple):
    content: bytes | Iterator[bytes]
    warning: str = ""


def make_file(campus: models.Campus, wanted: Wanted, progress: Progress = no_progress) -> Made:
    progress("Reading the data", 0.02)
    return MAKERS[wanted.what](campus, wanted, rest_of(progress, 0.1))


def size_of(campus: models.Campus, wanted: Wanted) -> int:
    """A rough measure of the work, found without loading anything large."""
    if wanted.what == "counts":
        months = _selection(wanted).months(campus)
        return (months.aggregate(readings=Sum("size"))["readings"] or 0) // CELLS_TO_A_PERSON
    if wanted.what == "campus":
        places = campus.buildings.count(), campus.lots.count(), campus.permit_types.count()
        return _size_of_places(*places) + campus.people.count()
    size, periods = 0, campus.periods.count()  # a run's own are not known without loading it
    for run in _runs(campus, wanted):
        if run.format_version > packing.FORMAT_VERSION:
            raise runs.NewerRunError
        # Even without their names, each person's place in the plan is read.
        people = run.headline["placed"] + run.headline["waiting"] if run.headline["named"] else 0
        size += runs.SHOWN_EARLY_OVER * (runs.DUE in run.headline and wanted.what == "report")
        size += people if wanted.role > Role.VIEWER else people // CELLS_TO_A_PERSON
        buildings, lots, types = (len(run.record_names.get(t, ())) for t in ("buildings", "lots", "types"))
        size += _size_of_places(buildings, lots, types) + lots * types * periods * RISK_SIZE
    return size


def _size_of_places(buildings: int, lots: int, types: int) -> int:
    return buildings * lots // CELLS_TO_A_PERSON + (buildings + lots) * types


def _runs(campus: models.Campus, wanted: Wanted) -> list[models.Run]:
    return [runs.finished_runs(campus).get(number=number) for number in wanted.runs]


def _reports(campus: models.Campus, wanted: Wanted) -> list[Report]:
    return [runs.load_report(run, people=wanted.role > Role.VIEWER) for run in _runs(campus, wanted)]


def _report(campus: models.Campus, wanted: Wanted, progress: Progress) -> Made:
    credit = models.Basemap.objects.filter(campus=campus).values_list("credit", flat=True).first()
    report = replace(_reports(campus, wanted)[0], map_credit=credit or "")
    if report.lacks_second_plans and wanted.ending != "csv":  # their job has failed, or is still to come
        with_people = runs.load_report(_runs(campus, wanted)[0], people=True)
        report = replace(report, plan=runs.second_plans(with_people, no_progress).plan)
    return Made(*report_file(report, wanted.ending, progress))


def _people(campus: models.Campus, wanted: Wanted, progress: Progress) -> Made:
    (report,), search = _reports(campus, wanted), wanted.choices["search"]
    progress("Writing a row for each person", 0.2)
    rows = [] if search is None else matching(report.campus, outcomes(report), **search)
    return Made(people_csv(report, rows))


def _lists(campus: models.Campus, wanted: Wanted, progress: Progress) -> Made:
    (report,) = _reports(campus, wanted)
    progress("Writing the lists", 0.2)
    return Made(lists_zip(report, by_lot=wanted.choices["per"] == "lot"))


def _comparison(campus: models.Campus, wanted: Wanted, progress: Progress) -> Made:
    versus = runs.load_versus(*_runs(campus, wanted))
    progress("Comparing the runs", 0.5)
    return Made(versus.workbook())


def _moves(campus: models.Campus, wanted: Wanted, progress: Progress) -> Made:
    (old, new), (first, second) = _reports(campus, wanted), wanted.runs
    progress("Finding who moves", 0.3)
    table = movers(old, new, (f"Run {first}", f"Run {second}"))
    return Made(tables_workbook([table], new.campus.unit, rest_of(progress, 0.6)))


def _signs(campus: models.Campus, wanted: Wanted, progress: Progress) -> Made:
    (report,) = _reports(campus, wanted)
    if not (suggestion := resigning(report, str(wanted.choices["place"]))):
        raise GoneError
    return Made(tables_workbook([signs_table(report, suggestion)], report.campus.unit))


def _campus(campus: models.Campus, wanted: Wanted, progress: Progress) -> Made:
    permits_out = issued.load_issued(campus) if campus.permits_out.exists() else ()
    return Made(campus_workbook(load_campus(campus), permits_out, rest_of(progress, 0.3)))


def _counts(campus: models.Campus, wanted: Wanted, progress: Progress) -> Made:
    chosen = _selection(wanted)
    lots = [lot for lot in by_name(campus.lots.all()) if chosen.lot in (None, lot.pk)]

    def rows() -> Iterator[list[Value]]:
        """A lot at a time, so that millions of readings are never held at once."""
        yield HEADER
        for number, lot in enumerate(lots):
            progress("Writing the counts", number / len(lots))
            for series in readings.load_series(campus, readings.Selection(chosen.first, chosen.last, lot.pk)):
                yield from count_rows(series)

    return Made(csv_pieces(rows()))


def _selection(wanted: Wanted) -> readings.Selection:
    first, last = (day and date.fromisoformat(day) for day in wanted.choices["days"])
    return readings.Selection(first, last, wanted.choices["lot"])


MAKERS: dict[str, Callable[[models.Campus, Wanted, Progress], Made]] = {
    "report": _report,
    "people": _people,
    "lists": _lists,
    "comparison": _comparison,
    "moves": _moves,
    "signs": _signs,
    "campus": _campus,
    "counts": _counts,
}
