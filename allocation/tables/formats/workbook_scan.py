"""A streaming pass over a workbook's XML, before calamine loads it.

calamine allocates the whole rectangle between a sheet's corners, and reads error cells and unsaved
formulas as empty. This pass measures the first and finds the second.
"""

import posixpath
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from xml.parsers import expat
from zipfile import ZipFile

from allocation.tables.cells.quantities import currency_in
from allocation.tables.formats.cell_formats import CellFormat, from_code, from_display
from allocation.tables.formats.sheet import TOO_MANY_CELLS, BadCell, Cell, Merged, exceeds_limits
from allocation.tables.problems import FileRefusedError

MAX_UNPACKED_BYTES = 400 * 2**20
UNPACKS_TOO_LARGE = (
    f"it unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MB. Copy the tables into a new workbook."
)
UNSAVED_FORMULA = BadCell("formula", "=…")

Attributes = dict[str, str]


@dataclass
class Findings:
    """What one sheet holds that calamine does not report. Positions count from 0."""

    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)
    merged: list[Merged] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    formats: dict[tuple[int, int], CellFormat] = field(default_factory=dict)
    is_skipped: bool = False


class _Size:
    """The cells and text of a workbook so far. Refuses as soon as they are too many."""

    def __init__(self) -> None:
        self.cells = self.text = self.height = self.width = 0

    def next_sheet(self) -> None:
        self.cells += self.height * self.width
        self.height = self.width = 0

    def reach(self, height: int, width: int) -> None:
        self.height, self.width = max(self.height, height), max(self.width, width)
        if exceeds_limits(self.height, self.width, self.cells):
            raise FileRefusedError(TOO_MANY_CELLS, code="too_many_cells")

    def add_text(self, length: int) -> None:
        self.text += length
        if self.text > MAX_UNPACKED_BYTES:
            raise FileRefusedError(UNPACKS_TOO_LARGE, code="file_too_large")


def scan_xlsx(archive: ZipFile, skip: Callable[[list[str]], set[str]] | None = None) -> dict[str, Findings]:
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    targets = {
        link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/").lower()
        for tag, link in _elements(archive, parts["xl/_rels/workbook.xml.rels"])
        if tag == "Relationship"
    }
    lengths = _string_lengths(archive, parts.get("xl/sharedstrings.xml"))
    styles = _telling_styles(archive, parts.get("xl/styles.xml"))
    size = _Size()
    found = {}
    sheets = [sheet for tag, sheet in _elements(archive, parts["xl/workbook.xml"]) if tag == "sheet"]
    skipped = skip([sheet["name"] for sheet in sheets]) if skip else set()
    for sheet in sheets:
        link = next((value for key, value in sheet.items() if _local(key) == "id"), "")
        if sheet["name"] in skipped:
            found[sheet["name"]] = Findings(is_skipped=True)
        elif link:
            scanner = _XlsxSheet(size, lengths, styles)
            _parse(archive, parts[targets[link]], scanner.start, scanner.end, scanner.text)
            found[sheet["name"]] = scanner.findings
            size.next_sheet()
    return found


def scan_ods(archive: ZipFile) -> dict[str, Findings]:
    scanner = _OdsSheets()
    _parse(archive, "content.xml", scanner.start, scanner.end, scanner.text)
    return scanner.found


class _XlsxSheet:
    def __init__(self, size: _Size, string_lengths: list[int], styles: dict[str, CellFormat]) -> None:
        self.findings = Findings()
        self.size, self.string_lengths, self.styles = size, string_lengths, styles
        self.row = self.column = -1
        self.cell: Attributes = {}
        self.has_formula = self.has_value = False
        self.value = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        if ":" in tag:
            tag = _local(tag)
        if tag == "c":
            self.cell, self.has_formula, self.has_value = attributes, False, False
            reference = attributes.get("r")
            self.row, self.column = _position(reference) if reference else (self.row, self.column + 1)
        elif tag in ("v", "is"):
            self.has_value, self.value = True, ""
        elif tag == "f":
            self.has_formula = True
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            if attributes.get("hidden") in ("1", "true"):
                self.findings.hidden_rows.append(range(self.row, self.row + 1))
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            (top, column), (bottom, right) = _position(first), _position(last or first)
            self.findings.merged.append(Merged(top, bottom, column, right))

    def text(self, text: str) -> None:
        if len(self.value) < 100:
            self.value += text

    def end(self, tag: str) -> None:
        if not (tag == "c" or tag.endswith(":c")) or not (self.has_value or self.has_formula):
            return
        if self.row >= self.size.height or self.column >= self.size.width:
            self.size.reach(self.row + 1, self.column + 1)
        kind, value = self.cell.get("t"), self.value.strip() if self.has_value else ""
        if kind == "s" and value:
            self.size.add_text(self.string_lengths[int(value)])
        elif kind == "e":
            self.findings.cells[self.row, self.column] = BadCell("error", value or "#N/A")
        elif self.has_formula and not value and not (kind == "str" and self.has_value):
            self.findings.cells[self.row, self.column] = UNSAVED_FORMULA
        elif self.styles and (cell_format := self.styles.get(self.cell.get("s", ""))):
            self.findings.formats[self.row, self.column] = cell_format


class _OdsSheets:
    def __init__(self) -> None:
        self.found: dict[str, Findings] = {}
        self.findings = Findings()
        self.size = _Size()
        self.row = self.column = self.length = 0
        self.rows = 1
        self.cell: Attributes = {}
        self.value = ""
        self.is_in_comment = self.is_shown = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "text:p":
            self.is_shown |= not self.is_in_comment
        elif tag == "office:annotation":
            self.is_in_comment = True
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.cell, self.value, self.is_shown = attributes, "", False
            self.length = len(attributes.get("office:string-value", ""))
        elif tag == "table:table-row":
            self.column, self.rows = 0, max(1, int(attributes.get("table:number-rows-repeated", 1)))
            if attributes.get("table:visibility") in ("collapse", "filter"):
                self.findings.hidden_rows.append(range(self.row, self.row + self.rows))
        elif tag == "table:table":
            self.size.next_sheet()
            self.row = 0
            self.findings = self.found[attributes.get("table:name", "")] = Findings()
        elif tag == "text:s":
            self.length += max(1, int(attributes.get("text:c", 1)))

    def text(self, text: str) -> None:
        self.length += len(text)
        if not self.is_in_comment and len(self.value) < 100:
            self.value += text.strip()

    def end(self, tag: str) -> None:
        if tag == "office:annotation":
            self.is_in_comment = False
        elif tag == "table:table-row":
            self.row += self.rows
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            columns = max(1, int(self.cell.get("table:number-columns-repeated", 1)))
            if self.value or any(key.startswith("office:") or key == "table:formula" for key in self.cell):
                self._filled_cell(columns)
            self.column += columns

    def _filled_cell(self, columns: int) -> None:
        self.size.reach(self.row + self.rows, self.column + columns)
        self.size.add_text(self.length * self.rows * columns)
        down, across = (
            int(self.cell.get(f"table:number-{way}-spanned", 1)) - 1 for way in ("rows", "columns")
        )
        if down or across:
            self.findings.merged.append(Merged(self.row, self.row + down, self.column, self.column + across))
        places = product(range(self.row, self.row + self.rows), range(self.column, self.column + columns))
        if self.cell.get("calcext:value-type") == "error":
            self.findings.cells |= dict.fromkeys(places, BadCell("error", self.value or "#N/A"))
        elif "table:formula" in self.cell and "office:value-type" not in self.cell and not self.is_shown:
            self.findings.cells |= dict.fromkeys(places, UNSAVED_FORMULA)
        elif self.cell.get("office:value-type") == "currency" and (currency := currency_in(self.value)):
            self.findings.formats |= dict.fromkeys(places, CellFormat(currency=currency))
        elif self.cell.get("office:value-type") == "float" and (
            cell_format := from_display(self.value, float(self.cell.get("office:value", 0)))
        ):
            self.findings.formats |= dict.fromkeys(places, cell_format)


def _parse(
    archive: ZipFile,
    part: str,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse_doctype(*_: object) -> None:
        raise ValueError("no spreadsheet program declares entities")

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    with archive.open(part) as stream:
        while chunk := stream.read(2**20):
            parser.Parse(chunk, False)
    parser.Parse(b"", True)


def _elements(archive: ZipFile, part: str) -> list[tuple[str, Attributes]]:
    """Every tag of one of the small parts."""
    if archive.getinfo(part).file_size > MAX_UNPACKED_BYTES // 20:
        raise FileRefusedError(UNPACKS_TOO_LARGE, code="file_too_large")
    elements: list[tuple[str, Attributes]] = []
    _parse(archive, part, lambda tag, attributes: elements.append((_local(tag), attributes)))
    return elements


def _string_lengths(archive: ZipFile, part: str | None) -> list[int]:
    """calamine copies a shared string into every cell that uses it."""
    lengths: list[int] = []

    def start(tag: str, attributes: Attributes) -> None:
        if _local(tag) == "si":
            lengths.append(0)
        if exceeds_limits(0, 0, max(len(lengths), int(attributes.get("uniqueCount", 0)))):
            raise FileRefusedError(TOO_MANY_CELLS, code="too_many_cells")

    def text(text: str) -> None:
        if lengths:
            lengths[-1] += len(text)

    if part:
        _parse(archive, part, start, text=text)
    return lengths


def _telling_styles(archive: ZipFile, part: str | None) -> dict[str, CellFormat]:
    """The styles whose number format changes what a cell says."""
    by_id: dict[str, CellFormat] = {}
    ids: list[str] = []
    for tag, attributes in _elements(archive, part) if part else []:
        if tag == "numFmt" and (cell_format := from_code(attributes.get("formatCode", ""))):
            by_id[attributes["numFmtId"]] = cell_format
        elif tag == "cellXfs":
            ids.clear()
        elif tag == "xf":
            ids.append(attributes.get("numFmtId", ""))
    return {str(style): by_id[number] for style, number in enumerate(ids) if number in by_id}


@lru_cache(maxsize=256)
def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]) - 1, _column_index(letters)


@lru_cache(maxsize=16384)
def _column_index(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1
