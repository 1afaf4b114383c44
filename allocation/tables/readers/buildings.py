"""The buildings table: a column per permit type, or a row per building and type."""

from collections import Counter
from dataclasses import replace

from allocation.planning.inputs.campus import MAX_PEOPLE, Building, Point
from allocation.planning.inputs.fields import BUILDING_FIELDS
from allocation.planning.names import name_key
from allocation.tables.formats.sheet import cell_text
from allocation.tables.formatted.parts import join_places
from allocation.tables.problems import listed
from allocation.tables.readers.coordinates import are_apart, read_locations
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.fields import read_fields
from allocation.tables.readers.references import PlaceNames, TypeLookup
from allocation.tables.readers.table import Row, Table

Counts = dict[str, int | None]  # None for an empty cell


def read_buildings(draft: Draft, tables: list[Table], needs_headcounts: bool) -> None:
    reader = _BuildingsReader(draft, tables)
    for table in tables:
        headcounts = _Headcounts(table, needs_headcounts)
        locations = read_locations(table)
        join_places(table, locations)
        for row in table.rows:
            reader.read(headcounts, row, locations)
        if gaps := headcounts.rows_with_gaps:
            table.warn(f"an empty headcount was read as 0 (rows with one: {len(gaps):,}).", gaps[0])
    reader.names.warn_of_numbering()
    if draft.options.remove_missing:
        draft.buildings = {key: draft.buildings[key] for key in reader.names.first if key in draft.buildings}
    _drop_unclear_codes(draft)
    mentioned = set[str]().union(*reader.counted.values())
    absent = [each.name for each in draft.types.values() if each.name not in mentioned and not each.set_aside]
    if needs_headcounts and absent:
        draft.warnings.append(f"buildings: there is no headcount for {listed(absent)}, so nobody gets one.")


def _drop_unclear_codes(draft: Draft) -> None:
    """Earlier releases ignored this column, so a fault in it refuses no file."""
    uses = Counter(k for key, each in draft.buildings.items() for k in {key, name_key(each.code)} if k)
    if unclear := {key: each for key, each in draft.buildings.items() if uses[name_key(each.code)] > 1}:
        codes = listed(list(dict.fromkeys(each.code for each in unclear.values())), 3)
        draft.warnings.append(
            f"buildings: codes that could mean several buildings were left out: {codes}. Give each its own."
        )
        draft.buildings |= {key: replace(each, code="") for key, each in unclear.items()}


class _BuildingsReader:
    def __init__(self, draft: Draft, tables: list[Table]) -> None:
        self.draft, self.names = draft, PlaceNames(draft, "buildings", tables)
        self.counted: dict[str, set[str]] = {}  # the permit types of each building's rows so far
        self.located: dict[str, Point] = {}

    def read(self, headcounts: "_Headcounts", row: Row, locations: dict[int, Point | None] | None) -> None:
        draft, counts = self.draft, headcounts.read(row)
        location = locations[row.number] if locations else None
        if not (name := self._name(headcounts, row, counts, location)):
            return
        building = draft.buildings.get(name_key(name), Building(name))
        starts_afresh = (
            headcounts.is_row_per_type and draft.options.remove_missing and name not in self.counted
        )
        merged = {**({} if starts_afresh else building.headcounts), **counts}
        building = replace(building, headcounts={key: n for key, n in merged.items() if n is not None})
        values = read_fields(headcounts.table, row, BUILDING_FIELDS)
        if name not in self.counted or any(values.values()):  # it may stand in any one of a building's rows
            building = replace(building, **values)
        self.counted.setdefault(name, set()).update(counts)
        if location:
            self.located.setdefault(name, location)
        if locations:
            building = replace(building, location=self.located.get(name))
        draft.buildings[name_key(name)] = building

    def _name(
        self, headcounts: "_Headcounts", row: Row, counts: Counts, location: Point | None
    ) -> str | None:
        """A name may come again only for another permit type, at the same place."""
        names, table = self.names, headcounts.table
        name = names.read(table, row)
        if not name or not names.is_repeat(name, table, row):
            return name
        if not headcounts.is_row_per_type or counts.keys() & self.counted.get(name, set()):
            return names.duplicate(name, table, row)
        if location and are_apart(self.located.get(name), location):
            return names.duplicate(name, table, row, " with other coordinates")
        return name


class _Headcounts:
    def __init__(self, table: Table, are_needed: bool) -> None:
        self.table = table
        self.rows_with_gaps: list[Row] = []
        self.types = TypeLookup(table)
        self.columns = self.types.in_headers("headcount_for")
        self.type_column, self.count_column = table.column("permit_type"), table.column("headcount")
        self.total_column = table.column("total")
        if self.count_column is None and not self.columns and self.type_column is not None:
            self.count_column, self.total_column = self.total_column, None
        self.is_row_per_type = self.type_column is not None and self.count_column is not None
        type_names = [each.name for each in table.draft.types.values() if not each.set_aside]
        self.set_aside = {each.name for each in table.draft.types.values() if each.set_aside}
        if self.count_column is not None and self.type_column is None:
            if len(type_names) == 1 and not self.columns:
                self.columns = {self.count_column: type_names[0]}
            else:
                message = (
                    "these people have no permit type; head the column with one, or add a permit_type column."
                )
                table.report(table.header, self.count_column, message, code="missing_column")
        elif self.type_column is not None and self.count_column is None:
            table.require("headcount")
        elif not self.columns and not self.is_row_per_type:
            if are_needed and "permit_types" not in table.draft.unreliable:
                message = (
                    f"there are no headcounts; add a column for each permit type ({listed(type_names)})."
                )
                table.report(table.header, None, message, code="missing_column")
            elif self.total_column is not None:
                table.warn("the total was not used, because headcounts are needed per permit type.")
        self.header_is_sound = table.layout.header_row not in table.faulty_rows
        self.are_needed = are_needed and self.header_is_sound and bool(self.columns or self.is_row_per_type)

    def read(self, row: Row) -> Counts:
        table = self.table
        columns = dict(self.columns)
        if self.type_column is not None and self.count_column is not None:
            has_count = bool(cell_text(row.cells[self.count_column]))
            columns[self.count_column] = self.types.in_cell(row, self.type_column, optional=not has_count)
        # A dash is a headcount of 0; an empty cell is none given.
        numbers = {
            column: (table.whole(row, column, MAX_PEOPLE) or 0) if cell_text(row.cells[column]) else None
            for column in columns
        }
        total = table.whole(row, self.total_column, MAX_PEOPLE) if columns else None
        parts = sum(number or 0 for number in numbers.values())
        if self.header_is_sound and row.number not in table.faulty_rows:
            if total is not None and total != parts:
                message = f"the permit types' headcounts add up to {parts:,}; correct them or this total."
                table.report(row, self.total_column, message, code="wrong_total")
            elif self.are_needed and all(number is None for number in numbers.values()):
                table.report(
                    row,
                    next(iter(columns)),
                    "the building has no headcount; enter one, or 0.",
                    code="missing_headcount",
                )
            elif self.are_needed and any(
                numbers[column] is None and name not in self.set_aside for column, name in columns.items()
            ):
                self.rows_with_gaps.append(row)
        return {name: numbers[column] for column, name in columns.items() if name}
