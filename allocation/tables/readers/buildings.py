"""The buildings table: a column per permit type, or a row per building and type."""

from dataclasses import replace

from allocation.planning.inputs.campus import MAX_PEOPLE, Building, Point
from allocation.planning.names import name_key
from allocation.tables.formats.sheet import cell_text
from allocation.tables.formatted.parts import join_places
from allocation.tables.problems import listed
from allocation.tables.readers.coordinates import are_apart, read_locations
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.references import PlaceNames, TypeLookup
from allocation.tables.readers.table import Row, Table

Counts = dict[str, int | None]  # None for an empty cell


def read_buildings(draft: Draft, tables: list[Table], needs_headcounts: bool) -> None:
    names = PlaceNames(draft, "buildings", tables)
    counted: dict[str, set[str]] = {}
    located: dict[str, Point] = {}
    for table in tables:
        headcounts = _Headcounts(table, needs_headcounts)
        locations = read_locations(table)
        join_places(table, locations)
        for row in table.rows:
            counts = headcounts.read(row)
            location = locations[row.number] if locations else None
            name = names.read(table, row)
            if name and names.is_repeat(name, table, row):
                if not headcounts.is_row_per_type or counts.keys() & counted.get(name, set()):
                    name = names.duplicate(name, table, row)
                elif location and are_apart(located.get(name), location):
                    name = names.duplicate(name, table, row, " with other coordinates")
            if not name:
                continue
            building = draft.buildings.get(name_key(name), Building(name))
            starts_afresh = (
                headcounts.is_row_per_type and draft.options.remove_missing and name not in counted
            )
            merged = {**({} if starts_afresh else building.headcounts), **counts}
            building = replace(building, headcounts={key: n for key, n in merged.items() if n is not None})
            counted.setdefault(name, set()).update(counts)
            if location:
                located.setdefault(name, location)
            if locations:
                building = replace(building, location=located.get(name))
            draft.buildings[name_key(name)] = building
        if headcounts.rows_with_gaps:
            count, first = len(headcounts.rows_with_gaps), headcounts.rows_with_gaps[0]
            table.warn(f"an empty headcount was read as 0 (rows with one: {count:,}).", first)
    names.warn_of_numbering()
    if draft.options.remove_missing:
        draft.buildings = {key: draft.buildings[key] for key in names.first if key in draft.buildings}
    mentioned = {name for types in counted.values() for name in types}
    absent = [each.name for each in draft.types.values() if each.name not in mentioned and not each.set_aside]
    if needs_headcounts and absent:
        draft.warnings.append(f"buildings: there is no headcount for {listed(absent)}, so nobody gets one.")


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
                table.report(table.header, self.count_column, message)
        elif self.type_column is not None and self.count_column is None:
            table.require("headcount")
        elif not self.columns and not self.is_row_per_type:
            if are_needed and "permit_types" not in table.draft.unreliable:
                message = (
                    f"there are no headcounts; add a column for each permit type ({listed(type_names)})."
                )
                table.report(table.header, None, message)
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
                table.report(row, self.total_column, message)
            elif self.are_needed and all(number is None for number in numbers.values()):
                table.report(row, next(iter(columns)), "the building has no headcount; enter one, or 0.")
            elif self.are_needed and any(
                numbers[column] is None and name not in self.set_aside for column, name in columns.items()
            ):
                self.rows_with_gaps.append(row)
        return {name: numbers[column] for column, name in columns.items() if name}
