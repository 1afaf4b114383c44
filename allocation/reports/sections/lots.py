"""The plan lot by lot and zone by zone: the paper's Table 4, and the sections behind it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from allocation.planning.inputs.campus import Section
from allocation.planning.names import natural_key
from allocation.planning.phrases import counted, listed
from allocation.planning.plan import SectionResult
from allocation.reports import formats
from allocation.reports.overflow import SectionRisk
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
    ratio,
)
from allocation.reports.totals import LotTotal, totals_of

IN_WORDS = "In other words"
TYPES_NAMED = 3
ZONES_NOTE = (
    "A zone's permit is valid in all of its lots, so limits and risks are the zone's. Each holder is given a lot "
    "only as a suggestion, to even out the lots and keep walks short."
)


def zones_note(report: Report) -> str:
    return ZONES_NOTE if report.campus.has_walks else ZONES_NOTE.replace(" and keep walks short", "")


def lot_totals(report: Report) -> list[LotTotal]:
    """Each lot as a whole, with the zone permits for which it is suggested."""
    return totals_of(report.campus, sorted(report.campus.lot_index, key=natural_key), report.sections())


def zone_totals(report: Report) -> list[LotTotal]:
    return [place for place in report.place_totals if place.name not in report.campus.lot_index]


def outside_zones(report: Report) -> dict[str, str]:
    """For each lot that is partly in a zone, the permit types of the rest: of those on sale, if any are."""
    zoned = {lot for zone in report.zones.names for lot in report.zones.lots(zone)}
    rest = defaultdict(list)
    for section, zone in zip(report.campus.sections, report.zones.of_section, strict=True):
        if section.lot in zoned and not zone:
            rest[section.lot].append(section)

    def types(sections: list[Section]) -> str:
        opened = [section for section in sections if section.spaces]
        named = (
            [section for section in opened if not report.campus.is_set_aside(section)] or opened or sections
        )
        names = sorted({name for section in named for name in section.permit_types}, key=natural_key)
        return listed(names, TYPES_NAMED) if len(names) > TYPES_NAMED else ", ".join(names)

    return {lot: types(sections) for lot, sections in rest.items()}


def row_names(report: Report) -> dict[str, str]:
    """For lots that are partly in a zone, whose own rows hold only the rest."""
    return {lot: f"{lot}: {types}" for lot, types in outside_zones(report).items()}


def permits_note(report: Report) -> str:
    """What goes under the table of permits."""
    sentences = [
        "The oversell ratio is permits per space. Overflow risk is the chance that, on a given day, more holders "
        "come than there are spaces they may use. A lot shows that of its worst section, unless that is a small one "
        "with a row of its own."
    ]
    if report.campus.set_aside_types:
        sentences.append("Spaces that are set aside count among a lot's spaces, but in no ratio.")
    if outside_zones(report):
        sentences.append(
            "A lot that is partly in a zone has a row for the rest, which names its permit types."
        )
    return " ".join(sentences)


def permits_per_lot(
    report: Report, *, for_reading: bool = False, how_often: Callable[[float], str] = formats.how_often
) -> Table:
    """For reading, a small section that is far worse than its lot has a row under it. In a file, a lot is one row."""
    places, names = report.place_totals, row_names(report)
    (whole,) = totals_of(
        report.campus, ["Total"], ((replace(s, lot="Total"), result) for s, result in report.sections())
    )
    has_set_aside, has_zones = bool(whole.set_aside), bool(report.zones)

    def row(place: LotTotal) -> list[Cell]:
        return [
            names.get(place.name, place.name),
            place.spaces,
            place.permits,
            place.reserved_permits,
            ratio(place.permits, place.permit_spaces),
            *(["", ""] if place is whole else [place.risk, place.in_words(how_often)]),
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


def _beside(bulk: LotTotal, small: Sequence[SectionRisk]) -> str:
    if not small:
        return ""
    return f"Only in {small_sections(small)}. The rest: {formats.percent(bulk.risk)}."


def small_sections(small: Sequence[SectionRisk]) -> str:
    return listed([f"{p.label} ({counted(p.spaces, 'space')}, {formats.percent(p.risk)})" for p in small])


def narrowed(report: Report) -> Table:
    """The permits for paper and terminals: the risk in words is brief, and gives way to any columns after it."""
    permits = permits_per_lot(report, for_reading=True, how_often=formats.frequency)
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
    has_periods, joint_sections = bool(report.campus.periods), sorted_joint_sections(report)
    if for_reading:
        joint_sections = [pair for pair in joint_sections if pair[0].spaces or report.is_from_first_release]
        # Of equal risks, the one that the summary names comes first.
        worst = report.worst_joint_section if report.plan.worst_risk else None
        joint_sections.sort(key=lambda pair: (-pair[1].risk, pair != worst))
    else:
        joint_sections.sort(key=lambda pair: not pair[0].spaces)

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
        [row(*pair) for pair in joint_sections],
    )


def sorted_joint_sections(report: Report) -> list[tuple[Section, SectionResult]]:
    """Zones first."""
    lots = report.campus.lot_index
    return sorted(report.joint_sections, key=lambda pair: (pair[0].lot in lots, natural_key(pair[0].lot)))
