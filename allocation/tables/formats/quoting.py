"""CSV text whose quotation marks do not all come in pairs: ditto marks, inches and slips."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from allocation.tables.problems import FileRefusedError

_LINES_WEIGHED = 20  # of a cell that runs over several


def has_dittos(text: str, delimiter: str) -> bool:
    """Two in one row pair up, and would move the cells after them."""
    mark = re.escape(delimiter)
    return bool(re.search(rf'"(?<![^\n{mark}]"){mark}+"(?![^\r\n{mark}])', text))


def parse_warily(text: str, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The rows, and the numbers of those with a stray mark. A cell may span lines unless they look like rows."""
    parser = _Parser(text, delimiter)
    rows: list[list[str]] = []
    strays, position = [], 0
    while position < len(parser.lines):
        try:
            row, length, is_stray = parser.row_at(position)
        except csv.Error as error:
            raise FileRefusedError(
                f'row {len(rows) + 1} has a quotation mark (") that is never closed, or an enormous cell. '
                "Remove the mark or add its partner.",
                code="unclosed_quote",
            ) from error
        rows.append(row)
        strays += [len(rows)] * is_stray
        position += length
    return rows, strays


class _Parser:
    def __init__(self, text: str, delimiter: str) -> None:
        self.lines, self.delimiter = list(io.StringIO(text, newline="")), delimiter
        mark = re.escape(delimiter)
        self.cell = re.compile(rf' *"(?!{mark}+"(?:{mark}|$))((?:[^"]|"")*)" *(?={mark}|$)|([^{mark}]*)')
        sample = [self._alone(line) for line in self.lines[:200] if line.strip()]
        self.width = Counter(map(len, sample)).most_common(1)[0][0] if sample else 0
        self.widths = {self.width, *map(len, sample[:1])}

    def row_at(self, position: int) -> tuple[list[str], int, bool]:
        """Its cells, how many lines it takes, and whether a mark in it was stray."""
        line = self.lines[position]
        row = next(csv.reader([line.rstrip("\r\n") + "\n"], delimiter=self.delimiter, skipinitialspace=True))
        if '"' not in line:
            return row, 1, False
        if not row[-1].endswith("\n"):
            has_paired_dittos = len(row) < self.width == len(alone := self._alone(line)) and '"' in alone
            return alone if has_paired_dittos else row, 1, False
        if self._swallows_rows(position):
            alone = self._alone(line)
            cells = [cell if cell == '"' else cell.removeprefix('"') for cell in alone]
            return cells, 1, cells != alone
        return self._spanning(position)

    def _spanning(self, position: int) -> tuple[list[str], int, bool]:
        rest = (self.lines[index] for index in range(position, len(self.lines)))
        reader = csv.reader(rest, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        return next(reader), reader.line_num, False

    def _swallows_rows(self, position: int) -> bool:
        own, inside = self._alone(self.lines[position]), []
        for line in islice(filter(str.strip, self.lines[position + 1 : position + 100]), _LINES_WEIGHED):
            inside.append(self._alone(line))
            if '"' in line.replace('""', ""):
                break
        if not inside:
            return '"' in own
        if self.width < 2:
            return own == ['"'] and inside[-1] == own
        before = [self._alone(line) for line in self.lines[max(0, position - 5) : position]]
        if len(own) < self.width and not any(len(row) == len(own) for row in before):
            return False
        widths = {len(own), *self.widths}
        alike = sum(
            len(row) in widths
            and (('"' in own and '"' in row) or any(_are_alike(row, e) for e in (own, *before)))
            for row in inside
        )
        are_all_as_wide = len(inside) > 2 and self.width > 2 and all(len(row) in widths for row in inside)
        return 2 * alike > len(inside) or are_all_as_wide or ('"' in own and len(inside[0]) == self.width > 2)

    def _alone(self, line: str) -> list[str]:
        """The line as a row of its own, in which a mark with no partner is text."""
        line, cells, start = line.rstrip("\r\n")[: csv.field_size_limit()], [], 0
        while start <= len(line) and (match := self.cell.match(line, start)):
            cells.append(match[2].strip() if match[1] is None else match[1].replace('""', '"'))
            start = match.end() + 1
        return cells


def _are_alike(row: list[str], other: list[str]) -> bool:
    """Whether a column holds the same in both, but for its digits."""
    return any(
        first and re.sub(r"\d+", "0", first) == re.sub(r"\d+", "0", second)
        for first, second in zip(row, other, strict=False)
    )
