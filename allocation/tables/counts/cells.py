"""A sheet of counts as arrays. Rows are taken a batch at a time, and each distinct text in a batch is read once."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import partial
from itertools import islice, zip_longest
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from allocation.planning.inputs.campus import MAX_READINGS, MINUTES_A_DAY
from allocation.planning.names import name_key, tidy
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
from allocation.tables.counts.headings import capacity_for, measure_in, without_measure
from allocation.tables.counts.hours import NOON, Written, how_written
from allocation.tables.counts.time_parts import half_in, hours_reader, minute_in, says_local, whole_date
from allocation.tables.counts.titles import day_in, measure_in_title
from allocation.tables.detect.column_values import samples
from allocation.tables.detect.layout import Layout
from allocation.tables.detect.meanings import plain
from allocation.tables.formats.sheet import MAX_CELLS, Cell, Sheet, cell_text, column_letter
from allocation.tables.only import left_out_by
from allocation.tables.problems import Problem, TableError
from allocation.tables.questions import Asking, Question
from allocation.tables.readers.rows import could_be_skipped, is_total

Array = NDArray[Any]
Key = TypeVar("Key", bound=Hashable)

CELLS_IN_A_BATCH = 200_000
ALL_LEVELS = -1  # the level of a row that is the total of the others; 0 is none
MOST_WATCHED, MOST_VALUES = 30, 5000  # unused columns, and the values of each, that may sort rows into kinds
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
    called: str = "counts"  # by a script that has an answer for this sheet alone

    def __post_init__(self) -> None:
        self.headers = self.sheet.headers(self.layout.header_row)
        self.meanings = (*self.layout.meanings, *[""] * len(self.headers))[: len(self.headers)]
        # One capacity cannot be that of each lot or type in a row.
        if "count_for" in self.meanings or self.meanings.count("count_of") > 1:
            self.meanings = tuple("" if meaning == "capacity" else meaning for meaning in self.meanings)
        self.value_columns = [c for c, meaning in enumerate(self.meanings) if meaning in VALUE_MEANINGS]

        self.heeded = {column for column, _ in self.layout.only}  # with no meaning, yet not ignored
        self.capacity_of = self._own_capacities()
        self.heeded.update(self.capacity_of.values())
        time = self.column("time")
        self.as_clock = (
            None if time is None else hours_reader(samples(self.sheet, self.layout.header_row, time))
        )

    def _own_capacities(self) -> dict[int, int]:
        """With lots or types across, the column "North total" for the column "North free"."""
        names = {
            column: without_measure(self.headers[column])
            for column in self.value_columns
            if self.meanings[column] in ("count_of", "count_for")
            and measure_in(self.headers[column]) != "cars"
        }
        unused = (column for column, meaning in enumerate(self.meanings) if names and not meaning)
        sizes = {capacity_for(self.headers[column]): column for column in unused}
        return {c: sizes[key] for c, name in names.items() if (key := plain(name)) and key in sizes}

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

    def ask(
        self, asking: Asking, question: Question, refusal: Problem | None = None, lasts: bool = False
    ) -> str:
        """An answer that `lasts` is remembered for the next file with these headings."""
        key, shared = name_key(f"{self.called}.{question.key}"), f"counts.{question.key}"
        if asking.is_live:
            key = f"{question.key}-{self.number}"
        elif key not in asking.answers and asking.offered(question, asking.answers.get(shared, "")):
            key = shared
        signature = self.sheet.signature(self.layout.header_row) * lasts
        return asking.ask(
            replace(question, key=key, memory_key=signature and f"{shared}:{signature}"), refusal
        )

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
    values: dict[int, dict[str, int]] = field(default_factory=dict)  # codes, of the zone's and unused columns

    def __getitem__(self, name: str) -> Array:
        """ "row", or a key that `_read_batch` or `_read_times` gives."""
        return self.arrays[name]

    def numbers(self, column: int) -> Array:
        return self.arrays[column]

    def holds(self, column: int) -> Array:
        return self.arrays[f"holds {column}"]

    def capacity(self, column: int) -> Array:
        return self.arrays.get(f"capacity {column}", self.arrays["capacity"])

    def codes(self, column: int) -> Array:
        """Of a column in `values`."""
        return self.arrays[f"codes {column}"]


def read_cells(source: Source, progress: Callable[[float], None]) -> Cells:
    cells, parts = Cells(), defaultdict(list)
    reader, readings, size = _number_reader(source), 0, 0
    unused = [column for column, meaning in enumerate(source.meanings) if not meaning][:MOST_WATCHED]
    cells.values = {column: {} for column in (*unused, source.column("time_zone")) if column is not None}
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
    above = source.titles[:-2]
    in_a_title = len(above) + 1 if day_in(above) else 1  # the most cells that a block's title may have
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
            elif filled <= in_a_title and (day := _day_of_block(source, row, number)):
                cells.blocks[number] = day
                skipped["titles"] += 1
            elif corner and row[0] == corner and filled > 1:
                if _plain(row) not in (_plain(source.sheet.texts(at)) for at in (header_row, header_row - 1)):
                    raise TableError([source.problem(_OTHER_HEADINGS, number, code="second_table")])
                skipped["repeated headings"] += 1
            elif (
                type(row[0]) is str
                and row[0].lstrip().lower().startswith(TOTAL_STARTS)
                and _is_total_row(source, row)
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


def _day_of_block(source: Source, row: list[Cell], number: int) -> str:
    """The day in a row that has at most a caption besides, unless that is just a row with no counts."""
    texts, titles = (
        {column: text for column, cell in enumerate(row) if (text := cell_text(cell))},
        source.titles,
    )
    captions = [t for t in texts.values() if (t in titles or measure_in_title(t)) and not day_in([t])]
    if len(texts) != len(captions) + 1:
        return ""
    column, text = next((column, text) for column, text in texts.items() if text not in captions)
    if column == source.column("date") or (column == source.column("time") and split_time(text).clock > 0):
        return ""
    if (day := day_in([text])) and set(map(measure_in_title, captions)) - {
        None,
        *map(measure_in_title, titles),
    }:
        raise TableError([source.problem(_OTHER_HEADINGS, number, code="second_table")])
    return day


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
        if is_all_levels(text):
            return ALL_LEVELS
        return 0 if is_none(cell) else cells.levels.setdefault(text, len(cells.levels))

    written = list(zip(of("lot"), of("other_lot"), of("permit_type"), strict=True))
    batch: dict[str | int, Array] = {
        "name": _each(written, name_code, np.int32),
        **_read_times(source, cells, of),
        "capacity": _each(of("capacity"), lambda cell: _capacity(reader, cell), np.float64),
        "overflows": np.zeros(len(rows), bool),
    }
    for column, other in source.capacity_of.items():
        batch[f"capacity {column}"] = _each(columns[other], partial(_capacity, reader), np.float64)
    for column, codes in list(cells.values.items()):
        coded = _each(columns[column], partial(_code, codes), np.int32)
        if len(codes) > MOST_VALUES:
            del cells.values[column]
        else:
            batch[f"codes {column}"] = coded.astype(np.int16)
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


def is_all_levels(text: str) -> bool:
    return is_total(text) or text.lower().partition(" ")[0] == "all"


def _code(codes: dict[str, int], cell: Cell) -> int:
    return codes.setdefault(cell_text(cell), len(codes))


def _read_times(source: Source, cells: Cells, of: Callable[[str], Sequence[Cell]]) -> dict[str | int, Array]:
    def coded(cell: Cell, split: Callable[[str], Timestamp]) -> tuple[int, int, int, bool, int, int]:
        text = cell if isinstance(cell, str) else cell_text(cell)
        if source.as_clock and split is split_time:
            text = source.as_clock(text.strip())
        day, clock, offset, may_be_morning = split(text)
        if clock in (MORNING, AFTERNOON) and part_of_day(text):
            cells.has_parts_of_day = True
        written = how_written(tidy(text)) if offset == NONE else Written.FIXED
        if day and written == Written.PADDED:
            written = Written.FIXED
        code = cells.days.setdefault(day, len(cells.days))
        return code, clock, offset, may_be_morning, written, hash(text) % 2**31

    times = _each(of("time"), partial(coded, split=split_time), np.int32).T
    if {"year", "month"} & set(source.meanings):
        parts = list(zip(of("date"), of("month"), of("year"), strict=True))
        dates = _each(parts, lambda p: coded(whole_date(*map(cell_text, p)), split_timestamp), np.int32).T
    else:
        dates = _each(of("date"), partial(coded, split=split_timestamp), np.int32).T
    time = source.column("time")
    _, clocks, offsets, may_be_morning, _, stamps = dates if time is None else times
    if time is None:
        clocks = np.where(clocks == 0, NONE, clocks)  # midnight in a date cell is no time
    written = times[4]
    if "minute" in source.meanings:
        minutes = _each(of("minute"), lambda cell: minute_in(cell_text(cell) or "0"), np.int32)
        is_hour = (clocks != NONE) & (clocks % 60 == 0)
        clocks = np.where(is_hour, np.where(minutes == NONE, NONE, clocks + minutes), clocks)
    if "am_pm" in source.meanings:
        halves = _each(of("am_pm"), lambda cell: half_in(cell_text(cell)), np.int32)
        is_told = (halves != NONE) & (clocks != NONE) & (clocks < 13 * 60)
        clocks = np.where(is_told, clocks % NOON + NOON * halves, clocks)
        written = np.where(is_told, Written.WITH_HALF, written)
    batch: dict[str | int, Array] = {
        # A time cell's own day comes first. Whatever else is in it makes it unreadable.
        "day": np.where(times[0] > 0, times[0], dates[0]),
        "clock": clocks.astype(np.int16),
        "offset": offsets.astype(np.int16),
        "may_be_morning": may_be_morning.astype(bool),
        "written": written.astype(np.int8),
        "stamp": stamps.copy(),  # differs within a minute where the seconds or the offsets do
    }
    if time is not None and says_local(source.headers[time]):
        # The date may be that of a stamp in UTC, where midnight comes at another hour.
        has_both = (times[0] == 0) & (dates[1] != NONE) & (dates[1] > 0).any()
        batch["days_later"] = (has_both * np.round((dates[1] - clocks) / MINUTES_A_DAY)).astype(np.int8)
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
