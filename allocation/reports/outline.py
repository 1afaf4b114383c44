"""What a run's summary says, and in what order, for the terminal and the workbook's Summary sheet.

To add a sentence or a table, add an `Item` to `OUTLINE`. It then appears in both, unless `only` names one.
Each renderer follows the summary with its own detail.
"""

from collections.abc import Callable
from enum import Flag, auto
from typing import Any, NamedTuple

from allocation.reports.report import Report
from allocation.reports.sections import choices, lots, permit_types, rehousing, words
from allocation.reports.sections.today import AgainstToday, against_today


class Output(Flag):
    TEXT = auto()
    WORKBOOK = auto()


TEXT, WORKBOOK = Output

# The first look is of a `Table`, and the others are of a list of sentences.
TABLE, PARAGRAPH, WARNINGS, NOTES = "table", "paragraph", "warnings", "notes"


class Item(NamedTuple):
    look: str
    content: Callable[[Report], Any]  # the item is left out if this is empty
    only: Output = TEXT | WORKBOOK


class Block(NamedTuple):
    look: str
    content: Any


Passage = list[Block]  # what one group of items says of a run, in one output


def summary_of(report: Report, output: Output) -> list[Passage]:
    def passage(items: list[Item]) -> Passage:
        blocks = (Block(item.look, item.content(report)) for item in items if output in item.only)
        return [block for block in blocks if block.content]

    return list(filter(None, map(passage, OUTLINE)))


def _of_today(content: Callable[[AgainstToday], Any]) -> Callable[[Report], Any]:
    return lambda report: (against := against_today(report)) and content(against)


OUTLINE = [
    [
        Item(PARAGRAPH, lambda report: [words.headline(report)]),
        Item(PARAGRAPH, words.stakes),
        Item(PARAGRAPH, choices.sentences),
        Item(PARAGRAPH, words.what_if),
        Item(PARAGRAPH, words.walks, TEXT),
        Item(WARNINGS, lambda report: report.plan.warnings),
    ],
    [Item(TABLE, rehousing.loser_table, TEXT)],
    [Item(TABLE, rehousing.move_table)],
    [
        Item(PARAGRAPH, _of_today(AgainstToday.renewal)),
        Item(PARAGRAPH, _of_today(lambda today: [today.sentence(), *today.remarks()])),
        Item(TABLE, _of_today(AgainstToday.table)),
        Item(TABLE, _of_today(AgainstToday.places)),
        Item(PARAGRAPH, _of_today(lambda today: [today.basis()])),
    ],
    [
        Item(TABLE, permit_types.by_type),
        Item(NOTES, choices.fallback_note),
        Item(NOTES, permit_types.unpriced),
    ],
    [
        Item(PARAGRAPH, words.walks, WORKBOOK),
        Item(PARAGRAPH, words.to_issue, WORKBOOK),
        Item(PARAGRAPH, words.to_watch),
        Item(PARAGRAPH, words.to_issue, TEXT),
        Item(PARAGRAPH, words.comparison, WORKBOOK),
        Item(PARAGRAPH, words.nearness, WORKBOOK),
    ],
    [Item(TABLE, choices.met_table, WORKBOOK)],
    [Item(TABLE, choices.fallback_table)],
    [
        Item(TABLE, choices.demand_table),
        Item(NOTES, lambda report: report.is_by_choice and [choices.DEMAND_NOTE]),
    ],
    [Item(TABLE, lots.narrowed, TEXT), Item(TABLE, lots.permits_per_lot, WORKBOOK)],
    [Item(PARAGRAPH, words.comparison, TEXT), Item(PARAGRAPH, words.nearness, TEXT)],
    [
        Item(TABLE, lambda report: report.zones and lots.suggested_lots(report)),
        Item(NOTES, lambda report: report.zones and [lots.zones_note(report)], TEXT),
    ],
]
