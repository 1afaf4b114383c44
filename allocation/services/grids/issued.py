"""The permits out from one day on: a row for each zone or lot, and a column for each permit type."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from django.contrib.auth.models import User

from allocation import models
from allocation.counts.readings import Issued, in_force
from allocation.counts.zone_permits import Sold, ZonePermits
from allocation.planning.inputs.campus import MAX_PERMIT_LIMIT
from allocation.planning.names import name_key
from allocation.planning.phrases import listed
from allocation.planning.rounding import shared_out
from allocation.services.counts import issued
from allocation.services.grids.grid import CellProblem, Edit, Grid, GridError, Heading, headings, saving
from allocation.services.storage.database import reading
from allocation.services.storage.loading import by_name, load_counts
from allocation.tables.cells.typed import typed_count


@dataclass(frozen=True)
class PermitsOut:
    """A day with no record of its own starts from what was out on it."""

    since: date | None

    def load(self, campus: models.Campus) -> Grid:
        with reading():
            sales = ZonePermits(load_counts(campus))
            held = sales.by_place(in_force(issued.load_issued(campus), self.since))
            rows, set_aside = _rows(campus, sales, held), sales.zones.campus.set_aside_types
            types = [each for each in by_name(campus.permit_types.all()) if each.name not in set_aside]
        names = Counter(name_key(sold.name) for sold in rows.values())
        return Grid(
            "zone or lot" if sales.zones else "lot",
            f"permits out from {issued.since_text(self.since)}",
            "{} permits out",
            [
                Heading(key, sold.name + " (zone)" * (sold.is_zone and names[name_key(sold.name)] > 1))
                for key, sold in rows.items()
            ],
            headings(types),
            cells=[[str(sum(held[sold, t.name].values()) or "") for t in types] for sold in rows.values()],
            needed=[[] for _ in rows],
        )

    def save(self, *, campus: models.Campus, edits: Sequence[Edit], actor: User) -> None:
        with saving(
            campus,
            actor,
            self.load,
            edits,
            lambda text: typed_count(text, MAX_PERMIT_LIMIT),
            table="Permits out",
        ) as values:
            sales, records = ZonePermits(load_counts(campus)), issued.load_issued(campus)
            permits = Counter(in_force(records, self.since))
            held, types = sales.by_place(permits), dict(campus.permit_types.values_list("pk", "name"))
            rows, problems = _rows(campus, sales, held), []
            for (row, column), count in values.items():
                sold, name = rows[row], types[int(column)]
                permits.subtract({(lot, name): n for lot, n in held[sold, name].items()})
                if count and (refusal := _refusal(sales, sold, name)):
                    problems.append(CellProblem(row, column, refusal))
                elif count:
                    spaces = sales.in_zone[sold.name, name] if sold.is_zone else {sold.name: 1}
                    permits.update({(lot, name): n for lot, n in shared_out(spaces, count).items()})
            if problems:
                raise GridError(problems)
            if records and not campus.permits_out.exists():  # people's lots go on serving for earlier days
                issued.store_issued(campus, records[0], issued.Source.PEOPLE)
            issued.store_issued(campus, Issued(self.since, permits), issued.Source.TYPED)


def _rows(
    campus: models.Campus, sales: ZonePermits, held: Mapping[tuple[Sold, str], object]
) -> dict[str, Sold]:
    """By key. A lot has a row unless all its spaces are in zones or set aside."""
    inputs, zones = sales.zones.campus, sales.zones
    pairs = zip(inputs.sections, zones.of_section, strict=True)
    loose = {section.lot for section, zone in pairs if not zone and not inputs.is_set_aside(section)}
    loose |= {sold.name for sold, _ in held if not sold.is_zone}
    hidden = {section.lot for section in inputs.sections} - loose
    return {f"zone-{name_key(zone)}": Sold(zone, True) for zone in zones.names} | {
        str(lot.pk): Sold(lot.name, False) for lot in by_name(campus.lots.all()) if lot.name not in hidden
    }


def _refusal(sales: ZonePermits, sold: Sold, name: str) -> str:
    if sold.is_zone:
        return (
            ""
            if sales.accepts(sold.name, name)
            else f"{sold.name} has no spaces for {name}. Clear this cell."
        )
    places = sales.places(sold.name, name)
    zones = listed([each.name for each in places])
    return "" if sold in places else f"This lot's {name} permits belong to {zones}. Count them in that row."
