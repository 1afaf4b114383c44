"""Distances: a row for each building and a column for each lot."""

from collections.abc import Sequence

import numpy as np
from django.contrib.auth.models import User

from allocation import models
from allocation.planning.campus import SOURCES, Campus
from allocation.planning.differences import distance_text
from allocation.planning.readiness import missing_distances
from allocation.services.database import reading
from allocation.services.grids.grid import Edit, Grid, headings, saving
from allocation.services.loading import by_name, load_counts, typed_distances
from allocation.services.storing import store_distances
from allocation.tables.typed import typed_distance


def load(campus: models.Campus) -> Grid:
    with reading():
        buildings, lots = by_name(campus.buildings.all()), by_name(campus.lots.all())
        inputs = load_counts(campus)
    return Grid(
        "building",
        "distances",
        "walk to {}",
        headings(buildings),
        headings(lots),
        cells=[[distance_text(length) for length in row] for row in inputs.distances.tolist()],
        needed=[np.flatnonzero(row).tolist() for row in missing_distances(inputs)],
        summary="nearest",
        hints=_hints(inputs),
    )


def _hints(inputs: Campus) -> list[list[str]]:
    marks = {SOURCES.index("routed"): "→", SOURCES.index("estimated"): "≈"}
    if not np.isin(inputs.sources, list(marks)).any():
        return []
    return [
        [f"{marks[source]} {walk:.0f}" if source in marks else "" for source, walk in zip(*rows, strict=True)]
        for rows in zip(inputs.sources.tolist(), inputs.walks.tolist(), strict=True)
    ]


def save(*, campus: models.Campus, edits: Sequence[Edit], actor: User) -> None:
    with saving(campus, actor, load, edits, lambda text: typed_distance(text, campus.unit)) as values:
        buildings, lots = list(campus.buildings.all()), list(campus.lots.all())
        rows = {str(building.pk): index for index, building in enumerate(buildings)}
        columns = {str(lot.pk): index for index, lot in enumerate(lots)}
        matrix = typed_distances(campus, buildings, lots)
        for (row, column), length in values.items():
            matrix[rows[row], columns[column]] = np.nan if length is None else length
        store_distances(campus, buildings, lots, matrix)
