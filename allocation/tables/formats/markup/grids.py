"""Cells laid out as they come, with their spans."""

from dataclasses import dataclass, field

from allocation.tables.formats.cell_formats import CellFormat
from allocation.tables.formats.sheet import (
    MAX_CELLS,
    MAX_COLUMNS,
    TOO_MANY_CELLS,
    Cell,
    Merged,
    exceeds_limits,
)
from allocation.tables.formats.workbook_files import MAX_SHEETS
from allocation.tables.problems import FileRefusedError

SAVE_AGAIN = "Open it in Excel, save it as an Excel Workbook (.xlsx) and try again."


@dataclass
class Grid:
    name: str = ""
    title: str = ""
    is_hidden: bool = False
    rows: list[list[Cell]] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    width: int = 0
    column: int = 0  # where the next cell goes
    covered: dict[int, int] = field(default_factory=dict)  # by column, the last row that a cell above spans


class Book:
    """The grids of a file, held to the limits as they grow."""

    def __init__(self) -> None:
        self.grids: list[Grid] = []
        self.names: list[str] = []
        self.cells = 0

    def add_grid(self, name: str = "") -> Grid:
        if len(self.grids) > 100 * MAX_SHEETS:
            raise FileRefusedError(TOO_MANY_CELLS, code="too_many_cells")
        self.grids.append(Grid(name))
        return self.grids[-1]

    def add_rows(self, grid: Grid, count: int = 1, is_hidden: bool = False) -> None:
        self._grow(grid, len(grid.rows) + count, grid.width)
        grid.rows.extend([] for _ in range(count))
        grid.column = 0
        if is_hidden:
            grid.hidden_rows.append(range(len(grid.rows) - 1, len(grid.rows)))

    def add_cell(self, grid: Grid, cell: Cell, across: int = 1, down: int = 1) -> None:
        if not grid.rows:
            self.add_rows(grid)
        top, row = len(grid.rows) - 1, grid.rows[-1]
        while grid.covered.get(grid.column, -1) >= top:
            grid.column += 1
        left, across = grid.column, min(across, MAX_COLUMNS)
        grid.column += across
        if cell != "":
            if left >= grid.width:
                self._grow(grid, len(grid.rows), left + 1)
            row.extend([""] * (left - len(row)))
            row.append(cell)
            if across > 1 or down > 1:
                grid.merged.append(Merged(top, top + down - 1, left, left + across - 1))
        if down > 1:
            self.cells += across
            self._grow(grid, len(grid.rows), grid.width)
            grid.covered |= dict.fromkeys(range(left, left + across), top + down - 1)

    def _grow(self, grid: Grid, height: int, width: int) -> None:
        self.cells += height * max(width, 1) - len(grid.rows) * max(grid.width, 1)
        grid.width = width
        if exceeds_limits(height, width) or self.cells > MAX_CELLS:
            raise FileRefusedError(TOO_MANY_CELLS, code="too_many_cells")


def formatted(number: float, cell_format: CellFormat | None) -> Cell:
    return cell_format.text(number) if cell_format else number


def whole_or(text: str | None, least: int) -> int:
    digits = (text or "").strip()
    return max(least, int(digits[:9])) if digits.isdecimal() else least
