"""Buildings: a row for each, and its people in a column for each permit type."""

from collections.abc import Sequence

from django.contrib.auth.models import User

from allocation import models
from allocation.planning.inputs.campus import MAX_BUILDINGS, MAX_PEOPLE
from allocation.services.grids.grid import NAME, Edit, Grid, headings, save_names, saving
from allocation.services.storage.database import reading
from allocation.services.storage.loading import by_name, headcounts, headcounts_in_use
from allocation.services.storage.storing import store_headcounts
from allocation.tables.cells.typed import typed_count


def load(campus: models.Campus) -> Grid:
    with reading():
        types, buildings = by_name(campus.permit_types.all()), by_name(campus.buildings.all())
        counts, has_people = headcounts_in_use(campus), campus.people.exists()
    is_optional = any(each.wanted is not None for each in types)
    # A set-aside type has a column only while there is a headcount to clear.
    types = [t for t in types if not t.set_aside or any(each.get(t.pk) for each in counts.values())]
    return Grid(
        "building",
        "buildings",
        "{} headcount",
        headings(buildings),
        headings(types),
        cells=[[str(counts[building.pk].get(t.pk, "")) for t in types] for building in buildings],
        needed=[
            [] if counts[building.pk] or is_optional else list(range(len(types))) for building in buildings
        ],
        most_rows=MAX_BUILDINGS,
        locked=has_people,
    )


def save(*, campus: models.Campus, edits: Sequence[Edit], actor: User) -> None:
    with saving(campus, actor, load, edits, lambda text: typed_count(text, MAX_PEOPLE)) as values:
        ids = save_names(campus, models.Building, values)
        stored = headcounts(campus)
        wanted = {pk: stored[pk] for pk in ids.values()}
        for (row, column), count in values.items():
            if column == NAME:
                continue
            wanted[ids[row]].pop(int(column), None)
            if count is not None:
                wanted[ids[row]][int(column)] = count
        store_headcounts(campus, wanted)
