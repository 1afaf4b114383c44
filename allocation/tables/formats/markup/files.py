"""A web page, a web archive or Excel 2003 XML to sheets."""

import codecs
import email
import re
from collections.abc import Iterator
from pathlib import PureWindowsPath

from allocation.tables.formats.decoding import NOT_A_TABLE, decode, known_encoding
from allocation.tables.formats.markup.excel_2003 import Xml2003Reader
from allocation.tables.formats.markup.grids import SAVE_AGAIN, Book
from allocation.tables.formats.markup.web_pages import HtmlReader
from allocation.tables.formats.sheet import Sheet
from allocation.tables.formats.workbook_files import MAX_SHEETS
from allocation.tables.problems import FileRefusedError

_ONLY_LINKS = (
    "it is a web page that only points to its sheets, which Excel keeps in a folder beside it. "
    "With that folder in place, open it in Excel, save it as an Excel Workbook (.xlsx) and try again."
)
_MARKUP = re.compile(
    r"\s*<(?:[?!]|(?:html|head|meta|body|table|div|style|link|title|form|span|font|center|p|h\d|b|br|(?:\w+:)?workbook)[\s>/])",
    re.I,
)
_ARCHIVE = re.compile(r"(?:[\w-]+:.*\n(?:[ \t].*\n)*){0,10}MIME-Version:", re.I)


def is_markup(content: bytes) -> bool:
    start = _start(content)
    return bool(_MARKUP.match(start) or _ARCHIVE.match(start))


def read_markup(source: str, content: bytes, encoding: str = "") -> list[Sheet]:
    pages = list(_archived_pages(content)) if _ARCHIVE.match(_start(content)) else [(content, encoding)]
    book, warnings = Book(), tuple[str, ...]()
    for page, page_encoding in pages:
        text, warnings = decode(page, encoding=page_encoding)
        if re.search(r"<(\w+:)?Workbook\b[^>]*urn:schemas-microsoft-com:office:spreadsheet", text[:5000]):
            Xml2003Reader(book).read(text)
        else:
            HtmlReader(book).read(text)
    grids = [grid for grid in book.grids if any(cell != "" for row in grid.rows for cell in row)]
    if not grids:
        if any(b"<frameset" in page.lower() or b"worksheetsource" in page.lower() for page, _ in pages):
            raise FileRefusedError(_ONLY_LINKS, code="not_a_table")
        if re.search(r"<html|<!doctype html|MIME-Version", _start(content), re.I):
            raise FileRefusedError(
                f"it is a web page with no table that can be read. {SAVE_AGAIN}", code="not_a_table"
            )
        raise FileRefusedError(NOT_A_TABLE, code="not_a_table")
    if len(grids) > MAX_SHEETS:
        raise FileRefusedError(
            f"it has more than {MAX_SHEETS} tables. Copy those needed into a new workbook.",
            code="too_many_sheets",
        )
    stem = PureWindowsPath(source).stem
    names = book.names if len(book.names) == len(grids) else [""] * len(grids)
    return [
        Sheet(
            grid.name or name or (stem if len(grids) == 1 else grid.title or f"{stem} {number}"),
            source,
            grid.rows,
            hidden=grid.is_hidden,
            warnings=warnings,
            merged=tuple(grid.merged),
            hidden_rows=tuple(grid.hidden_rows),
        )
        for number, (grid, name) in enumerate(zip(grids, names, strict=True), 1)
    ]


def _start(content: bytes) -> str:
    start = content[:4000].replace(b"\0", b"")
    return start.removeprefix(codecs.BOM_UTF8).lstrip(b"\xff\xfe").decode("latin-1")


def _archived_pages(content: bytes) -> Iterator[tuple[bytes, str]]:
    """The pages inside a "Single File Web Page", each with its encoding."""
    try:
        parts = list(email.message_from_bytes(content.removeprefix(codecs.BOM_UTF8)).walk())
    except RecursionError as error:
        raise FileRefusedError(f"it is a damaged web archive. {SAVE_AGAIN}", code="damaged_file") from error
    for part in parts:
        page = part.get_payload(decode=True) if part.get_content_type() == "text/html" else None
        if isinstance(page, bytes) and "tabstrip" not in str(part.get("Content-Location", "")):
            yield page, known_encoding(part.get_content_charset(""))
