"""How far a plan meets people's choices, what that costs, and who gets a fallback. It names no person."""

from collections import Counter

from allocation.planning.phrases import counted, listed
from allocation.planning.plan import Demand
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.sections.lots import row_names
from allocation.reports.sections.permit_types import type_totals
from allocation.reports.table import PERCENT, WHOLE, Cell, Column, Table, ratio

CHOICES_NAMED = 3
DEMAND_NOTE = "A waiting list holds everybody who listed that place above what they get, in queue order."


def sentences(report: Report) -> list[str]:
    met, fell_back = report.plan.choices_met, sum(row.users for row in report.plan.fell_back)
    counts = [(count, f"their {formats.ordinal(n)}") for n, count in enumerate(met[:CHOICES_NAMED], 1)]
    said = []
    if counts := [pair for pair in (*counts, (sum(met[CHOICES_NAMED:]), "a later")) if pair[0]]:
        (most, best), *others = counts
        parts = [f"{counted(most, 'gets', 'get')} {best} choice"]
        parts += (f"{count:,} {which}{' one' * (which == 'a later')}" for count, which in others)
        said.append(f"{listed(parts)}.")
    if fell_back and not report.plan.options.rehouse:
        said.append(f"Of those placed, {counted(fell_back, 'gets', 'get')} a fallback permit.")
    return said


def cost(report: Report) -> list[str]:
    plan, unit = report.plan, report.campus.unit
    if plan.walk_without_choices is None or not (plan.placed and report.campus.has_walks):
        return []
    also = ["keeping holders' lots"] * (plan.options.keep_current and bool(report.today))
    also += ["giving nearer lots by priority"] * plan.options.by_priority
    rule, ending = listed(["Following choices", *also]), "" if also else "s"
    if (extra := (plan.total_walk - plan.walk_without_choices) / plan.placed) < 0.5:
        return [f"{rule} add{ending} nothing to the average walk."]
    least = formats.length(plan.walk_without_choices / plan.placed, unit)
    return [
        f"{rule} add{ending} {formats.length(extra, unit)} to the average walk, which could be {least} with the "
        "same people and the same permits in each lot."
    ]


def fallback_note(report: Report) -> list[str]:
    return ["Permits to issue include fallbacks."] if report.plan.fell_back else []


def fallback_table(report: Report) -> Table | None:
    users: Counter[tuple[str, str]] = Counter()
    for row in report.plan.fell_back:
        users[row.asked, row.given] += row.users
    columns = [Column("Asked for"), Column("Given"), Column("People", WHOLE)]
    return Table("Fallbacks", columns, [[*pair, n] for pair, n in users.most_common()]) if users else None


def met_table(report: Report) -> Table | None:
    if not report.is_by_choice:
        return None
    plan, everybody = report.plan, report.plan.placed + report.plan.waiting
    rows = [(f"{formats.ordinal(number)} choice", count) for number, count in enumerate(plan.choices_met, 1)]
    rest = ("A lot, without choosing it", plan.placed - sum(plan.choices_met)), ("No permit", plan.waiting)
    return Table(
        "Choices met",
        [Column("They get"), Column("People", WHOLE), Column("Share", PERCENT)],
        [[label, count, ratio(count, everybody)] for label, count in (*rows, *(p for p in rest if p[1]))],
    )


def demand_table(report: Report) -> Table | None:
    """A row for each of `demands`."""
    if not report.is_by_choice:
        return None
    permits, names = {place.name: place.permits for place in report.place_totals}, row_names(report)
    labels = "Permits", "1st choice", "Any choice", "Waiting list"
    rows: list[list[Cell]] = [
        [names.get(each.place, each.place), permits[each.place], *each[1:]] for each in demands(report)
    ]
    columns = [Column(report.place_heading), *(Column(label, WHOLE) for label in labels)]
    return Table(f"Demand for each {report.place_heading.lower()}", columns, rows)


def demands(report: Report) -> list[Demand]:
    """Of each place that has permits or was listed."""
    found = {each.place: each for each in report.plan.demand}
    places = [place.name for place in report.place_totals if place.permits or place.name in found]
    return [found.get(name, Demand(name, 0, 0, 0)) for name in places] if report.is_by_choice else []


def type_list(permit_type: str) -> str:
    """The name of the waiting list for a type that people fell back from."""
    return f"{permit_type} permit"


def type_lists(report: Report) -> dict[str, int]:
    """Their lengths. Each holds all who asked for the type and did not get it."""
    totals = type_totals(report)
    return {type_list(each.permit_type): each.fell_back + each.waiting for each in totals if each.fell_back}


def list_lengths(report: Report) -> dict[str, int]:
    """Of every waiting list that has anybody on it."""
    return {each.place: each.waiting for each in demands(report) if each.waiting} | type_lists(report)
