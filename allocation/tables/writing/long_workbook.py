"""A workbook whose tables may have millions of cells.

xlsxwriter either keeps every cell in memory, or spools them to temporary files, which a cancelled job would leave
behind with people's names in them. So it writes all but the tables' rows, and those go straight into the zip.
"""

import io
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count
from math import isfinite, isnan
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_cell_to_rowcol, xl_col_to_name, xl_rowcol_to_cell

from allocation.planning.progress import Progress

Rows = Sequence[Sequence[str | int | float | None]]

CELLS_AT_ONCE = 100_000
LONGEST_TEXT = 32_767  # Excel's limit, in UTF-16 units
_OPTIONS = {
    "in_memory": True,
    "strings_to_formulas": False,
    "strings_to_urls": False,
    "nan_inf_to_errors": True,
}
# Excel writes what XML cannot hold as _xHHHH_, and so must also escape text that looks like that.
_ILLEGAL = r"\x00-\x08\x0b-\x1f\ufffe\uffff"
_SPECIAL = re.compile(rf"[&<>{_ILLEGAL}]|_(?=x[0-9a-fA-F]{{4}}[_{_ILLEGAL}])")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}


class LongWorkbook(Workbook):
    def __init__(self, buffer: IO[bytes], progress: Progress) -> None:
        self._outline, self._buffer, self._progress = io.BytesIO(), buffer, progress
        self._tables: dict[str, tuple[str, Rows]] = {}  # by the sheet's file in the zip
        super().__init__(self._outline, _OPTIONS)

    def add_rows(self, sheet: Any, rows: Rows) -> None:
        """They go under the sheet's header, in their columns' formats. They are read when the workbook closes."""
        if rows:
            self._tables[f"xl/worksheets/sheet{self.worksheets().index(sheet) + 1}.xml"] = (
                sheet.get_name(),
                rows,
            )

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if error is None:
            self.close()

    def close(self) -> None:
        super().close()
        cells, done = sum(len(rows) * len(rows[0]) for _, rows in self._tables.values()), 0
        with ZipFile(self._outline) as outline, ZipFile(self._buffer, "w", ZIP_DEFLATED) as whole:
            for name in outline.namelist():
                if name not in self._tables:
                    whole.writestr(outline.getinfo(name), outline.read(name))
                    continue
                title, rows = self._tables[name]
                with whole.open(name, "w") as file:
                    for xml, written in _sheet(outline.read(name).decode(), rows):
                        file.write(xml.encode())
                        if written:
                            done += written * len(rows[0])
                            self._progress(f"Writing the sheet “{title}”", done / cells)


def _sheet(outline: str, rows: Rows) -> Iterator[tuple[str, int]]:
    """The sheet's XML in pieces, each with the number of rows in it."""
    head, end_of_header, tail = outline.partition("</row>")
    width, styles = max(map(len, rows)), _column_styles(head)
    yield _with_dimension(head, len(rows), width - 1) + end_of_header, 0
    starts = [f'<c{styles.get(column, "")} r="{xl_col_to_name(column)}' for column in range(width)]
    text_cell, step = lru_cache(20_000)(_text_cell), CELLS_AT_ONCE // width
    for first in range(0, len(rows), step):
        batch, parts = rows[first : first + step], []
        for line, row in zip(map(str, count(first + 2)), batch, strict=False):
            cells = [
                f"{start}{line}{text_cell(value) if isinstance(value, str) else _number_cell(value)}"
                for start, value in zip(starts, row, strict=False)
                if value is not None and value != ""
            ]
            parts.append(f'<row r="{line}">{"".join(cells)}</row>')
        yield "".join(parts), len(batch)
    yield tail, 0


def _column_styles(head: str) -> dict[int, str]:
    """A cell does not take its column's format unless it names it."""
    return {
        column: f' s="{style}"'
        for first, last, style in re.findall(r'<col min="(\d+)" max="(\d+)"[^>]* style="(\d+)"', head)
        for column in range(int(first) - 1, int(last))
    }


def _with_dimension(head: str, last_row: int, last_column: int) -> str:
    """Some programs read no further than the sheet says that it goes."""

    def widened(match: re.Match[str]) -> str:
        row, column = xl_cell_to_rowcol(match[1])
        return f'<dimension ref="A1:{xl_rowcol_to_cell(max(row, last_row), max(column, last_column))}"'

    return re.sub(r'<dimension ref="(?:\w+:)?(\w+)"', widened, head, count=1)


def _text_cell(text: str) -> str:
    if len(text) > LONGEST_TEXT // 2:
        text = text.encode("utf-16-le")[: 2 * LONGEST_TEXT].decode("utf-16-le", errors="ignore")
    escaped = _SPECIAL.sub(lambda match: _ENTITIES.get(match[0]) or f"_x{ord(match[0]):04X}_", text)
    spaces = ' xml:space="preserve"' if escaped != escaped.strip() else ""
    return f'" t="inlineStr"><is><t{spaces}>{escaped}</t></is></c>'


def _number_cell(number: float) -> str:
    if not isfinite(number):
        return f'" t="e"><v>{"#NUM!" if isnan(number) else "#DIV/0!"}</v></c>'
    # All 17 digits, which some numbers need to read back the same.
    return f'"><v>{repr(float(number)).removesuffix(".0").upper()}</v></c>'
