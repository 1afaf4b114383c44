"""A file's bytes to sheets. The content decides the format, since extensions are often wrong."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import PureWindowsPath

from allocation.planning.inputs.campus import MAX_COUNTS_BYTES, MAX_FILE_BYTES
from allocation.tables.counts.recognise import holds_counts, is_a_log
from allocation.tables.detect.column_values import KnownNames
from allocation.tables.formats.decoding import BINARY, NOT_A_TABLE, ZIP
from allocation.tables.formats.markup.files import is_markup, read_markup
from allocation.tables.formats.sheet import MAX_ROWS, TOO_MANY_CELLS, Sheet, exceeds_limits
from allocation.tables.formats.text_files import read_log, read_text_file
from allocation.tables.formats.workbook_files import read_old_workbook, read_zipped_workbook
from allocation.tables.problems import FileRefusedError, Problem, TableError

__all__ = ["EXTENSIONS", "MAX_FILE_BYTES", "Sheet", "read_sheets"]

EXTENSIONS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")

START_BYTES = 2**18  # enough of a text file to tell whether it holds counts

_DAMAGED = "it is damaged or incomplete. Open it in a spreadsheet program, save a new copy and try again."


def read_sheets(
    filename: str, content: bytes, skip: Callable[[list[str]], set[str]] | None = None, encoding: str = ""
) -> list[Sheet]:
    """From the names of an .xlsx workbook's sheets, `skip` picks those not to read. `encoding` is as in `decode`."""
    path = PureWindowsPath(filename)  # splits at either kind of slash
    try:
        sheets = _read(path, content, skip, encoding)
        if not any(next(sheet.filled_rows(), None) for sheet in sheets):
            raise FileRefusedError("it is empty.", code="empty_file")
    except FileRefusedError as refusal:
        raise _refused(path.name, refusal) from refusal
    return sheets


def begins_as_counts(filename: str, start: bytes) -> bool:
    """From the first bytes of a file."""
    sheet = _first_rows(PureWindowsPath(filename), start)
    return sheet is not None and holds_counts(sheet, KnownNames(), is_alone=False)


def held_whole(sheet: Sheet) -> Sheet:
    """For a log that the user says is another table."""
    if not sheet.stream:
        return sheet
    if exceeds_limits(sheet.height, sheet.width):
        raise _refused(sheet.source, FileRefusedError(TOO_MANY_CELLS, code="too_many_cells"))
    return replace(sheet, rows=list(sheet.all_rows()), stream=None, lines=0)


def _refused(source: str, refusal: FileRefusedError) -> TableError:
    return TableError(
        [Problem.general(refusal.code, f"the file cannot be read, because {refusal}", source=source)]
    )


def _first_rows(path: PureWindowsPath, content: bytes) -> Sheet | None:
    if not content.startswith(BINARY) and not is_markup(content):
        start = content[:START_BYTES]
        with suppress(FileRefusedError):
            sheet = read_log(path.stem, path.name, start)
            is_cut = len(start) == START_BYTES and len(sheet.rows) == sheet.lines > 1
            return replace(sheet, rows=sheet.rows[:-1]) if is_cut else sheet
    return None


def _is_long_log(path: PureWindowsPath, content: bytes) -> bool:
    if len(content) < START_BYTES or not (sheet := _first_rows(path, content)):
        return False
    is_too_long = len(content) > MAX_FILE_BYTES or content.count(b"\n") > MAX_ROWS
    return holds_counts(sheet, KnownNames()) or (is_too_long and is_a_log(sheet))


def _read(
    path: PureWindowsPath, content: bytes, skip: Callable[[list[str]], set[str]] | None, encoding: str
) -> list[Sheet]:
    if _is_long_log(path, content):
        if len(content) > MAX_COUNTS_BYTES:
            most = f"{MAX_COUNTS_BYTES // 2**20} MB"
            raise FileRefusedError(
                f"it is larger than {most}. Split it by dates, and bring the parts in turn.",
                code="file_too_large",
            )
        return [read_log(path.stem, path.name, content, encoding)]
    if len(content) > MAX_FILE_BYTES:
        raise FileRefusedError(
            f"it is larger than {MAX_FILE_BYTES // 2**20} MB. Remove what is not needed.",
            code="file_too_large",
        )
    if content.startswith(BINARY):
        try:
            if content.startswith(ZIP):
                return read_zipped_workbook(path.name, content, skip)
            return read_old_workbook(path.name, content)
        except (FileRefusedError, ImportError, MemoryError, KeyboardInterrupt, SystemExit):
            raise
        # The parsers fail in many ways on damaged input, and a Rust panic is not an Exception.
        except BaseException as error:
            raise FileRefusedError(_DAMAGED, code="damaged_file") from error
    if is_markup(content):
        return read_markup(path.name, content, encoding)
    try:
        sheet = read_text_file(path.stem, path.name, content, encoding)
    except FileRefusedError:
        if not (first := _first_rows(path, content)) or not holds_counts(first, KnownNames()):
            raise
        sheet = read_log(path.stem, path.name, content, encoding)  # one garbled line must not block the rest
    if content and path.suffix.lower() not in EXTENSIONS[:3] and sheet.width < 2:
        raise FileRefusedError(NOT_A_TABLE, code="not_a_table")
    return [sheet]
