"""A file's bytes to sheets. The content decides the format, since extensions are often wrong."""

from pathlib import PureWindowsPath

from allocation.planning.campus import MAX_FILE_BYTES
from allocation.tables.decoding import NOT_A_TABLE
from allocation.tables.problems import FileRefusedError, Problem, TableError
from allocation.tables.sheet import Sheet
from allocation.tables.text_files import read_text_file
from allocation.tables.workbook_files import read_old_workbook, read_zipped_workbook

__all__ = ["EXTENSIONS", "MAX_FILE_BYTES", "Sheet", "read_sheets"]

EXTENSIONS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_DAMAGED = "it is damaged or incomplete. Open it in a spreadsheet program, save a new copy and try again."


def read_sheets(filename: str, content: bytes) -> list[Sheet]:
    path = PureWindowsPath(filename)  # splits at either kind of slash
    try:
        sheets = _read(path, content)
        if not any(next(sheet.filled_rows(), None) for sheet in sheets):
            raise FileRefusedError("it is empty.")
    except FileRefusedError as refusal:
        message = f"the file cannot be read, because {refusal}"
        raise TableError([Problem("", None, "", "", message, source=path.name)]) from refusal
    return sheets


def _read(path: PureWindowsPath, content: bytes) -> list[Sheet]:
    if len(content) > MAX_FILE_BYTES:
        raise FileRefusedError(f"it is larger than {MAX_FILE_BYTES // 2**20} MB. Remove what is not needed.")
    if content.startswith((_ZIP, _COMPOUND_FILE)):
        read_workbook = read_zipped_workbook if content.startswith(_ZIP) else read_old_workbook
        try:
            return read_workbook(path.name, content)
        except (FileRefusedError, ImportError, KeyboardInterrupt, SystemExit):
            raise
        # The parsers fail in many ways on damaged input, and a Rust panic is not an Exception.
        except BaseException as error:
            raise FileRefusedError(_DAMAGED) from error
    sheet = read_text_file(path.stem, path.name, content)
    if content and path.suffix.lower() not in EXTENSIONS[:3] and sheet.width < 2:
        raise FileRefusedError(NOT_A_TABLE)
    return [sheet]
