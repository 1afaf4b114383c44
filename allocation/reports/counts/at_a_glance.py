"""What the Learn page shows before anything is unfolded."""

from typing import NamedTuple

from allocation.counts.advice import is_too_hopeful
from allocation.counts.asides import in_brief
from allocation.counts.check import Check
from allocation.counts.learnt import Learnt
from allocation.planning.phrases import counted
from allocation.reports.bars import Bar, Bars, Part
from allocation.reports.table import WHOLE, Column, Table

WORDS_OF_WARNING = 60  # a third of the page


class Warnings(NamedTuple):
    first: list[str]
    in_brief: str  # of the lesser ones, if there is room for it
    folded: list[str]
    fold_label: str


def warnings_of(learnt: Learnt) -> Warnings:
    """The gravest is always in sight. Where nothing was learnt they are the whole answer, so none is folded."""
    ranked, pressing = learnt.ranked_warnings, learnt.pressing_warnings
    first = ranked[: len(pressing)]
    while len(first) > 1 and learnt.swing is not None and not _fits(first):
        first.pop()
    brief, folded = in_brief(learnt.asides), ranked[len(first) :]
    if len(first) < len(pressing) or not _fits(first + brief):
        brief = []
    label = counted(len(folded), "more warning" if first else "lesser warning")
    if not brief and any(map(learnt.may_hide_risk, folded)):
        label += ", with a risk of overflow"
    return Warnings(first, " ".join(brief), folded, label)


def _fits(texts: list[str]) -> bool:
    return len(" ".join(texts).split()) <= WORDS_OF_WARNING


def verdict(check: Check) -> str:
    """Empty where a warning gives it, or nothing could be tested."""
    predicted = sum(level.risk * level.days for level in check.levels)
    if not predicted or is_too_hopeful(check):
        return ""
    ratio = sum(level.passed for level in check.levels) / predicted
    if ratio < 2 / 3:
        return "Busy days came less often than predicted, which errs on the safe side."
    return f"Busy days came {'more often than' if ratio > 1.25 else 'about as often as'} predicted."


def busy_days(check: Check) -> Bars | None:
    levels = [level for level in check.levels if level.days]
    rows = [
        [
            "Very busy" if each.risk < 0.1 else "Busy",
            round(100 * each.passed / each.days),
            round(100 * each.risk),
        ]
        for each in levels
    ]
    columns = [Column("Days in 100"), Column("Counted", WHOLE), Column("Predicted", WHOLE)]
    bars = [Bar([each.passed / each.days, each.risk]) for each in levels]
    parts = [Part("", "main"), Part("", "light")]  # the chart above it has the key
    return Bars(Table("Busy days", columns, rows), parts, bars, is_grouped=True) if rows else None
