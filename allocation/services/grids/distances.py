"""Distances: a row for each building and a column for each lot."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from django.contrib.auth.models import User

from allocation import models
from allocation.planning.inputs.campus import SOURCES, Campus, Floats
from allocation.planning.inputs.differences import distance_text
from allocation.planning.inputs.readiness import missing_distances
from allocation.services.grids.grid import Edit, Grid, headings, saving
from allocation.services.storage.database import editing, reading
from allocation.services.storage.loading import by_name, load_counts, typed_distances
from allocation.services.storage.storing import store_distances
from allocation.tables.cells.typed import typed_distance


def load(campus: models.Campus, buildings: Sequence[models.Building] | None = None) -> Grid:
    with reading():
        buildings = by_name(campus.buildings.all()) if buildings is None else buildings
        lots, inputs = by_name(campus.lots.all()), load_counts(campus, buildings)
    needed = [np.flatnonzero(row).tolist() for row in missing_distances(inputs)]
    trips = [None if np.isnan(trip) else round(trip) for trip in inputs.shuttle_trips.tolist()]
    on_foot = replace(inputs, lots=tuple(replace(lot, shuttle_minutes=None) for lot in inputs.lots))
    grid = replace(_grid(buildings, lots, inputs.distances), needed=needed)
    return (
        replace(grid, hints=_hints(on_foot), caps=trips)
        if any(trips)
        else replace(grid, hints=_hints(inputs))
    )


def _grid(buildings: Sequence[models.Building], lots: Sequence[models.Lot], typed: Floats) -> Grid:
    cells = [[distance_text(length) for length in row] for row in typed.tolist()]
    rows, columns = headings(buildings), headings(lots)
    return Grid("building", "distances", "walk to {}", rows, columns, cells, needed=[], summary="nearest")


def _hints(inputs: Campus) -> list[list[str]]:
    marks = {SOURCES.index("routed"): "→", SOURCES.index("estimated"): "≈"}
    if not np.isin(inputs.sources, list(marks)).any():
        return []
    return [
        [f"{marks[source]} {walk:.0f}" if source in marks else "" for source, walk in zip(*rows, strict=True)]
        for rows in zip(inputs.sources.tolist(), inputs.walks.tolist(), strict=True)
    ]


def save(*, campus: models.Campus, edits: Sequence[Edit], actor: User) -> None:
    """Reads and writes only the rows that were edited."""
    edited = {edit.row for edit in edits}
    with editing(campus):
        buildings = [building for building in campus.buildings.all() if str(building.pk) in edited]
        lots = by_name(campus.lots.all())
        matrix = typed_distances(campus, buildings, lots)
        grid, read = _grid(buildings, lots, matrix), partial(typed_distance, unit=campus.unit)
        with saving(campus, actor, lambda _: grid, edits, read, distance_text) as values:
            rows = {row.key: index for index, row in enumerate(grid.rows)}
            columns = {column.key: index for index, column in enumerate(grid.columns)}
            for (row, column), length in values.items():
                matrix[rows[row], columns[column]] = np.nan if length is None else length
            store_distances(campus, buildings, lots, matrix)
