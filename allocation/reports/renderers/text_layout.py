"""Sentences and tables laid out to fit a terminal."""

import textwrap
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain, zip_longest

from allocation.reports.table import Table

WIDTH = 100
GAP = "  "
NARROWEST_TEXT = 20


def wrapped(sentences: Iterable[str], indent: str = "") -> str:
    return "\n".join(
        textwrap.fill(text, WIDTH, initial_indent=indent, subsequent_indent=indent) for text in sentences
    )


def drawn(table: Table, *notes: str, may_fold: bool = True) -> str:
    return "\n".join(filter(None, [table.title, *_rows(table, may_fold), wrapped(notes)]))


def with_notes(table: Table, label: str) -> str:
    """A column with this label is too long to stand beside its rows, and goes under them."""
    labels = [column.label for column in table.columns]
    if label not in labels:
        return drawn(table)
    rows = _rows(table.only(*(other for other in labels if other != label)), may_fold=True)
    notes = ["", *(wrapped([str(row[labels.index(label)])], GAP * 2) for row in table.plain_rows()[1:])]
    return "\n".join(filter(None, [table.title, *chain(*zip(rows, notes, strict=True))]))


def fitted(table: Table) -> list[str]:
    """A table with any number of columns, in parts if it is too wide."""
    first, *others = (max(map(len, column)) for column in _columns(table))
    widest_first = (width + len(GAP) for width in sorted(others, reverse=True))
    most = sum(first + width <= WIDTH for width in accumulate(widest_first))
    return list(map(drawn, table.in_parts(max(most, 1))))


def _columns(table: Table) -> list[Sequence[str]]:
    return list(zip(*map(table.display, table.plain_rows()), strict=True))


def _rows(table: Table, may_fold: bool) -> list[str]:
    """The header first. A row that is folded has several lines."""
    columns = _columns(table)
    widths = [max(map(len, column)) for column in columns]
    if may_fold:
        widths = _folded_widths(table, columns, widths)

    def line(texts: Iterable[str]) -> str:
        cells = zip(table.columns, widths, texts, strict=True)
        return GAP.join(
            text.rjust(width) if column.numeric else text.ljust(width) for column, width, text in cells
        ).rstrip()

    def row(texts: Sequence[str], indent: str) -> str:
        cells = (
            textwrap.wrap(text, width, subsequent_indent=indent) if len(text) > width else [text]
            for text, width in zip(texts, widths, strict=True)
        )
        return "\n".join(map(line, zip_longest(*cells, fillvalue="")))

    header, *others = zip(*columns, strict=True)
    return [row(header, ""), *(row(texts, GAP) for texts in others)]


def _folded_widths(table: Table, columns: list[Sequence[str]], widths: list[int]) -> list[int]:
    """Headings go on two lines, and then the widest texts on several, as far as is needed. Numbers stay whole."""
    room = WIDTH - len(GAP) * (len(widths) - 1)
    if sum(widths) > room:
        widths = [max([_width_on_two_lines(heading), *map(len, cells)]) for heading, *cells in columns]
    texts = [index for index, column in enumerate(table.columns) if not column.numeric]
    while sum(widths) > room and (wide := [index for index in texts if widths[index] > NARROWEST_TEXT]):
        widths[max(wide, key=widths.__getitem__)] -= 1
    return widths


def _width_on_two_lines(heading: str) -> int:
    breaks = (max(at, len(heading) - at - 1) for at, letter in enumerate(heading) if letter == " ")
    return min(breaks, default=len(heading))
