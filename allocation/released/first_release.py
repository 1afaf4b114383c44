"""Calls of release 1.0 that a change of name cannot bridge. Each adapter is given its module once that is loaded.

Where 1.0 and 1.1 take different things at one position, the type of the argument says which release's call it is.
"""

from collections.abc import Callable
from functools import wraps
from importlib import import_module
from types import ModuleType
from typing import Any

Arguments = dict[str, Any]


def _also_taking(
    owner: Any, order: str, is_old: Callable[[Arguments], bool], convert: Callable[[Arguments], None]
) -> None:
    """`order` has the parameters of 1.0, and `convert` turns their arguments into today's."""
    todays = owner.__init__

    @wraps(todays)
    def either(self: Any, *args: Any, **kwargs: Any) -> None:
        if is_old(given := dict(zip(order.split(), args, strict=False)) | kwargs):
            convert(given)
            args, kwargs = (), given
        todays(self, *args, **kwargs)

    owner.__init__ = either


def _extract(osm: ModuleType) -> None:
    def is_old(given: Arguments) -> bool:
        return any(isinstance(given.get(name), list | set) for name in ("walkable", "barriers", "places"))

    def convert(given: Arguments) -> None:
        given["walkways"] = osm.Walkways(given.pop("walkable", []), closed=given.pop("barriers", set()))

    _also_taking(osm.Extract, "nodes ways walkable barriers places", is_old, convert)
    osm.Extract.walkable = property(lambda self: self.walkways.walkable)
    osm.Extract.barriers = property(lambda self: self.walkways.closed)


def _draft(draft: ModuleType) -> None:
    def convert(given: Arguments) -> None:
        given["settings"] = {"detour_factor": given.pop("detour_factor")}

    order = (
        "base options supplied name unit file_unit detour_factor notes types lots sections buildings people "
        "distances every_row_is_data names_in_distances unreliable problems warnings"
    )
    _also_taking(
        draft.Draft, order, lambda given: isinstance(given.get("detour_factor"), int | float), convert
    )
    draft.Draft.detour_factor = property(
        lambda self: self.settings.get("detour_factor", self.base.detour_factor),
        lambda self, value: self.settings.update(detour_factor=value),
    )


def _findings(scan: ModuleType) -> None:
    def is_old(given: Arguments) -> bool:
        ranges = given.get("merged_down")
        is_by_keyword = not given.keys() <= {"cells", "merged_down", "formats"}
        has_corners = bool(ranges and len(ranges[0]) == len(scan.Merged._fields))
        return ranges is not None and not (is_by_keyword or has_corners or type(given.get("formats")) is list)

    def convert(given: Arguments) -> None:
        given["merged"] = [scan.Merged(top, end, left, left) for top, end, left in given.pop("merged_down")]

    _also_taking(scan.Findings, "cells merged_down formats", is_old, convert)
    scan.Findings.merged_down = property(
        lambda self: [each[:3] for each in self.merged if each.bottom > each.top]
    )


class _Labels(list[str]):
    """`MapSheet.labels` is a list, and was a method in 1.0."""

    sheet: Any

    def __call__(self, layout: Any) -> list[str]:
        noun = "Car park" if layout.table == "lots" else "Building"
        named = zip(self.sheet.names(layout), self.sheet.features, strict=True)
        return [name or f"{noun} {feature.reference}" for name, feature in named]


def _map_sheet(map_sheets: ModuleType) -> None:
    def keep(sheet: Any, labels: list[str]) -> None:
        vars(sheet)["labels"] = kept = _Labels(labels)
        kept.sheet = sheet

    map_sheets.MapSheet.labels = property(lambda sheet: vars(sheet)["labels"], keep)


def _table(table: ModuleType) -> None:
    def measures_in(label: str) -> Any:
        return import_module("allocation.tables.cells.unit_words").measures_in(label)

    def distance(self: Any, row: Any, column: int, metres_in_unit: float | None) -> Any:
        units = import_module("allocation.tables.readers.units")
        metres = metres_in_unit or units.METRES_PER_UNIT[self.draft.file_unit]
        return units.read_distance(self, row, column, metres)

    def unit_in_heading(self: Any, column: int) -> float | None:
        self.refuse_times(self.headers[column], column)
        return next((each.metres for each in measures_in(self.headers[column]) if not each.is_time), None)

    def refuse_times(self: Any, label: str, column: int) -> None:
        if any(measure.is_time for measure in measures_in(label)):
            said = f"{table.quoted(label)} says that these are times, and distances are needed."
            self.report(self.header, column, said)

    for method in distance, unit_in_heading, refuse_times:
        setattr(table.Table, method.__name__, method)


ADAPTERS: dict[str, Callable[[ModuleType], None]] = {
    "geo.osm": _extract,
    "planning.solver.pricing": lambda module: vars(module).update(SHARP=1.3, NEGLIGIBLE=-11),
    "services.imports.map_sheets": _map_sheet,
    "tables.cells.numbers": lambda module: vars(module).update(TIME_UNIT="minutes?|mins?|seconds?|secs?"),
    "tables.formats.workbook_scan": _findings,
    "tables.readers.draft": _draft,
    "tables.readers.table": _table,
}
