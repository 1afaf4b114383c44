"""The tables of a web page."""

import re
from contextlib import suppress
from html.parser import HTMLParser

from allocation.tables.cells.unit_words import measures_in, scale_in
from allocation.tables.formats.cell_formats import from_display
from allocation.tables.formats.markup.grids import SAVE_AGAIN, Book, Grid, formatted, whole_or
from allocation.tables.formats.sheet import Cell
from allocation.tables.problems import FileRefusedError

_BLOCKS = frozenset({"p", "div", "br", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6"})
_UNSEEN = ("script", "style", "title", "xml", "select")


class HtmlReader(HTMLParser):
    """Each table is a grid, with the lines of text before it as its titles."""

    def __init__(self, book: Book) -> None:
        super().__init__()
        self.book = book
        self.open: list[Grid] = []  # tables may be nested, to lay out a page
        self.cell: dict[str, str | None] | None = None
        self.text: list[str] = []
        self.lines: list[str] = []
        self.unseen = ""

    def read(self, text: str) -> None:
        self.book.names += re.findall(r"<x:ExcelWorksheet>\s*<x:Name>([^<]{1,100})<", text[:100_000])
        try:
            self.feed(text)
            self.close()
        except AssertionError as error:  # how the parser reports a broken declaration
            raise FileRefusedError(f"it is a damaged web page. {SAVE_AGAIN}", code="damaged_file") from error
        if self.open and "</html" not in text[-2000:].lower():
            raise FileRefusedError(
                "it ends in the middle of a table, and may have been cut short. Download it again.",
                code="damaged_file",
            )
        self._end_text()
        for line in self.lines if self.book.grids else ():
            if measures_in(line, is_about_walks=False) or scale_in(line):
                self._add_line(self.book.grids[-1], f"Note: {line}")

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _UNSEEN:
            self.unseen = tag
        elif tag == "table":
            self._end_text()
            self.open.append(self.book.add_grid())
        elif tag in ("tr", "td", "th") and self.open:
            self._end_text()
            grid, given = self.open[-1], dict(attrs)
            if not grid.rows and self.lines:
                grid.title = self.lines[-1][:60]
                for line in self.lines[-5:]:
                    self._add_line(grid, line)
                self.book.add_rows(grid)  # or a gap in the header would take the title above it
                self.lines = []
            if tag == "tr":
                self.book.add_rows(
                    grid, is_hidden="display:none" in (given.get("style") or "").replace(" ", "")
                )
            else:
                self.cell = given
        elif tag in _BLOCKS:
            self._break_line()

    def handle_endtag(self, tag: str) -> None:
        if tag == self.unseen:
            self.unseen = ""
        elif tag in ("td", "th", "tr", "table"):
            self._end_text()
            if tag == "table" and self.open:
                self.open.pop()
        elif tag in _BLOCKS:
            self._break_line()

    def handle_data(self, data: str) -> None:
        if not self.unseen:
            self.text.append(data)

    def _break_line(self) -> None:
        if self.cell is None:
            self._end_text()
        else:
            self.text.append(" ")

    def _end_text(self) -> None:
        text, given = " ".join("".join(self.text).split()), self.cell
        self.text, self.cell = [], None
        if given is None:
            self.lines += filter(None, [text])
            return
        cell: Cell = text
        # Excel keeps the exact number beside what it shows, and LibreOffice too.
        if (exact := given.get("x:num") or given.get("sdval")) and not re.search(r"\d[-/:]\w", text):
            with suppress(ValueError):
                cell = formatted(float(exact), from_display(text, float(exact)))
        self.book.add_cell(
            self.open[-1], cell, whole_or(given.get("colspan"), 1), whole_or(given.get("rowspan"), 1)
        )

    def _add_line(self, grid: Grid, line: str) -> None:
        self.book.add_rows(grid)
        self.book.add_cell(grid, line)
