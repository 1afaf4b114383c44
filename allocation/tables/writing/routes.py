"""Routed walks as a sheet of their own, so that an export plans the same without its map."""

from collections.abc import Sequence
from math import isnan

import numpy as np

from allocation.planning.inputs.campus import MAX_DISTANCE, Point, Routes
from allocation.tables.formats.sheet import Sheet
from allocation.tables.problems import Problem, TableError
from allocation.tables.writing.workbook import Value

NAME = "routed_metres"
TITLE = "Walks along paths, in metres, by coordinates. Do not edit: type your own in the distances sheet."


def routes_table(routes: Routes) -> list[list[Value]]:
    """Buildings' coordinates down the side and lots' across the top, so that moving a place voids its routes."""
    return [
        [TITLE],
        [None, "latitude", *(point.latitude for point in routes.ends)],
        ["latitude", "longitude", *(point.longitude for point in routes.ends)],
        *(
            [*start, *(None if isnan(metres) else metres for metres in row)]
            for start, row in zip(routes.starts, routes.metres.tolist(), strict=True)
        ),
    ]


def split_routes(sheets: Sequence[Sheet]) -> tuple[list[Sheet], Routes | None]:
    """The other sheets, and the routes if one holds them."""
    found = next((sheet for sheet in sheets if sheet.name == NAME), None)
    return [sheet for sheet in sheets if sheet is not found], _read(found) if found else None


def _read(sheet: Sheet) -> Routes:
    try:
        latitudes, longitudes, *rows = (
            [*row, *[""] * (sheet.width - len(row))] for _, row in sheet.filled_rows(1)
        )
        ends = np.array([latitudes[2:], longitudes[2:]], dtype=float).T
        numbers = np.array([[np.nan if cell == "" else cell for cell in row] for row in rows], dtype=float)
        metres = numbers.reshape(len(rows), sheet.width)[:, 2:]
        if (
            (metres < 0).any()
            or (metres > MAX_DISTANCE).any()
            or not np.isfinite([*ends, *numbers[:, :2]]).all()
        ):
            raise ValueError
    except (ValueError, TypeError, IndexError) as error:
        message = "the sheet has been edited; delete it, or export the campus again."
        raise TableError([Problem.general("edited_routes", message, source=sheet.label)]) from error
    starts = numbers[:, :2].tolist()
    return Routes(tuple(map(Point._make, starts)), tuple(map(Point._make, ends.tolist())), metres)
