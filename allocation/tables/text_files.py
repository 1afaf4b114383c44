"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice
from typing import cast

from allocation.tables.decoding import NOT_A_TABLE, decode
from allocation.tables.problems import FileRefusedError
from allocation.tables.sheet import MAX_CELLS, MAX_ROWS, TOO_MANY_CELLS, Cell, Sheet, exceeds_limits

_DELIMITERS = "\t;,|"  # a tie goes to the one least likely inside a value
_SEPARATOR_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_MARKUP = re.compile(r'\s*(<[?!]|<html|<table|%PDF|\{\\rtf|\[?\s*\{\s*")', re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def read_text_file(name: str, source: str, content: bytes) -> Sheet:
    text, warnings = decode(content)
    if _MARKUP.match(text[:200]):
        raise FileRefusedError(NOT_A_TABLE)
    if declared := _SEPARATOR_LINE.match(text):
        # Excel hides this line, so it takes no row number.
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda candidate: _fit(text[:200_000], candidate))
    if text.count(delimiter) > MAX_CELLS or max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise FileRefusedError(TOO_MANY_CELLS)
    rows = _parse(text, delimiter)
    if exceeds_limits(len(rows), max(map(len, rows), default=0)):
        raise FileRefusedError(TOO_MANY_CELLS)
    if '="' in text:
        rows = [[_without_text_formula(cell) for cell in row] for row in rows]
    return Sheet(name, source, cast(list[list[Cell]], rows), delimiter, warnings=warnings)


def _without_text_formula(cell: str) -> str:
    """Systems write ="007" to make Excel keep the zeros."""
    match = _TEXT_FORMULA.fullmatch(cell)
    return match[1] if match else cell


def _fit(sample: str, delimiter: str) -> tuple[int, int, int]:
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
        widths.update(len(row) for row in islice(reader, 60) if len(row) > 1)
    # One stray semicolon in a list of names does not make two columns.
    if widths.total() < 2 and delimiter not in sample.lstrip().partition("\n")[0]:
        return 0, 0, delimiter == ","
    width, count = widths.most_common(1)[0]
    return widths.total(), count, width


def _parse(text: str, delimiter: str) -> list[list[str]]:
    """Standard quoting, or backslash-escaped quotes where they give the more regular table."""
    versions = [text, text.replace('\\"', '""')] if '\\"' in text else [text]
    readings = []
    for version in versions:
        with suppress(csv.Error):
            source = io.StringIO(version, newline="")
            readings.append(list(csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)))
    if readings:
        return min(readings, key=lambda rows: len(set(map(len, rows))))
    return _parse_loosely(versions[-1], delimiter)


def _parse_loosely(text: str, delimiter: str) -> list[list[str]]:
    """Allows text after a closing quote, but not an open quote that swallows the rows below it."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True):
            if any(("\n" in cell or "\r" in cell) and (delimiter in cell or len(row) == 1) for cell in row):
                break
            rows.append(row)
        else:
            return rows
    raise FileRefusedError(
        f'row {len(rows) + 1} has a quotation mark (") that is never closed, or an enormous cell. '
        "Remove the mark or add its partner."
    )
