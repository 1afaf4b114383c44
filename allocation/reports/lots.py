"""The plan lot by lot and zone by zone: the paper's Table 4, and the sections behind it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from allocation.planning.campus import Section
from allocation.planning.names import natural_key
from allocation.planning.phrases import counted, listed
from allocation.planning.plan import SectionResult
from allocation.reports import formats
from allocation.reports.overflow import Part, small_apart
from allocation.reports.report import Report
from allocation.reports.table import (
    HUNDREDTHS,
    PERCENT,
    RISK,
    TENTHS,
    WHOLE,
    Cell,
    Column,
    Table,
    Under,
    ratio,
)

IN_WORDS = "In other words"
ZONES_NOTE = (
    "A zone's permit is valid in all of its lots, so limits and risks are the zone's. Each holder is given a lot "
    "only as a suggestion, to even out the lots and keep walks short."
)


@dataclass
class LotTotal:
    name: str
    spaces: int = 0  # set aside or not
    permits: int = 0
    reserved_permits: int = 0
    risk: float = 0.0  # its worst section's, which is what a ceiling holds down and a holder meets
    period: str | None = None  # in which it runs that risk, if it runs any
    set_aside: int = 0
    limit: int = 0
    parts: list[Part] = field(default_factory=list)

    @property
    def permit_spaces(self) -> int:
        return self.spaces - self.set_aside

    @property
    def in_words(self) -> str:
        return (
            formats.how_often(self.risk)
            if self.permit_spaces
            else "all set aside"
            if self.spaces
            else "closed"
        )

    def bulk(self) -> tuple["LotTotal", list[Part]]:
        """With the risk of most of its spaces, and then the small sections that are far worse."""
        risk, small = small_apart(self.parts)
        return replace(self, risk=risk), small

    def part(self, label: str) -> "LotTotal":
        """One section, named as a row under the lot's."""
        own = next((part for part in self.parts if part.label == label), Part(label, 0, 0, 0.0))
        return LotTotal(Under(f"of which {label}"), own.spaces, own.permits, risk=own.risk)


def lot_totals(report: Report) -> list[LotTotal]:
    """Each lot as a whole, with the zone permits for which it is suggested."""
    return _totals(report, sorted(report.campus.lot_index, key=natural_key), report.sections())


def place_totals(report: Report) -> list[LotTotal]:
    """What permits are sold for: each zone, then each lot's spaces that are in none."""
    if not report.zones:
        return lot_totals(report)
    return _totals(report, in_order(report, {section.lot for section, _ in report.pools}), report.pools)


def zone_totals(report: Report) -> list[LotTotal]:
    return [place for place in place_totals(report) if place.name not in report.campus.lot_index]


def in_order(report: Report, places: Iterable[str]) -> list[str]:
    return sorted(places, key=lambda place: (place in report.campus.lot_index, natural_key(place)))


def row_names(report: Report) -> dict[str, str]:
    """For lots that are partly in a zone, whose own rows hold only the rest."""
    return {lot: f"{lot} (other spaces)" for zone in report.zones.names for lot in report.zones.lots(zone)}


def _totals(
    report: Report, names: Iterable[str], sections: Iterable[tuple[Section, SectionResult]]
) -> list[LotTotal]:
    totals = {name: LotTotal(name) for name in names}
    for section, result in sections:
        lot = totals[section.lot]
        lot.spaces += section.spaces or 0
        lot.set_aside += (section.spaces or 0) * report.campus.is_set_aside(section)
        lot.limit += result.limit
        lot.permits += result.permits
        lot.reserved_permits += result.permits if report.campus.is_reserved(section) else 0
        if section.spaces and not report.campus.is_set_aside(section):
            lot.parts.append(Part(section.types_label, section.spaces, result.permits, result.risk))
        if result.risk > lot.risk:
            lot.risk, lot.period = result.risk, result.period
    return list(totals.values())


def permits_per_lot(report: Report, *, for_reading: bool = False) -> Table:
    """For reading, a small section that is far worse than its lot has a row under it. In a file, a lot is one row."""
    places, names = place_totals(report), row_names(report)
    (whole,) = _totals(
        report, ["Total"], ((replace(s, lot="Total"), result) for s, result in report.sections())
    )
    has_set_aside, has_zones = bool(whole.set_aside), bool(report.zones)

    def row(place: LotTotal) -> list[Cell]:
        return [
            names.get(place.name, place.name),
            place.spaces,
            place.permits,
            place.reserved_permits,
            ratio(place.permits, place.permit_spaces),
            *(["", ""] if place is whole else [place.risk, place.in_words]),
            *[place.set_aside] * has_set_aside,
            *[place.limit] * has_zones,
        ]

    def rows(place: LotTotal) -> list[list[Cell]]:
        bulk, small = place.bulk()
        if not for_reading:
            return [[*row(place), *[_beside(bulk, small)] * has_small]]
        under = (row(place.part(part.label))[:7] + [""] * (has_set_aside + has_zones) for part in small)
        return [row(bulk), *under]

    has_small = not for_reading and any(place.bulk()[1] for place in places)
    return Table(
        "Permits per zone or lot" if has_zones else "Permits per lot",
        [
            Column(report.place_heading),
            Column("Spaces", WHOLE),
            Column("Permits to issue", WHOLE),
            Column("Of them reserved", WHOLE),
            Column("Oversell ratio", HUNDREDTHS),
            Column("Overflow risk", RISK),
            Column(IN_WORDS),
            *[Column("Spaces set aside", WHOLE)] * has_set_aside,
            *[Column("Limit", WHOLE)] * has_zones,
            *[Column("Where that risk is")] * has_small,
        ],
        [each for place in places for each in rows(place)],
        [*row(whole), *[""] * has_small],
    )


def _beside(bulk: LotTotal, small: Sequence[Part]) -> str:
    if not small:
        return ""
    return f"Only in {small_sections(small)}. The rest: {formats.percent(bulk.risk)}."


def small_sections(small: Sequence[Part]) -> str:
    return listed([f"{p.label} ({counted(p.spaces, 'space')}, {formats.percent(p.risk)})" for p in small])


def narrowed(permits: Table) -> Table:
    """For paper and terminals: where more columns follow the risk in words, it gives way to them."""
    labels = [column.label for column in permits.columns]
    return permits.only(*(label for label in labels if label != IN_WORDS or label == labels[-1]))


def suggested_lots(report: Report) -> Table:
    whole = {lot.name: lot.spaces for lot in lot_totals(report)}
    rows: list[list[Cell]] = []
    for zone in report.zones.names:
        by_lot = defaultdict(list)
        for index in report.zones.sections[zone]:
            by_lot[report.campus.sections[index].lot].append(index)
        for lot, indexes in by_lot.items():
            spaces = sum(report.campus.sections[index].spaces or 0 for index in indexes)
            permits = sum(report.plan.sections[index].permits for index in indexes)
            rows.append([report.zones.label(zone), lot, whole[lot], spaces or "closed", permits])
    return Table(
        "Suggested lots",
        [
            Column("Zone"),
            Column("Lot"),
            *(
                Column(label, WHOLE)
                for label in ("All its spaces", "Of them in the zone", "Holders sent there")
            ),
        ],
        rows,
    )


def section_table(report: Report, *, for_reading: bool = False) -> Table:
    """A zone's sections for the same types are one row. For reading: those with spaces, the riskiest first."""
    has_periods, pools = bool(report.campus.periods), sorted_pools(report)
    if for_reading:
        pools = [pair for pair in pools if pair[0].spaces or report.is_from_first_release]
        pools.sort(key=lambda pair: -round(pair[1].risk, 3))

    def row(section: Section, result: SectionResult) -> list[Cell]:
        is_set_aside = report.campus.is_set_aside(section)
        spaces = 0 if is_set_aside else section.spaces or 0
        return [
            section.lot,
            section.types_label,
            section.spaces,
            result.limit,
            result.permits,
            ratio(result.permits, spaces),
            ratio(result.parked, spaces),
            result.risk,
            result.turned_away,
            formats.how_often(result.risk) if spaces else "set aside" if section.spaces else "closed",
            *[result.period] * has_periods,
        ]

    return Table(
        "Sections",
        [
            Column(report.place_heading),
            Column("Permit types"),
            Column("Spaces", WHOLE),
            Column("Limit", WHOLE),
            Column("Permits", WHOLE),
            Column("Oversell ratio", HUNDREDTHS),
            Column("Expected occupancy", PERCENT),
            Column("Overflow risk", RISK),
            Column("Cars turned away a day", TENTHS),
            Column(IN_WORDS),
            *[Column("Worst period")] * has_periods,
        ],
        [row(*pair) for pair in pools],
    )


def sorted_pools(report: Report) -> list[tuple[Section, SectionResult]]:
    """Zones first."""
    lots = report.campus.lot_index
    return sorted(report.pools, key=lambda pair: (pair[0].lot in lots, natural_key(pair[0].lot)))
