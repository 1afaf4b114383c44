"""Sentences, tables and charts in the form that report.typ draws."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from allocation.reports.bars import Bar, Bars, Part
from allocation.reports.table import Table, Under

Block = tuple[str, Any]  # one of the `looks` of report.typ, and its content
Topic = dict[str, Any]
Row = list[list[Topic]]  # one column or two

ROWS_LISTED = 40
LONGEST_NAME = 48  # in a chart, or a table of the brief


def topic(title: str, *blocks: Block | None) -> list[Topic]:
    """One, or none if it has nothing to say."""
    said = [block for block in blocks if block and block[1]]
    return [{"title": title, "blocks": said}] if said else []


def row(*columns: list[Topic]) -> list[Row]:
    """One, or none if it has nothing to say."""
    return [list(filter(None, columns))] if any(columns) else []


def text(*sentences: str, look: str = "text") -> Block:
    return look, " ".join(filter(None, sentences))


def note(*sentences: str) -> Block:
    return text(*sentences, look="note")


def table(of: Table | None) -> Block | None:
    return ("table", _cells(of)) if of and of.rows else None


def listing(of: Table | None, *notes: str, most: int = ROWS_LISTED) -> list[Topic]:
    """A table under its own title, cut short where a large campus would fill pages with it."""
    if not (of and of.rows):
        return []
    cut = f"These are the first {most} of {len(of.rows):,} rows. The workbook has them all."
    return topic(of.title, table(replace(of, rows=of.rows[:most])), note(cut * (len(of.rows) > most), *notes))


def chart(bars: Bars | None) -> list[Topic]:
    if not (bars and bars.bars):
        return []
    longest = bars.longest
    content = {
        "table": _cells(short_names(bars.table)),
        "bars": [[[n / longest for n in bar.lengths], bar.mark and bar.mark / longest] for bar in bars.bars],
        "tones": [part.tone for part in bars.parts],
        "key": bars.key,
        "mark_label": bars.mark_label,
        "is_grouped": bars.is_grouped,
    }
    return topic(bars.table.title, ("bars", content), note(bars.note))


def as_bars(of: Table, title: str, label: str) -> Bars:
    """A bar for each number in one column."""
    rows = of.only(of.columns[0].label, label)
    bars = [Bar([float(number or 0)]) for _, number in rows.rows]
    return Bars(replace(rows, title=title), [Part("", "main")], bars)


def short_names(of: Table) -> Table:
    def short(cells: Sequence[Any]) -> list[Any]:
        return [type(cell)(shortened(cell)) if isinstance(cell, str) else cell for cell in cells]

    return replace(of, rows=list(map(short, of.rows)))


def shortened(name: str, most: int = LONGEST_NAME) -> str:
    """The end stays, since long names often differ only there."""
    if len(name) <= most:
        return name
    start, end = name[: most * 2 // 3 - 1], name[-(most // 3) :]
    return f"{start.rsplit(' ', 1)[0]}…{end.split(' ', 1)[-1]}"


def _cells(of: Table) -> dict[str, Any]:
    return {
        "columns": [[column.label, column.numeric] for column in of.columns],
        "rows": [of.display(cells) for cells in of.rows],
        "styles": [["under" * isinstance(cells[0], Under), *of.levels(cells)[1:]] for cells in of.rows],
        "totals": [of.display(of.totals)] if of.totals else [],
    }
