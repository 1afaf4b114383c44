"""The four to six figures of a plan, and what must be done to get there."""

from typing import NamedTuple

from allocation.planning.phrases import counted, listed
from allocation.planning.plan import DEFAULT_MAX_RISK
from allocation.reports import formats, overflow
from allocation.reports.report import Report
from allocation.reports.sections import permit_types, words
from allocation.reports.sections.today import AgainstToday, against_today

A_DAY = "\N{NO-BREAK SPACE}a\N{NO-BREAK SPACE}day"


class Figure(NamedTuple):
    label: str
    value: str
    against: str  # what it is set against, such as "was 5,568"
    level: str = ""  # of a risk


class Figures(NamedTuple):
    baseline: str  # such as "Against Autumn 2026 (run 1)"; empty where each figure names its own
    figures: list[Figure]


def figures(report: Report) -> Figures:
    own = _own_figures(report)
    if not (against := against_today(report)):
        del own["waiting"]  # the verdict has it, and there is nothing to set it against
        return Figures("", list(own.values()))
    if report.plan.options.rehouse:  # it is about holders, whose number the verdict gives
        del own["waiting"]
    before, noise = _before(against), against.within_noise()
    for name in own.keys() & before.keys():
        is_noise = {"walk": "the average walk", "risk": "the worst overflow risk"}.get(name) in noise
        was = f"{'about the same as' if is_noise else 'was'} {before[name]}"
        own[name] = own[name]._replace(
            against="no change" if before[name] == own[name].value.removesuffix(A_DAY) else was
        )
    if against.today.strays:  # their cars are in none of its lots
        own["away"] = own["away"]._replace(against="not comparable")
    if report.plan.options.rehouse and (walked := sum(move.total_walk for move in report.plan.moves)):
        average = formats.length(walked / sum(move.users for move in report.plan.moves), report.campus.unit)
        own["movers"] = Figure("Those who move walk", average, "on average")
    if "walk" in own and not against.walks_compare():
        own["walk"] = own["walk"]._replace(against="not comparable")
    # If the whole list came after the plan in force, "was 0" would blame this plan for it.
    if before.get("waiting") == "0" and (now := report.today and report.today.waiting):
        own["waiting"] = own["waiting"]._replace(against=f"{now:,} wait today")
    return Figures(baseline_title(report), list(own.values()))


def baseline_title(report: Report) -> str:
    name = words.plan_name(report.in_force) if report.in_force else "the permits out today"
    return f"Against {name}{', without the what-if' * bool(report.what_if and not report.in_force)}"


def steps(report: Report) -> str:
    """From the permits out today, whichever the baseline is."""
    plan, out = report.plan, report.today or report.in_force
    if not out or plan.options.rehouse:
        return ""
    more, fewer = permit_types.more_and_fewer(report, out.out)
    up, moved = words.moves(plan)
    to_do = [
        *[f"sell {counted(more, 'more permit')}"] * bool(more),
        *[f"withdraw {fewer:,} of other types" if more else f"withdraw {counted(fewer, 'permit')}"]
        * bool(fewer),
        *[f"offer {counted(up, 'holder')} a better choice"] * bool(up),
        *[f"move {counted(moved, 'holder')}"] * bool(moved),
    ]
    start = "From today"
    if report.in_force and out.out.total() != report.in_force.out.total():
        left = report.renewal and report.renewal.leave
        start = f"From the {out.out.total():,} out today" + (
            f", after {counted(left, 'leaver')}" if left else ""
        )
    return f"{start}: {listed(to_do)}." if to_do else ""


def _own_figures(report: Report) -> dict[str, Figure]:
    plan, unit, places = report.plan, report.campus.unit, report.place_totals
    spaces, cars = sum(place.permit_spaces for place in places), sum(each.parked for each in plan.sections)
    yardstick = f"a usual ceiling is {DEFAULT_MAX_RISK:.0%}"
    if plan.options.method == "ceiling":
        yardstick = f"the ceiling is {formats.as_percentage(plan.options.max_risk):g}%"
    own = {
        "permits": Figure("Permits", f"{plan.placed:,}", f"for {counted(spaces, 'space')}"),
        "waiting": Figure("People waiting", f"{plan.waiting:,}", ""),
        "risk": Figure(
            "Worst overflow risk",
            formats.percent(plan.worst_risk),
            yardstick,
            overflow.level(plan.worst_risk),
        ),
        "away": Figure("Cars turned away", f"{plan.turned_away:,.1f}{A_DAY}", f"while {cars:,.0f} park"),
    }
    if report.campus.has_walks and plan.placed:
        longest = f"the longest is {formats.length(plan.longest_walk, unit)}"
        own["walk"] = Figure("Average walk", formats.length(plan.average_walk, unit), longest)
    if (revenue := permit_types.revenue(report)) is not None:
        own["revenue"] = Figure(
            "Revenue", permit_types.money(report).display(revenue), "at the listed prices"
        )
    return own


def _before(against: AgainstToday) -> dict[str, str]:
    report, then = against.report, against.today
    before = {
        "permits": f"{then.out.total():,}",
        "risk": formats.percent(then.worst_risk),
        "away": f"{then.turned_away:,.1f}",
    }
    if not report.plan.options.rehouse:
        before["waiting"] = f"{then.waiting:,}"
    if then.average_walk is not None:
        before["walk"] = formats.length(then.average_walk, report.campus.unit)
    if then.revenue is not None:
        before["revenue"] = permit_types.money(report).display(then.revenue)
    return before
