"""Writing rows to a workbook: text stays text and numbers stay numbers."""

from collections.abc import Sequence
from typing import IO, TYPE_CHECKING, NamedTuple

from allocation.planning.progress import Progress, no_progress

if TYPE_CHECKING:
    from xlsxwriter.worksheet import Worksheet

    from allocation.tables.writing.long_workbook import LongWorkbook

Value = str | int | float | None

ROWS_MEASURED = 500
MIN_WIDTH, MAX_WIDTH = 9, 50


class Paper(NamedTuple):
    typst: str
    excel: int


PAPERS = {"m": Paper("a4", 9), "ft": Paper("us-letter", 1)}


def new_workbook(buffer: IO[bytes], progress: Progress = no_progress) -> "LongWorkbook":
    """The rows are written, and `progress` is told of them, when it closes."""
    from allocation.tables.writing.long_workbook import LongWorkbook  # on use: xlsxwriter is slow to load

    return LongWorkbook(buffer, progress)


def set_paper(workbook: "LongWorkbook", unit: str) -> None:
    for sheet in workbook.worksheets():
        sheet.set_paper(PAPERS[unit].excel)


def write_table(
    workbook: "LongWorkbook",
    sheet_name: str,
    rows: Sequence[Sequence[Value]],
    *,
    number_formats: dict[int, str] | None = None,
    freeze_columns: int = 0,
) -> "Worksheet":
    """Adds a sheet whose first row is a bold, frozen header. `number_formats` is by column, from 0."""
    sheet = workbook.add_worksheet(sheet_name)
    bold = workbook.add_format({"bold": True, "bottom": 1, "num_format": "@"})
    formats = {
        column: workbook.add_format({"num_format": code}) for column, code in (number_formats or {}).items()
    }
    for column, width in enumerate(_widths(rows)):
        sheet.set_column(column, column, width, formats.get(column))
    sheet.freeze_panes(1, freeze_columns)
    for column, heading in enumerate(rows[0]):
        write_text(sheet, 0, column, str(heading or ""), bold)
    workbook.add_rows(sheet, rows[1:])
    return sheet


def write_text(sheet: "Worksheet", row: int, column: int, text: str, style: object = None) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # xlsxwriter would take this for its own rich-text markup.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text, style)


def _widths(rows: Sequence[Sequence[Value]]) -> list[int]:
    widths = [MIN_WIDTH] * max(map(len, rows[:ROWS_MEASURED]), default=0)
    for row in rows[:ROWS_MEASURED]:
        for column, value in enumerate(row):
            if isinstance(value, str) and len(value) + 2 > widths[column]:
                widths[column] = min(len(value) + 2, MAX_WIDTH)
            elif isinstance(value, int | float) and abs(value) >= 100_000:
                widths[column] = max(widths[column], 15)  # a number too wide for its column shows as ####
    return widths
