"""Excel and OpenDocument workbooks."""

import io
from collections.abc import Callable
from typing import Any
from zipfile import ZipFile

from allocation.tables.formats.cell_formats import from_code
from allocation.tables.formats.decoding import NOT_A_TABLE
from allocation.tables.formats.sheet import TOO_MANY_CELLS, BadCell, Cell, Merged, Sheet, exceeds_limits
from allocation.tables.formats.workbook_scan import (
    MAX_UNPACKED_BYTES,
    UNPACKS_TOO_LARGE,
    Findings,
    scan_ods,
    scan_xlsx,
)
from allocation.tables.problems import FileRefusedError

MAX_SHEETS = 200
PROTECTED = "it is protected by a password. Save a copy without the password and try again."
_TOO_MANY_SHEETS = f"it has more than {MAX_SHEETS} sheets. Copy the tables into a new workbook."


def read_zipped_workbook(
    source: str, content: bytes, skip: Callable[[list[str]], set[str]] | None = None
) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with ZipFile(io.BytesIO(content)) as archive:
        found = _scan(archive, skip)
    if len(found) > MAX_SHEETS:
        raise FileRefusedError(_TOO_MANY_SHEETS, code="too_many_sheets")
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet or (findings := found[about.name]).is_skipped:
                continue
            rows: list[list[Any]] = workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            for row in rows:
                if not set(map(type, row)) <= {str, float}:
                    row[:] = map(_cell, row)
            sheets.append(
                _sheet(about.name, source, rows, findings, about.visible != SheetVisibleEnum.Visible)
            )
    return sheets


def read_old_workbook(source: str, content: bytes) -> list[Sheet]:
    """Read by xlrd, since calamine cannot tell an .xls file's error cells from empty ones."""
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise FileRefusedError(PROTECTED, code="protected_file")

    import xlrd  # type: ignore[import-untyped]

    try:
        workbook = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            ragged_rows=True,
            formatting_info=True,
            on_demand=True,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise FileRefusedError(PROTECTED, code="protected_file") from error
        raise FileRefusedError(NOT_A_TABLE, code="not_a_table") from error

    def convert(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return BadCell("error", xlrd.error_text_from_code.get(cell.value, "#N/A"))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _cell(xlrd.xldate_as_datetime(cell.value, workbook.datemode))
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            code = workbook.format_map.get(workbook.xf_list[cell.xf_index].format_key)
            if cell_format := from_code((code and code.format_str) or ""):
                return cell_format.text(cell.value)
        return _cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    if workbook.nsheets > MAX_SHEETS:
        raise FileRefusedError(_TOO_MANY_SHEETS, code="too_many_sheets")
    sheets, cells = [], 0
    for sheet in map(workbook.sheet_by_index, range(workbook.nsheets)):
        if exceeds_limits(sheet.nrows, sheet.ncols, cells):
            raise FileRefusedError(TOO_MANY_CELLS, code="too_many_cells")
        cells += sheet.nrows * sheet.ncols
        rows = [[convert(cell) for cell in row] for row in sheet.get_rows()]
        findings = Findings(
            merged=[
                Merged(top, below - 1, left, beyond - 1) for top, below, left, beyond in sheet.merged_cells
            ],
            hidden_rows=[range(row, row + 1) for row, about in sheet.rowinfo_map.items() if about.hidden],
        )
        sheets.append(_sheet(sheet.name, source, rows, findings, bool(sheet.visibility)))
    return sheets


def _scan(archive: ZipFile, skip: Callable[[list[str]], set[str]] | None) -> dict[str, Findings]:
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise FileRefusedError(UNPACKS_TOO_LARGE, code="file_too_large")
    names = {name.lower().replace("\\", "/") for name in archive.namelist()}
    if any(part.flag_bits & 1 for part in archive.infolist()) or "encrypted-package" in names:
        raise FileRefusedError(PROTECTED, code="protected_file")
    if "xl/workbook.xml" in names:
        return scan_xlsx(archive, skip)
    if {"content.xml", "mimetype"} <= names and b"spreadsheet" in archive.read("mimetype"):
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise FileRefusedError(PROTECTED, code="protected_file")
        return scan_ods(archive)
    raise FileRefusedError(NOT_A_TABLE, code="not_a_table")


def _cell(value: object) -> Cell:
    if isinstance(value, str | float):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return float(value)
    return BadCell("date", str(value).removesuffix(" 00:00:00"))


def _sheet(name: str, source: str, rows: list[list[Cell]], findings: Findings, hidden: bool) -> Sheet:
    _apply(findings, rows)
    merged, hidden_rows = tuple(findings.merged), tuple(findings.hidden_rows)
    return Sheet(name, source, rows, hidden=hidden, merged=merged, hidden_rows=hidden_rows)


def _apply(findings: Findings, rows: list[list[Cell]]) -> None:
    def get(row: int, column: int) -> Cell:
        return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""

    def put(row: int, column: int, cell: Cell) -> None:
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = cell

    for (row, column), cell in findings.cells.items():
        put(row, column, cell)
    for (row, column), cell_format in findings.formats.items():
        if isinstance(number := get(row, column), float):
            put(row, column, cell_format.text(number))
    for top, bottom, column, _ in findings.merged:
        # A name merged over several rows belongs to each. `formatted.merged` does the rest, once columns have meanings.
        if (cell := get(top, column)) != "" and (isinstance(cell, str) or column == 0):
            for row in range(top + 1, min(bottom + 1, len(rows))):
                if get(row, column) != "":
                    break
                if any(other != "" for other in rows[row]):
                    put(row, column, cell)
