"""Every warning of a plan and everything worth acting on, the most important first."""

import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from allocation.planning.checks.warnings import overheld
from allocation.planning.phrases import counted
from allocation.reports import overflow
from allocation.reports.report import Report
from allocation.reports.sections import (
    accessible,
    assumed,
    estimates,
    forecasts,
    permit_types,
    suggestions,
    watch,
    words,
)
from allocation.reports.sections.today import against_today
from allocation.reports.table import RISK, WHOLE, Column, Table

# Where the user can act on it.
Remedy = Literal[
    "ceiling", "run", "suggestions", "suggested", "lots", "types", "people",
    "waiting", "counts", "paths", "map", "swing", "accessible"
]  # fmt: skip

FIRST = 3  # the things that lead, each with a remedy of its own
SHORT = 22  # words; of longer advice only the first sentence shows at first
OVERHELD, MOST_DAYS = "Protected holders keep their permits", "would overflow on most days"
# A run stores its warnings as sentences, so each is known by a phrase. Any other is mended by running again.
REMEDIES: dict[str, Remedy] = {
    "If drivers take the nearest space": "types",
    "could not be kept": "people",
    "Nobody was protected": "people",
    "were left out": "types",
    "There is no route": "paths",
    "Check the coordinates": "map",
    "Nobody wants a permit": "people",
}


class Advice(NamedTuple):
    text: str
    remedy: Remedy | None = None
    table: Table | None = None

    @property
    def parts(self) -> list[str]:
        """What shows at first, and the rest. A full stop in the first words is taken to be part of a name."""
        is_long = len(self.text.split()) > SHORT
        first = is_long and re.match(r"(\S+ ){9,}?\S*\w{3}\.(?= [A-Z])|.*?[%)]\.(?= [A-Z])", self.text)
        return [first[0], self.text[first.end() + 1 :]] if first else [self.text, ""]


def ranked(report: Report, *, suggests: bool = False) -> list[Advice]:
    """If it `suggests`, the best suggestion is among those that lead."""
    best = _suggested(report) if suggests else []
    everything, first = [*_over_the_limits(report), *best, *_by_importance(report)], dict[Remedy, Advice]()
    for each in everything:
        if each.remedy and len(first) < FIRST:
            first.setdefault(each.remedy, each)
    return [*first.values(), *(each for each in everything if each not in first.values())]


def _suggested(report: Report) -> list[Advice]:
    if report.suggestions is None and any(
        group.cause in ("full", "choices") for group in report.plan.waitlist
    ):
        return [Advice("Re-signing some spaces may shorten the waiting list.", "suggestions")]
    return [Advice(sentence, "suggested") for sentence in suggestions.sentences(report)[:1]]


def leading(advice: Iterable[Advice]) -> int:
    """How many of those `ranked` lead."""
    return min(len({each.remedy for each in advice} - {None}), FIRST)


def _by_importance(report: Report) -> Iterator[Advice]:
    plan, against = report.plan, against_today(report)
    if plan.lost and not (plan.options.protect_holders or plan.options.rehouse):
        yield Advice(
            "Protecting holders would keep the permits of those whose lots are open, at more risk.", "run"
        )
    yield from _each(watch.reach_sentences(report), "lots")
    for warning in plan.warnings:
        if MOST_DAYS not in warning and not warning.startswith(OVERHELD):
            yield Advice(
                warning, next((each for phrase, each in REMEDIES.items() if phrase in warning), "run")
            )
    yield from _each(against.risen_risk() if against else [], "suggestions")
    yield from _each(against.cautions() if against else [], "people" if plan.moved is not None else "counts")
    if not plan.placed:
        return
    yield from _each(assumed.guesses(report.campus), "counts")
    yield from _each(forecasts.opening_weeks(report), "run")
    yield from _each(watch.if_more_come(report), "counts")
    yield from _each(words.with_swing(plan), "swing")
    yield from _each(watch.room_that_nobody_listed(report), "waiting")
    yield from _each(permit_types.in_doubt(report), "types")
    yield from _each(estimates.sentences(report), "paths")
    is_amiss = accessible.needs_review(report)
    yield from _each(accessible.sentences(report), "accessible" if is_amiss else None)


def _each(sentences: Iterable[str], remedy: Remedy | None) -> Iterator[Advice]:
    return (Advice(sentence, remedy) for sentence in sentences)


def _over_the_limits(report: Report) -> Iterator[Advice]:
    plan, has_ceiling = report.plan, report.plan.options.method == "ceiling"
    most_days = [warning for warning in plan.warnings if MOST_DAYS in warning]
    yield from _each(
        most_days, "suggestions" if plan.options.rehouse else "run" if has_ceiling else "ceiling"
    )
    risks = (result.risk for _, result in report.joint_sections if not result.is_overheld)
    if not (most_days or has_ceiling) and overflow.level(max(risks, default=0)):
        yield Advice("A ceiling would keep overflow rare, though more people may then wait.", "ceiling")
    over_ceiling = [
        result for _, result in report.joint_sections if result.risk > plan.options.max_risk + 1e-9
    ]
    if plan.options.rehouse and over_ceiling and not most_days:
        where = counted(len(over_ceiling), "place")
        yield Advice(
            f"Keeping every holder puts {where} over the ceiling. Sell no more permits there.", "suggestions"
        )
    if over := overheld(report.zones, plan):
        whole = (Column(label, WHOLE) for label in ("Spaces", "Holders", "Too many"))
        rows = [[each.label, each.spaces, each.holders, each.too_many or None, each.risk] for each in over]
        yield Advice(
            f"Protected holders put {over[0].label if len(over) == 1 else counted(len(over), 'place')} over "
            f"{'the ceiling' if has_ceiling else 'the limit'}. Sell no more permits there.",
            "suggestions",
            Table("Over the limit", [Column("Where"), *whole, Column("Risk", RISK)], rows),
        )
