"""The cells of declared fields, each read by its kind and held to its bounds."""

from collections.abc import Iterable
from typing import Any

from allocation.planning.fields import Field, Values
from allocation.planning.names import suggestion
from allocation.tables.meanings import NO_WORDS, YES_WORDS, words
from allocation.tables.numbers import CellError, is_none
from allocation.tables.table import Row, Table
from allocation.tables.zones import read_zone


def read_fields(table: Table, row: Row, fields: Iterable[Field]) -> Values:
    """Only those that have a column. An empty or faulty cell gives the default, but leaves a choice as it is."""
    values = {}
    for field in fields:
        if (column := table.column(field.column)) is None:
            continue
        if (value := read_cell(table, row, column, field)) is not None:
            values[field.name] = value
        elif field.kind != "choice":
            values[field.name] = field.default
    return values


def read_cell(table: Table, row: Row, column: int, field: Field) -> Any:
    """None if the cell is empty or faulty."""
    if field.kind == "choice":
        return _choice(table, row, column, field)
    if is_none(row.cells[column]):
        return None
    if field.kind == "zone":
        return _zone(table, row, column)
    if field.kind == "whole":
        return table.whole(row, column, int(field.most), int(field.least))
    if field.kind == "distance":
        return table.distance(row, column, table.unit_in_heading(column))
    try:
        number, suffix = table.numbers.read(row.cells[column], small=field.most < 1000)
        if field.kind == "share":
            return _share(field, number, suffix, table.headers[column].lower())
        if suffix or not field.least <= number <= field.most:
            raise CellError(f"{_bounds(field)}; {field.example:g} is usual.")
    except CellError as error:
        table.report(row, column, str(error))
        return None
    return number


def _zone(table: Table, row: Row, column: int) -> str | None:
    try:
        return read_zone(text) if (text := table.text(row, column)) else None
    except CellError as error:
        # Only counts need it, and earlier releases ignored this column.
        table.warn(f"the time zone was left as it is, because {error}", row)
        return None


def _share(field: Field, number: float, suffix: str, heading: str) -> float:
    # A workbook holds 70% as 0.7, even under a heading that says percent.
    is_percent = suffix == "%" or (number > field.most and ("%" in heading or "percent" in heading))
    share = round(number / 100, 12) if is_percent else number
    if not suffix and not is_percent and max(field.most, 1) < number <= field.most * 100:
        raise CellError(
            f"a {field.label.lower()} is at most {field.most:g}; for a percentage, write {number:g}%."
        )
    if suffix not in ("", "%") or not field.least <= share <= field.most:
        raise CellError(f"{_bounds(field)}; write it like {field.example:g} or {field.example:.0%}.")
    return share


def _bounds(field: Field) -> str:
    return f"a {field.label.lower()} lies between {field.least:g} and {field.most:g}"


def _choice(table: Table, row: Row, column: int, field: Field) -> Any:
    text = table.text(row, column)
    if text is None or (not text and table.draft.options.allow_incomplete):
        return None
    text, named = text.lower(), words(table.headers[column])[-1:]
    for choice in field.choices:
        if text in (choice.word, *choice.spellings):
            return choice.value
    # A column such as "Is reserved" says yes or no to one of two choices.
    if len(field.choices) == 2 and text in YES_WORDS | NO_WORDS:
        for choice, other in field.choices, field.choices[::-1]:
            if named == [choice.word]:
                return (choice if text in YES_WORDS else other).value
    allowed = sorted(choice.word for choice in field.choices)
    close = suggestion(text, allowed)
    advice = f'did you mean "{close}"?' if close else "enter one of them."
    either = " or ".join(f'"{word}"' for word in allowed)
    table.report(row, column, f"the {field.label.lower()} must be {either}; {advice}")
    return None
