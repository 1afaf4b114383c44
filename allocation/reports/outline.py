"""What a run's summary says, and in what order, for the terminal, the PDF and the workbook.

To add a sentence or a table, add an `Item` to `OUTLINE`. It then appears in all three, unless `only` names fewer.
Each renderer follows the summary with its own detail: other sheets or pages.
"""

from collections.abc import Callable, Sequence
from enum import Flag, auto
from typing import Any, NamedTuple

from allocation.reports.report import Report
from allocation.reports.sections import choices, lots, permit_types, rehousing, words
from allocation.reports.sections.buildings import waiting_totals
from allocation.reports.sections.today import AgainstToday, against_today


class Output(Flag):
    TEXT = auto()
    PDF = auto()
    WORKBOOK = auto()


TEXT, PDF, WORKBOOK = Output
EVERYWHERE = TEXT | PDF | WORKBOOK

# The looks that every renderer draws. The first is of a `Table`, and the others are of a list of sentences.
TABLE = "table"
HEADLINE, STRONG, PARAGRAPH = "headline", "strong", "paragraph"
LIST, WARNINGS, NOTES = "list", "warnings", "notes"

SELL = "How many of each permit to sell"
CHANGES_FIRST = 10  # places in the PDF's table of the largest changes


class Item(NamedTuple):
    """A look other than those above is a drawing, which only the PDF can have."""

    look: str
    content: Callable[[Report], Any] = lambda report: True  # the item is left out if this is empty
    only: Output = EVERYWHERE


class Topic(NamedTuple):
    """A heading of the PDF, or a group of lines in the terminal and the workbook."""

    title: str  # in the PDF; `summary_of` fills in its {fields}
    items: Sequence[Item]
    only: Output = EVERYWHERE
    when: Callable[[Report], object] = lambda report: True
    style: str = ""  # the class of its panel


class Block(NamedTuple):
    look: str
    content: Any


class Passage(NamedTuple):
    """What a topic says of one run, in one output."""

    title: str
    style: str
    blocks: list[Block]


def summary_of(report: Report, output: Output) -> list[Passage]:
    passages, against, sells = [], against_today(report), not report.plan.options.rehouse
    fields = {
        "place": report.place_heading.lower(),
        "baseline": against and against.title,
        "sell": SELL if sells else "Permits by type",
        "to_issue": " to issue" * sells,
    }
    for topic in OUTLINE:
        if output in topic.only and topic.when(report):
            blocks = [Block(item.look, item.content(report)) for item in topic.items if output in item.only]
            title = topic.title.format_map(fields)
            passages.append(Passage(title, topic.style, [block for block in blocks if block.content]))
    return [passage for passage in passages if passage.blocks]


def _of_today(content: Callable[[AgainstToday], Any]) -> Callable[[Report], Any]:
    return lambda report: (against := against_today(report)) and content(against)


OUTLINE = [
    Topic(
        "",
        [
            Item(HEADLINE, lambda report: [words.headline(report)]),
            Item(STRONG, words.stakes),
            Item(PARAGRAPH, choices.sentences),
            Item("figures", lambda report: not report.baseline, PDF),
            Item(PARAGRAPH, words.what_if, TEXT | WORKBOOK),
            Item(PARAGRAPH, words.walks, ~WORKBOOK),
            Item(WARNINGS, words.what_if, PDF),
            Item(WARNINGS, lambda report: report.plan.warnings),
        ],
        style="answer",
    ),
    Topic("Holders who lose their permit", [Item(TABLE, rehousing.loser_table)], TEXT),
    Topic("Who moves where", [Item(TABLE, rehousing.move_table)]),
    Topic(
        "{baseline}",
        [
            Item("today_figures", against_today, PDF),
            Item(PARAGRAPH, _of_today(AgainstToday.renewal)),
            Item(PARAGRAPH, _of_today(lambda today: [today.sentence(), *today.remarks()])),
            Item(TABLE, _of_today(AgainstToday.table), TEXT | WORKBOOK),
            Item(TABLE, _of_today(AgainstToday.places), TEXT | WORKBOOK),
            Item("largest_changes", against_today, PDF),
            Item(PARAGRAPH, _of_today(lambda today: [today.basis()]), TEXT | WORKBOOK),
            Item(NOTES, _of_today(lambda today: [today.basis()]), PDF),
        ],
        style="today",
    ),
    Topic(
        "{sell}",
        [
            Item(NOTES, permit_types.unpriced, PDF),
            Item(TABLE, permit_types.by_type),
            Item(NOTES, choices.fallback_note),
            Item(NOTES, permit_types.unpriced, ~PDF),
        ],
    ),
    Topic(
        "What to watch",
        [
            Item(PARAGRAPH, words.walks, WORKBOOK),
            Item(PARAGRAPH, words.to_issue, WORKBOOK),
            Item(LIST, words.to_watch),
            Item(PARAGRAPH, words.to_issue, TEXT),
            Item(PARAGRAPH, words.comparison, WORKBOOK),
            Item(PARAGRAPH, words.nearness, WORKBOOK),
        ],
        style="watch",
    ),
    Topic("", [Item(TABLE, choices.met_table)], WORKBOOK),
    Topic("", [Item(TABLE, choices.fallback_table)]),
    Topic(
        "",
        [Item(TABLE, choices.demand_table), Item(NOTES, lambda report: [choices.DEMAND_NOTE])],
        when=lambda report: report.is_by_choice,
    ),
    Topic("", [Item(TABLE, waiting_totals)], PDF, when=lambda report: not report.plan.options.rehouse),
    Topic("", [Item("spaces_and_permits")], PDF),
    Topic(
        "Permits{to_issue} per {place}",
        [
            Item(PARAGRAPH, words.to_issue, PDF),
            Item(TABLE, lots.narrowed, TEXT | PDF),
            Item(TABLE, lots.permits_per_lot, WORKBOOK),
            Item(NOTES, lambda report: [lots.permits_note(report)], PDF),
        ],
        style="permits",
    ),
    Topic("", [Item(TABLE, _of_today(lambda today: today.others(CHANGES_FIRST)))], PDF),
    Topic("", [Item(PARAGRAPH, words.comparison), Item(PARAGRAPH, words.nearness)], TEXT),
    Topic(
        "",
        [
            Item(NOTES, lambda report: [lots.zones_note(report)], PDF),
            Item(TABLE, lots.suggested_lots),
            Item(NOTES, lambda report: [lots.zones_note(report)], TEXT),
        ],
        when=lambda report: report.zones,
    ),
    Topic("", [Item("periods_walks_and_risks")], PDF),
    Topic("What the reserved rule costs", [Item(PARAGRAPH, words.comparison)], PDF),
]
