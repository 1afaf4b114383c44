"""The worksheets of an Excel 2003 XML file."""

from contextlib import suppress
from xml.parsers import expat

from allocation.tables.formats.cell_formats import CellFormat, from_code
from allocation.tables.formats.markup.grids import SAVE_AGAIN, Book, Grid, formatted, whole_or
from allocation.tables.formats.sheet import MAX_COLUMNS, BadCell, Cell
from allocation.tables.formats.workbook_scan import UNSAVED_FORMULA
from allocation.tables.problems import FileRefusedError


class Xml2003Reader:
    def __init__(self, book: Book) -> None:
        self.book, self.grid = book, Grid()
        self.formats: dict[str, CellFormat | None] = {}
        self.column_styles: dict[int, str] = {}
        self.next_column = 0
        self.style = self.kind = ""
        self.cell: dict[str, str] = {}
        self.text: list[str] = []
        self.is_in_data = self.is_in_comment = False

    def read(self, text: str) -> None:
        def refuse_doctype(*_: object) -> None:
            raise FileRefusedError(
                f"it declares entities, as no spreadsheet program does. {SAVE_AGAIN}", code="damaged_file"
            )

        parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = refuse_doctype
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = lambda data: self.text.append(data) if self.is_in_data else None
        try:
            parser.Parse(text.lstrip().encode(), True)
        except expat.ExpatError as error:
            raise FileRefusedError(
                f"its XML is damaged at line {error.lineno}. {SAVE_AGAIN}", code="damaged_file"
            ) from error

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        given = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        match tag.rpartition(":")[2]:
            case "Cell":
                self.cell, self.text, self.kind = given, [], ""
                self.grid.column = max(self.grid.column, whole_or(given.get("Index"), 1) - 1)
            case "Data" if not self.is_in_comment:
                self.is_in_data, self.kind = True, given.get("Type", "String")
            case "Comment":
                self.is_in_comment = True
            case "Row":
                count = max(1, whole_or(given.get("Index"), 1) - len(self.grid.rows))
                self.book.add_rows(self.grid, count, given.get("Hidden") == "1")
            case "Column":
                first = max(self.next_column, whole_or(given.get("Index"), 1) - 1)
                self.next_column = min(first + 1 + whole_or(given.get("Span"), 0), MAX_COLUMNS)
                self.column_styles |= dict.fromkeys(range(first, self.next_column), given.get("StyleID", ""))
            case "Worksheet":
                self.grid = self.book.add_grid(given.get("Name", ""))
                self.column_styles, self.next_column = {}, 0
            case "Visible":
                self.is_in_data, self.text = True, []
            case "Style":
                self.style = given.get("ID", "")
                self.formats[self.style] = self.formats.get(given.get("Parent", ""))
            case "NumberFormat":
                self.formats[self.style] = from_code(given.get("Format", ""))

    def _end(self, tag: str) -> None:
        match tag.rpartition(":")[2]:
            case "Data":
                self.is_in_data = False
            case "Comment":
                self.is_in_comment = False
            case "Visible":
                self.is_in_data, self.grid.is_hidden = False, "Hidden" in "".join(self.text)
            case "Cell":
                across, down = (1 + whole_or(self.cell.get(key), 0) for key in ("MergeAcross", "MergeDown"))
                self.book.add_cell(self.grid, self._value("".join(self.text)), across, down)

    def _value(self, text: str) -> Cell:
        match self.kind:
            case "Number":
                style = self.cell.get("StyleID") or self.column_styles.get(self.grid.column, "")
                with suppress(ValueError):
                    return formatted(float(text), self.formats.get(style))
            case "DateTime" if text:
                timestamp = text.partition(".")[0].replace("T", " ")
                return BadCell("date", timestamp.removeprefix("1899-12-31 ").removesuffix(" 00:00:00"))
            case "Boolean":
                return "TRUE" if text == "1" else "FALSE"
            case "Error":
                return BadCell("error", text or "#N/A")
            case "" if "Formula" in self.cell:
                return UNSAVED_FORMULA
        return text
