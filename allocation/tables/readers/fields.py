"""The cells of declared fields, each read by its kind and held to its bounds."""

from collections.abc import Iterable
from typing import Any

from allocation.planning.inputs.fields import Field, Values
from allocation.planning.names import suggestion
from allocation.tables.cells.numbers import CellError, Priced, is_none
from allocation.tables.cells.quantities import currency_in, read_currency, read_minutes, read_price
from allocation.tables.cells.time_zones import read_zone
from allocation.tables.detect.meanings import NO_WORDS, YES_WORDS, words
from allocation.tables.formats.sheet import cell_text
from allocation.tables.problems import quoted
from allocation.tables.readers.table import Row, Table
from allocation.tables.readers.units import distance_units, read_distance


def read_fields(table: Table, row: Row, fields: Iterable[Field]) -> Values:
    """Only those that have a column. An empty or faulty cell gives the default, but leaves a choice as it is."""
    values: Values = {}
    for field in fields:
        if (column := table.column(field.column)) is None:
            continue
        value = read_cell(table, row, column, field)
        if field.kind == "choice":
            values |= field.chosen(value) if value else {}
        else:
            values[field.name] = field.default if value is None else value
    return values


def read_cell(table: Table, row: Row, column: int, field: Field) -> Any:
    """None if the cell is empty or faulty. A choice is given by its word."""
    if field.kind == "choice":
        return _choice(table, row, column, field)
    if is_none(row.cells[column]):
        return None
    if field.kind in ("time zone", "currency"):
        return _setting(table, row, column, field)
    if field.kind == "flag":
        return table.flag(row, column)
    if field.kind == "name":
        return table.text(row, column)
    if field.kind == "whole":
        return table.whole(row, column, int(field.most), int(field.least))
    if field.kind == "distance":
        return read_distance(table, row, column, distance_units(table, [column])[column])
    try:
        if field.kind == "money":
            return _money(table, row, column, field)
        if field.kind == "minutes":
            return _minutes(table, row, column, field)
        number, suffix = table.numbers.read(row.cells[column], small=field.most < 1000)
        if field.kind == "share":
            return _share(table, column, field, number, suffix)
        if suffix or not field.least <= number <= field.most:
            raise CellError(f"{_bounds(field)}; {field.example:g} is usual.", code="out_of_range")
    except CellError as error:
        table.report(row, column, str(error), code=error.code)
        return None
    return number


def _money(table: Table, row: Row, column: int, field: Field) -> float | None:
    try:
        amount, term = read_price(table.numbers, row.cells[column])
    except CellError as error:
        # No plan depends on it, and earlier releases ignored this column.
        text = quoted(cell_text(row.cells[column]))
        table.warn(f"the {field.label.lower()} {text} was left out, because {error}", row)
        return None
    if not field.least <= amount <= field.most:
        raise CellError(
            f"a {field.label.lower()} lies between {field.least:g} and {field.most:,}.", code="out_of_range"
        )
    table.price_terms |= {term} - {""}
    shown = cell.currency if isinstance(cell := row.cells[column], Priced) else currency_in(cell_text(cell))
    table.currencies.append(shown or currency_in(table.headers[column]))
    return amount


def _minutes(table: Table, row: Row, column: int, field: Field) -> float | None:
    """0 and "no" say that there is no such trip."""
    if cell_text(row.cells[column]).lower() in NO_WORDS:
        return None
    minutes = read_minutes(table.numbers, row.cells[column])
    if minutes and not field.least <= minutes <= field.most:
        raise CellError(
            f"this reads as {minutes:g} minutes; enter from {field.least:g} to {field.most:g}, "
            f"like {field.example:g} or {field.example:g} min.",
            code="out_of_range",
        )
    return minutes or None


def _setting(table: Table, row: Row, column: int, field: Field) -> str | None:
    read = read_currency if field.kind == "currency" else read_zone
    try:
        return read(text) if (text := table.text(row, column)) else None
    except CellError as error:
        # No plan depends on it, and earlier releases ignored this column.
        table.warn(f"the {field.kind} was left as it is, because {error}", row)
        return None


def _share(table: Table, column: int, field: Field, number: float, suffix: str) -> float:
    # A workbook holds 70% as 0.7, even under a heading that says percent.
    is_percent = suffix == "%" or (number > field.most and table.says_percent(column))
    # Only a share that is always small, such as a swing, can be meant as half a percent.
    is_percent |= field.most < 1 and table.is_in_percent(column)
    share = round(number / 100, 12) if is_percent else number
    if not suffix and not is_percent and max(field.most, 1) < number <= field.most * 100:
        raise CellError(
            f"a {field.label.lower()} is at most {field.most:g}; for a percentage, write {number:g}%.",
            code="percent_without_sign",
        )
    if suffix not in ("", "%") or not field.least <= share <= field.most:
        raise CellError(
            f"{_bounds(field)}; write it like {field.example:g} or {field.example:.0%}.", code="out_of_range"
        )
    return share


def _bounds(field: Field) -> str:
    return f"a {field.label.lower()} lies between {field.least:g} and {field.most:g}"


def _choice(table: Table, row: Row, column: int, field: Field) -> str | None:
    text = table.text(row, column)
    if text is None or (not text and table.draft.options.allow_incomplete):
        return None
    text, named = text.lower(), words(table.headers[column])[-1:]
    for choice in field.choices:
        if text in (choice.word, *choice.spellings):
            return choice.word
    # A column such as "Is reserved" says yes or no to one of two choices.
    plain = [choice for choice in field.choices if not choice.flag]
    if len(plain) == 2 and text in YES_WORDS | NO_WORDS:
        for choice, other in plain, plain[::-1]:
            if named == [choice.word]:
                return (choice if text in YES_WORDS else other).word
    close = suggestion(text, (choice.word for choice in field.choices))
    advice = f'did you mean "{close}"?' if close else "enter one of them."
    either = " or ".join(sorted(quoted(choice.word) for choice in plain))
    either += "".join(f" (or {quoted(choice.word)})" for choice in field.choices if choice.flag)
    table.report(row, column, f"the {field.label.lower()} must be {either}; {advice}", code="not_a_choice")
    return None
