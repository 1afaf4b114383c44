"""The distances table: a matrix either way round, or a row per pair."""

import re
from collections.abc import Callable, Sequence
from itertools import compress
from math import nan
from typing import Any

import numpy as np

from allocation.planning.inputs.campus import (
    FORBIDDEN,
    MAX_DISTANCE,
    METRES_PER_UNIT,
    NO_BUILDING,
    Flags,
    Floats,
)
from allocation.planning.names import name_key
from allocation.tables.cells.numbers import CellError, InThousands, is_none, split_unit
from allocation.tables.formats.sheet import Cell, cell_text, column_letter
from allocation.tables.problems import Problem, quoted
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.references import Lookup
from allocation.tables.readers.table import Row, Table
from allocation.tables.readers.units import distance_units, read_distance, unit_in_cell

_FORBIDDEN_WORDS = ("x", "×", "✗", "✘", "forbidden")
_PLAIN_MARKS: dict[Any, Any] = {"": nan, "x": FORBIDDEN, "X": FORBIDDEN}
_NOT_PLAIN = re.compile(r"[^0-9.xX;]")
_THREE_DECIMALS = re.compile(r"\.\d{3}(?!\d)")
# Stands in for a faulty cell, so that it is not reported missing as well.
_FAULTY = 0.0


def read_distances(draft: Draft, tables: list[Table]) -> Callable[[], None]:
    """Returns the check for missing ones, since only the people show whether the campus needs any."""
    draft.distances = _carried_over(draft)
    reader = _DistancesReader(draft)
    for table in tables:
        if table.columns("distance_to") or not (table.columns("lot") and table.columns("building")):
            reader.read_matrix(table)
        elif table.require("distance"):
            reader.read_pairs(table)
        else:
            draft.unreliable.add("distances")
    reader.warn_of_dashes()
    if tables and draft.options.remove_missing:
        draft.distances[reader.sheet_of < 0] = nan
    return reader.report_missing


def _carried_over(draft: Draft) -> Floats:
    base = draft.base
    distances = np.full((len(draft.buildings), len(draft.lots)), nan)
    if base.distances.size:
        rows = np.array([base.building_index.get(b.name, -1) for b in draft.buildings.values()], dtype=int)
        columns = np.array([base.lot_index.get(lot.name, -1) for lot in draft.lots.values()], dtype=int)
        distances[np.ix_(rows >= 0, columns >= 0)] = base.distances[
            np.ix_(rows[rows >= 0], columns[columns >= 0])
        ]
    return distances


class _DistancesReader:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.index = {
            target: {record.name: index for index, record in enumerate(draft.records(target).values())}
            for target in ("buildings", "lots")
        }
        self.tables: list[Table] = []
        # Where each pair was given: the table, the position in its rows, and the column.
        self.sheet_of, self.row_of, self.column_of = np.full((3, *draft.distances.shape), -1, dtype=np.int32)
        self.has_unknown_names = False
        self.first_dashes: dict[Table, Row] = {}

    def read_matrix(self, table: Table) -> None:
        rows_are_lots = table.column("building") is None and table.column("lot") is not None
        down, across = ("lots", "buildings") if rows_are_lots else ("buildings", "lots")
        if not table.require(down[:-1]):
            self.draft.unreliable.add("distances")
            return
        self.tables.append(table)
        name_column = table.columns(down[:-1])[0]
        row_names, column_names = Lookup(table, down), Lookup(table, across)
        places = self._read_header(table, column_names)
        units = distance_units(table, table.columns("distance_to"), name_column)
        columns = list(units)
        is_known = np.array([column in places for column in columns], dtype=bool)
        targets = np.array([self.index[across][name] for name in places.values()], dtype=int)
        known_columns = np.array(list(places), dtype=int)
        factors = np.array(list(units.values())) / METRES_PER_UNIT[self.draft.unit]
        grids = (self.draft.distances, self.sheet_of, self.row_of, self.column_of)
        distances, sheet_of, row_of, column_of = (grid.T if rows_are_lots else grid for grid in grids)
        for position, row in enumerate(table.rows):
            values = _plain_values(table, [row.cells[column] for column in columns], factors)
            if values is None:
                values = np.array(
                    [self._read_cell(table, row, column, unit) for column, unit in units.items()]
                )
            if (name := row_names.in_cell(row, name_column)) is None:
                self.has_unknown_names = True
                continue
            index = self.index[down][name]
            if (given := targets[sheet_of[index, targets] >= 0]).size:
                self._report_repeat(
                    table, row, name_column, sheet_of[index, given[0]], row_of[index, given[0]]
                )
                continue
            distances[index, targets] = values[is_known]
            sheet_of[index, targets], row_of[index, targets] = len(self.tables) - 1, position
            column_of[index, targets] = known_columns
        self.has_unknown_names |= len(places) < len(units)

    def _read_header(self, table: Table, names: Lookup) -> dict[int, str]:
        """The place that each column names, where known."""
        first: dict[str, int] = {}
        for column in table.columns("distance_to"):
            if name_key(text := table.headers[column]) not in names.records:
                text = split_unit(text)[0]
            if (name := names.find(text, table.header, column)) in first:
                message = f"column {column_letter(first[name])} is for the same place; remove one of them."
                table.report(table.header, column, message, code="repeated_column")
            elif name:
                first[name] = column
        return {column: name for name, column in first.items()}

    def read_pairs(self, table: Table) -> None:
        self.tables.append(table)
        buildings, lots = Lookup(table, "buildings"), Lookup(table, "lots")
        building_column, lot_column, column = (table.columns(m)[0] for m in ("building", "lot", "distance"))
        stated_unit, unit_column = distance_units(table, [column])[column], table.column("unit")
        for position, row in enumerate(table.rows):
            unit = stated_unit
            if unit_column is not None and (text := table.text(row, unit_column)) and not is_none(text):
                try:
                    unit = unit_in_cell(table, row, unit_column, text)
                except CellError as error:
                    table.report(row, unit_column, str(error), code=error.code)
            value = self._read_cell(table, row, column, unit)
            building, lot = buildings.in_cell(row, building_column), lots.in_cell(row, lot_column)
            if building is None or lot is None:
                self.has_unknown_names = True
                continue
            pair = self.index["buildings"][building], self.index["lots"][lot]
            if self.sheet_of[pair] >= 0:
                self._report_repeat(table, row, column, self.sheet_of[pair], self.row_of[pair])
                continue
            self.draft.distances[pair] = value
            self.sheet_of[pair], self.row_of[pair] = len(self.tables) - 1, position
            self.column_of[pair] = column

    def _read_cell(self, table: Table, row: Row, column: int, metres_in_unit: float) -> float:
        cell = row.cells[column]
        if isinstance(cell, str) and not cell[:1].isdigit():
            if is_none(cell):
                if cell_text(cell):
                    self.first_dashes.setdefault(table, row)
                return nan
            if cell_text(cell).lower() in _FORBIDDEN_WORDS:
                return FORBIDDEN
        distance = read_distance(table, row, column, metres_in_unit)
        return _FAULTY if distance is None else distance

    def _report_repeat(self, table: Table, row: Row, column: int, sheet: int, position: int) -> None:
        first = self.tables[sheet]
        place = first.place(first.rows[position], table)
        table.report(
            row,
            column,
            f"the same places already have a distance in {place}; delete one of the rows.",
            code="repeated_row",
        )

    def warn_of_dashes(self) -> None:
        """Some offices write a dash for a pair that is not allowed."""
        for table, row in self.first_dashes.items():
            table.warn('a dash or "n/a" was read as no distance given; write x to forbid a pair.', row)

    def report_missing(self) -> None:
        if self.draft.options.allow_incomplete or self.draft.unreliable & {"distances", "lots", "buildings"}:
            return
        campus = self.draft.campus()
        is_wanted = any(building == NO_BUILDING for building, _ in campus.demand)
        if not np.isnan(campus.distances).any() or (is_wanted and not campus.has_walks):
            return
        no_need = {s.lot for s in campus.sections if campus.is_set_aside(s)} - campus.open_lots
        needs = np.array(
            [lot.name not in no_need and not lot.shuttle_minutes for lot in campus.lots], dtype=bool
        )
        missing = np.isnan(campus.walks) & needs
        buildings, lots = list(self.index["buildings"]), list(self.index["lots"])
        # A misspelt name leaves its pairs unlisted, which has been reported already.
        if not self.has_unknown_names:
            unlisted = missing & (self.sheet_of < 0)
            self._report_unlisted(unlisted[:, needs], buildings, list(compress(lots, needs)))
        for building, lot in np.argwhere(missing & (self.sheet_of >= 0)).tolist():
            table = self.tables[self.sheet_of[building, lot]]
            message = (
                f"the distance from {quoted(buildings[building])} to {quoted(lots[lot])} is missing; "
                "enter it, or x to forbid the pair, or give both places coordinates."
            )
            table.report(
                table.rows[self.row_of[building, lot]],
                int(self.column_of[building, lot]),
                message,
                code="missing_distance",
            )

    def _report_unlisted(self, unlisted: Flags, buildings: list[str], lots: list[str]) -> None:
        def report(message: str) -> None:
            self.draft.problems.add(Problem.general("missing_distance", message, "distances"))

        if not unlisted.size:
            return
        if unlisted.all():
            report("there are no distances; add them, or give lots and buildings coordinates.")
            return
        whole_rows, whole_columns = np.asarray(unlisted.all(axis=1)), np.asarray(unlisted.all(axis=0))
        for noun, names, whole in (("building", buildings, whole_rows), ("lot", lots, whole_columns)):
            for index in np.flatnonzero(whole):
                report(f"the {noun} {quoted(names[index])} has no distances; add them, or give coordinates.")
        for building, lot in np.argwhere(unlisted & ~whole_rows[:, None] & ~whole_columns).tolist():
            pair = f"from {quoted(buildings[building])} to {quoted(lots[lot])}"
            report(f"the distance {pair} is missing; add it, or give both places coordinates.")


def _plain_values(table: Table, cells: Sequence[Cell], factors: Floats) -> Floats | None:
    """A whole row at once, or None if some cell needs a closer look."""
    text = ";".join([cell for cell in cells if type(cell) is str])
    if _NOT_PLAIN.search(text) or (_THREE_DECIMALS.search(text) and table.numbers.decimal_marks != {"."}):
        return None
    if factors.max(initial=0) >= 1000 and InThousands in map(type, cells):
        return None
    try:
        values = np.fromiter(map(float, map(_PLAIN_MARKS.get, cells, cells)), float, len(cells)) * factors
    except (TypeError, ValueError):
        return None
    too_far = np.count_nonzero(values > MAX_DISTANCE) > text.count("x") + text.count("X")
    return None if too_far or (values < 0).any() else values
