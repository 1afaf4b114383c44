"""A sheet of counts as arrays. Rows are taken a batch at a time, and each distinct text in a batch is read once."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import islice, zip_longest
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from allocation.planning.inputs.campus import MAX_READINGS
from allocation.tables.cells.numbers import CellError, NumberReader, is_none
from allocation.tables.cells.timestamps import (
    AFTERNOON,
    MORNING,
    NONE,
    Timestamp,
    part_of_day,
    split_time,
    split_timestamp,
)
from allocation.tables.cells.total_words import TOTAL_STARTS
from allocation.tables.codes import Code
from allocation.tables.counts.columns import FULL_WORDS, VALUE_MEANINGS
from allocation.tables.counts.hours import Written, how_written
from allocation.tables.counts.titles import day_in
from allocation.tables.detect.layout import Layout
from allocation.tables.formats.sheet import MAX_CELLS, Cell, Sheet, cell_text, column_letter
from allocation.tables.only import left_out_by
from allocation.tables.problems import Problem, TableError
from allocation.tables.readers.rows import could_be_skipped, is_total

Array = NDArray[Any]
Key = TypeVar("Key", bound=Hashable)

CELLS_IN_A_BATCH = 200_000
ALL_LEVELS = -1  # the level of a row that is the total of the others; 0 is none
LARGEST = 1e7  # beyond any lot, and so a sensor's code for a fault
TOO_MANY = (
    f"one import takes {MAX_READINGS:,} readings. Split the file by dates, and upload the parts in turn."
)
_NO_READING = frozenset({"na", "nan", "#n/a", "?", "x", "closed", "offline", "no data"})
_OTHER_HEADINGS = "another table starts here, with other headings; move it to a sheet or file of its own."
_THINGS = ("", "%", "car", "cars", "vehicles", "space", "spaces")


class Holds(IntEnum):
    NUMBER = 0
    PERCENTAGE = 1
    FULL = 2
    NOTHING = 3
    OTHER = 4
    NONE = 5  # the word, until it is known what the column counts


@dataclass
class Source:
    """A sheet, as its layout says to read it."""

    sheet: Sheet
    layout: Layout
    number: int  # among the sheets of the import

    def __post_init__(self) -> None:
        self.headers = self.sheet.headers(self.layout.header_row)
        self.meanings = (*self.layout.meanings, *[""] * len(self.headers))[: len(self.headers)]
        # One capacity cannot be that of each lot or type in a row.
        if "count_for" in self.meanings or self.meanings.count("count_of") > 1:
            self.meanings = tuple("" if meaning == "capacity" else meaning for meaning in self.meanings)
        self.value_columns = [c for c, meaning in enumerate(self.meanings) if meaning in VALUE_MEANINGS]

    def column(self, meaning: str) -> int | None:
        return self.meanings.index(meaning) if meaning in self.meanings else None

    def heading(self, column: int) -> str:
        return self.headers[column] or column_letter(column)

    @property
    def titles(self) -> list[str]:
        """What is written above the header, then the names of the sheet and its file."""
        above = (text for row in range(1, self.layout.header_row) for text in self.sheet.texts(row) if text)
        return [*above, self.sheet.name, self.sheet.source.rpartition(".")[0]]

    def problem(
        self,
        message: str,
        row: int | None = None,
        column: int | None = None,
        value: str = "",
        *,
        code: Code = "",
    ) -> Problem:
        heading = "" if column is None else self.heading(column)
        label = "" if self.sheet.name == "counts" else self.sheet.label
        return Problem("counts", row, heading, value, message, source=label, code=code)

    def warning(self, message: str) -> str:
        return str(self.problem(message, code=""))


@dataclass
class Cells:
    """Each array has an entry for every row of data."""

    names: dict[tuple[str, str], int] = field(default_factory=dict)  # the codes of lots and types as written
    days: dict[str, int] = field(default_factory=lambda: {"": 0})  # the codes of days as written
    levels: dict[str, int] = field(default_factory=lambda: {"": 0})
    blocks: dict[int, str] = field(default_factory=dict)  # the days in titles between the rows, by row
    has_parts_of_day: bool = False
    skipped: Counter[str] = field(default_factory=Counter)  # other rows, by reason
    arrays: dict[str | int, Array] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Array:
        """ "row", "name", "level", "day", "clock", "offset", "may_be_morning", "written", "capacity" or "overflows"."""
        return self.arrays[name]

    def numbers(self, column: int) -> Array:
        return self.arrays[column]

    def holds(self, column: int) -> Array:
        return self.arrays[f"holds {column}"]


def read_cells(source: Source, progress: Callable[[float], None]) -> Cells:
    cells, parts = Cells(), defaultdict(list)
    reader, readings, size = _number_reader(source), 0, 0
    for numbers, rows in _batches(source, cells):
        batch = _read_batch(source, cells, reader, rows) | {"row": np.array(numbers, np.int32)}
        for name, array in batch.items():
            parts[name].append(array)
        readings += sum(int((batch[f"holds {c}"] != Holds.NOTHING).sum()) for c in source.value_columns)
        size += len(rows) * len(source.value_columns)
        if readings > MAX_READINGS or size > MAX_CELLS:
            raise TableError([source.problem(TOO_MANY, code="too_many_readings")])
        progress(min(numbers[-1] / source.sheet.height, 1))
    cells.arrays = {name: np.concatenate(parts.pop(name)) for name in list(parts)}
    return cells


def _batches(source: Source, cells: Cells) -> Iterator[tuple[list[int], list[list[Cell]]]]:
    header_row, skipped = source.layout.header_row, cells.skipped
    is_across = bool({"count_at", "count_of"} & set(source.meanings))
    corner = source.headers[0] if is_across and source.meanings[0] in ("lot", "time", "date") else None
    header = source.sheet.rows[header_row - 1] if header_row else None
    not_chosen = left_out_by(source.sheet, source.layout)
    numbered = islice(enumerate(source.sheet.all_rows(), 1), header_row, None)
    while batch := list(islice(numbered, CELLS_IN_A_BATCH // max(len(source.headers), 4) + 1)):
        numbers, rows = [], []
        for number, row in batch:
            filled = len(row) - row.count("")
            if row == header:
                skipped["repeated headings"] += 1
            elif filled < 2 and not "".join(map(cell_text, row)):
                skipped["empty"] += 1
            elif filled < 2 and could_be_skipped("".join(map(cell_text, row))):
                skipped["notes"] += 1
            elif filled < 2 and (day := _day_of_block(source, row)):
                cells.blocks[number] = day
                skipped["titles"] += 1
            elif corner and row[0] == corner and filled > 1:
                if _plain(row) not in (_plain(source.sheet.texts(at)) for at in (header_row, header_row - 1)):
                    raise TableError([source.problem(_OTHER_HEADINGS, number, code="second_table")])
                skipped["repeated headings"] += 1
            elif (
                type(row[0]) is str and row[0].lower().startswith(TOTAL_STARTS) and _is_total_row(source, row)
            ):
                skipped["totals"] += 1
            elif source.layout.only and (why := not_chosen(row)):
                skipped[why] += 1
            else:
                numbers.append(number)
                rows.append(row)
        if rows:
            yield numbers, rows


def _plain(row: Sequence[Cell]) -> str:
    return "|".join(map(cell_text, row)).rstrip("|").lower().replace(" ", "")


def _day_of_block(source: Source, row: list[Cell]) -> str:
    """The day in a row's only cell, unless that is just a row with no counts."""
    column, text = next((column, text) for column, cell in enumerate(row) if (text := cell_text(cell)))
    if column == source.column("date") or (column == source.column("time") and split_time(text).clock > 0):
        return ""
    return day_in([text])


def _is_total_row(source: Source, row: list[Cell]) -> bool:
    """Where the first column names lots, the campus may have one of that name, so `matching` decides."""
    return source.meanings[0] != "lot" and is_total(cell_text(row[0]))


def _read_batch(
    source: Source, cells: Cells, reader: NumberReader, rows: list[list[Cell]]
) -> dict[str | int, Array]:
    columns: list[Sequence[Cell]] = list(zip_longest(*rows, fillvalue=""))
    blank = [""] * len(rows)
    columns += [blank] * (len(source.headers) - len(columns))

    def of(meaning: str) -> Sequence[Cell]:
        column = source.column(meaning)
        return blank if column is None else columns[column]

    def name_code(written: tuple[Cell, ...]) -> int:
        lot, other, permit_type = map(cell_text, written)
        return cells.names.setdefault((lot or other, permit_type), len(cells.names))

    def level_code(cell: Cell) -> int:
        text = cell_text(cell).lower()
        if is_total(text) or text.partition(" ")[0] == "all":
            return ALL_LEVELS
        return 0 if is_none(cell) else cells.levels.setdefault(text, len(cells.levels))

    def timestamps(meaning: str, split: Callable[[str], Timestamp]) -> Array:
        def coded(cell: Cell) -> tuple[int, int, int, bool, int]:
            day, clock, offset, may_be_morning = split(cell if isinstance(cell, str) else cell_text(cell))
            if clock in (MORNING, AFTERNOON) and part_of_day(cell_text(cell)):
                cells.has_parts_of_day = True
            written = how_written(cell_text(cell)) if offset == NONE else Written.FIXED
            if day and written == Written.PADDED:
                written = Written.FIXED
            return cells.days.setdefault(day, len(cells.days)), clock, offset, may_be_morning, written

        return _each(of(meaning), coded, np.int32).T

    times, dates = timestamps("time", split_time), timestamps("date", split_timestamp)
    # Beside a date, whatever else is in a time cell makes it unreadable, and midnight in a date cell is no time.
    is_odd = (times[0] > 0) & (times[1] == NONE)
    has_time = source.column("time") is not None
    written = list(zip(of("lot"), of("other_lot"), of("permit_type"), strict=True))
    batch: dict[str | int, Array] = {
        "name": _each(written, name_code, np.int32),
        "day": np.where((dates[0] > 0) & ~is_odd, dates[0], times[0]),
        "clock": (times[1] if has_time else np.where(dates[1] == 0, NONE, dates[1])).astype(np.int16),
        "offset": np.where(times[2] != NONE, times[2], dates[2]).astype(np.int16),
        "may_be_morning": (times if has_time else dates)[3].astype(bool),
        "written": times[4].astype(np.int8),
        "capacity": _each(of("capacity"), lambda cell: _capacity(reader, cell), np.float64),
        "overflows": np.zeros(len(rows), bool),
    }
    if source.column("level") is not None:
        batch["level"] = _each(of("level"), level_code, np.int32)
    if source.sheet.delimiter and (header_row := source.layout.header_row):
        # An unquoted 1,047 moves every later cell one column along.
        width = max(len(source.sheet.texts(header_row)), len(source.sheet.texts(header_row - 1)))
        for column in range(width, len(columns)):
            if not "".join(source.meanings[column : column + 1]):
                batch["overflows"] |= _each(columns[column], lambda cell: bool(cell_text(cell)), np.bool_)
    for column in source.value_columns:
        numbers, holds = _each(columns[column], lambda cell: _amount(reader, cell), np.float64).T
        batch[column], batch[f"holds {column}"] = numbers.copy(), holds.astype(np.int8)
    return batch


def _each(cells: Sequence[Key], read: Callable[[Key], Any], kind: type[np.generic]) -> Array:
    index = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
    distinct: Array = np.array([read(cell) for cell in index], kind)
    return distinct[np.fromiter(map(index.__getitem__, cells), np.int32, len(cells))]


def _amount(reader: NumberReader, cell: Cell) -> tuple[float, int]:
    try:
        number, suffix = reader.read(cell, whole=True)
    except CellError:
        text = cell_text(cell).lower().rstrip("!.")
        if text in FULL_WORDS:
            return 0, Holds.FULL
        if text in ("none", "nil"):
            return 0, Holds.NONE
        return 0, Holds.NOTHING if is_none(cell) or text in _NO_READING else Holds.OTHER
    if suffix not in _THINGS or abs(number) > LARGEST:
        return 0, Holds.OTHER
    return number, Holds.PERCENTAGE if suffix == "%" else Holds.NUMBER


def _capacity(reader: NumberReader, cell: Cell) -> float:
    number, holds = _amount(reader, cell)
    return number if holds == Holds.NUMBER and number > 0 else np.nan


def _number_reader(source: Source) -> NumberReader:
    def first_numbers() -> str:
        rows = source.sheet.rows[source.layout.header_row :][:20_000]
        texts = (row[c] for row in rows for c in source.value_columns if c < len(row))
        return "\n".join(["", *(t for t in texts if isinstance(t, str) and re.search(r"\d", t)), ""])

    return NumberReader(source.sheet.delimiter, first_numbers)
