"""The coordinates of lots or of buildings: a row for each."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.contrib.auth.models import User

from allocation import models
from allocation.planning.inputs.campus import Point
from allocation.planning.phrases import exact
from allocation.services.campus.maps import PLACES, set_locations
from allocation.services.grids.grid import CellProblem, Edit, Grid, GridError, Heading, headings, saving
from allocation.services.storage.loading import by_name, location_of
from allocation.tables.cells.typed import point_on_earth, typed_degrees


@dataclass(frozen=True)
class Coordinates:
    table: str

    def load(self, campus: models.Campus) -> Grid:
        places = by_name(PLACES[self.table]._default_manager.filter(campus=campus))
        return Grid(
            self.table.removesuffix("s"),
            "coordinates",
            "{}",
            headings(places),
            [Heading(field, field.title()) for field in Point._fields],
            cells=[list(map(exact, location_of(place) or ())) or ["", ""] for place in places],
            needed=[[] for _ in places],
            summary="",
        )

    def save(self, *, campus: models.Campus, edits: Sequence[Edit], actor: User) -> None:
        with saving(campus, actor, self.load, edits, typed_degrees) as values:
            locations, problems = {}, []
            rows = {row for row, _ in values}
            for place in PLACES[self.table]._default_manager.filter(campus=campus):
                if (row := str(place.pk)) not in rows:
                    continue
                pair = [values.get((row, field), getattr(place, field)) for field in Point._fields]
                try:
                    if pair.count(None) == 1:
                        raise ValueError("Give both latitude and longitude, or neither.")
                    locations[place.pk] = None if None in pair else point_on_earth(*pair)
                except ValueError as error:
                    problems.append(
                        CellProblem(row, "longitude" if pair[1] is None else "latitude", str(error))
                    )
            if problems:
                raise GridError(problems)
            set_locations(campus, self.table, locations)
