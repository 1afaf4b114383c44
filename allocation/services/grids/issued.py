"""The permits out from one day on: a row for each lot, and a column for each permit type."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.contrib.auth.models import User

from allocation import models
from allocation.counts.readings import Issued, in_force
from allocation.planning.campus import MAX_PERMIT_LIMIT
from allocation.services.counts import issued
from allocation.services.database import reading
from allocation.services.grids.grid import Edit, Grid, headings, saving
from allocation.services.loading import by_name
from allocation.tables.typed import typed_count


@dataclass(frozen=True)
class PermitsOut:
    """A day with no record of its own starts from what was out on it."""

    since: date | None

    def load(self, campus: models.Campus) -> Grid:
        with reading():
            types, lots = by_name(campus.permit_types.all()), by_name(campus.lots.all())
            permits = in_force(issued.load_issued(campus), self.since)
        return Grid(
            "lot",
            f"permits out from {issued.since_text(self.since)}",
            "{} permits out",
            headings(lots),
            headings(types),
            cells=[[str(permits.get((lot.name, t.name), "")) for t in types] for lot in lots],
            needed=[[] for _ in lots],
        )

    def save(self, *, campus: models.Campus, edits: Sequence[Edit], actor: User) -> None:
        with saving(
            campus, actor, self.load, edits, lambda text: typed_count(text, MAX_PERMIT_LIMIT)
        ) as values:
            lots, types = (
                dict(rows.values_list("pk", "name")) for rows in (campus.lots, campus.permit_types)
            )
            records = issued.load_issued(campus)
            if records and not campus.permits_out.exists():  # people's lots go on serving for earlier days
                issued.store_issued(campus, records[0], issued.Source.PEOPLE)
            typed = {(lots[int(row)], types[int(column)]): n or 0 for (row, column), n in values.items()}
            permits = {**in_force(records, self.since), **typed}
            issued.store_issued(campus, Issued(self.since, permits), issued.Source.TYPED)
