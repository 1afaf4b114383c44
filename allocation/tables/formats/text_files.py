"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from random import Random
from statistics import median_low
from typing import Any, cast

from allocation.tables.formats.decoding import NOT_A_TABLE, decode
from allocation.tables.formats.quoting import has_dittos, parse_warily
from allocation.tables.formats.sheet import (
    LATER_SAMPLED,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    TOO_MANY_CELLS,
    Cell,
    Sheet,
    exceeds_limits,
)
from allocation.tables.problems import FileRefusedError

FIRST_ROWS = 2_000  # of a log, from which its layout is guessed
_PIECE = 2**18
_LONGEST_LINE = 100_000  # under the csv module's own limit on a cell
_LINE_END = re.compile(r"\r\n|\r|\n")
_NEXT_LINE = re.compile(r"[\r\n]([^\r\n]+)")
_DELIMITERS = "\t;,|"  # a tie goes to the one least likely inside a value
_SEPARATOR_LINE = re.compile(r'"?sep=([^\r\n"])"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_MARKUP = re.compile(r'\s*(<[?!]|<html|<table|%PDF|\{\\rtf|\[?\s*\{\s*")', re.IGNORECASE)
_TEXT_FORMULA = re.compile(r'="([^"]*)"')


def read_text_file(name: str, source: str, content: bytes, encoding: str = "") -> Sheet:
    text, delimiter, warnings = _opened(content, encoding)
    if text.count(delimiter) > MAX_CELLS or max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise FileRefusedError(TOO_MANY_CELLS, code="too_many_cells")
    rows, strays = _parse(text, delimiter)
    if strays:
        where = ", ".join(map(str, strays[:8])) + "…" * (len(strays) > 8)
        warnings += (f'a quotation mark (") with no partner was ignored, in row {where}.',)
    if exceeds_limits(len(rows), max(map(len, rows), default=0)):
        raise FileRefusedError(TOO_MANY_CELLS, code="too_many_cells")
    if '="' in text:
        rows = [[_without_text_formula(cell) for cell in row] for row in rows]
    return Sheet(name, source, cast(list[list[Cell]], rows), delimiter, warnings=warnings)


def read_log(name: str, source: str, content: bytes, encoding: str = "") -> Sheet:
    """A sheet that is read as it is needed. A stray quotation mark spoils only its own line."""
    text, delimiter, warnings = _opened(content, encoding, keep_damage=True)

    def stream() -> Iterator[list[Cell]]:
        start = 0
        while start < len(text):
            end = match.end() if (match := _LINE_END.search(text, start + _PIECE)) else len(text)
            yield from cast(list[list[Cell]], _parse_lines(text[start:end], delimiter))
            start = end

    lines = max(text.count("\n"), text.count("\r")) + (not text.endswith(("\n", "\r")))
    rows = [row[:MAX_COLUMNS] for row in islice(stream(), FIRST_ROWS)]
    starts = Random(0).sample(range(len(text)), LATER_SAMPLED) if lines > FIRST_ROWS else []
    found = filter(None, (_NEXT_LINE.search(text, start) for start in sorted(starts)))
    drawn: list[Any] = [row for line in found for row in _parse_lines(line[1], delimiter)]
    return Sheet(name, source, rows, delimiter, warnings=warnings, stream=stream, lines=lines, drawn=drawn)


def _parse_lines(text: str, delimiter: str) -> list[list[str]]:
    lines = [line[:_LONGEST_LINE] for line in io.StringIO(text, newline="")]
    rows: list[list[str]] = []
    with suppress(csv.Error):
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    if 0 < len(rows) < len(lines):  # a cell spans lines, or two stray marks have paired up
        with suppress(FileRefusedError):
            rows = parse_warily(text, delimiter)[0]
    if not rows:
        rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines]
    return [list(map(_without_text_formula, row)) for row in rows] if '="' in text else rows


def _opened(content: bytes, encoding: str, keep_damage: bool = False) -> tuple[str, str, tuple[str, ...]]:
    """The text, its delimiter and any warnings."""
    text, warnings = decode(content, keep_damage, encoding)
    if _MARKUP.match(text[:200]):
        raise FileRefusedError(NOT_A_TABLE, code="not_a_table")
    if declared := _SEPARATOR_LINE.match(text):
        # Excel hides this line, so it takes no row number.
        return text[declared.end() :], declared[1], warnings
    return text, _delimiter(text[:200_000]), warnings


def _delimiter(sample: str) -> str:
    best = max(_DELIMITERS, key=lambda candidate: _fit(sample, candidate))
    if best != ",":
        return best
    return next((other for other in "\t;|" if _outranks_commas(sample, other)), best)


def _outranks_commas(sample: str, delimiter: str) -> bool:
    """Whether it makes a table with a header, so that the commas are those of titles, names and decimals."""
    rows = _first_rows(sample, delimiter)
    table = [row for row in rows if len(row) > 1]
    if len(table) < 2 or 2 * len(table) <= sum(map(any, rows)) or len(table[0]) < max(map(len, table)):
        return False
    commas = ["".join(row).count(",") for row in rows]
    header = rows.index(table[0])
    has_header_above = (
        0 < commas[header] <= max(commas[:header], default=0) >= median_low(commas[header + 1 :])
    )
    return not has_header_above and not re.search(r",\S", delimiter.join(table[0]))


def _first_rows(sample: str, delimiter: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
        rows.extend(islice(reader, 60))
    return rows


def _without_text_formula(cell: str) -> str:
    """Systems write ="007" to make Excel keep the zeros."""
    match = _TEXT_FORMULA.fullmatch(cell)
    return match[1] if match else cell


def _fit(sample: str, delimiter: str) -> tuple[int, int, int]:
    widths = Counter(len(row) for row in _first_rows(sample, delimiter) if len(row) > 1)
    # One stray semicolon in a list of names does not make two columns.
    if not widths or (widths.total() < 2 and delimiter not in sample.lstrip().partition("\n")[0]):
        return 0, 0, delimiter == ","
    width, count = widths.most_common(1)[0]
    return widths.total(), count, width


def _parse(text: str, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The rows, and those with a stray mark. Backslashes escape quotes if the table is then more regular."""
    versions = [text, text.replace('\\"', '""')] if '\\"' in text else [text]
    readings = []
    for version in versions:
        with suppress(csv.Error):
            source = io.StringIO(version, newline="")
            reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=True)
            readings.append((list(reader), reader.line_num, version))
    if not readings:
        return parse_warily(versions[-1], delimiter)
    rows, lines, version = min(readings, key=lambda reading: len(set(map(len, reading[0]))))
    if lines > len(rows) or has_dittos(version, delimiter):
        return parse_warily(version, delimiter)
    return rows, []
