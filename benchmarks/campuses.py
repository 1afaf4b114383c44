"""Seeded campuses of any size, in the simple case and its hard variations."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np

from allocation.planning.inputs.campus import Building, Campus, Lot, Period, PermitType, Person, Section
from allocation.planning.inputs.whatif import CloseLot
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.tables.writing.export import campus_tables

SIZES = {  # buildings, lots, people
    "large": (400, 150, 59_000),
    "ten times": (1_300, 480, 195_000),
    "most people": (400, 150, 500_000),
    "most places": (3_000, 1_500, 500_000),
}
TYPES = 6


def simple(
    size: str, seed: int = 1, *, supply: float = 1.02, typed: bool = True, type_count: int = TYPES
) -> Campus:
    """Places scattered over a square, a section for each lot and type, and limits at `supply` times demand."""
    buildings, lots, people = SIZES[size]
    rng = np.random.default_rng(seed)
    side = 100 * buildings**0.5
    offsets = rng.uniform(0, side, (buildings, 1, 2)) - rng.uniform(0, side, (1, lots, 2))
    weights = rng.uniform(0.2, 1.8, buildings * type_count)
    counts = rng.multinomial(people, weights / weights.sum()).reshape(buildings, type_count)
    types = [
        PermitType(f"Type {n + 1}", show_up=0.55 + n % TYPES / 20, priority=n + 1) for n in range(type_count)
    ]
    sections = []
    for permit_type, demand in zip(types, counts.sum(axis=0), strict=True):
        weights = rng.uniform(0.3, 1.7, lots)
        for lot, limit in enumerate(
            rng.multinomial(round(demand * supply), weights / weights.sum()).tolist()
        ):
            spaces = max(1, round(limit * ((permit_type.show_up or 1) + 0.1)))
            sections.append(Section(f"Lot {lot + 1}", (permit_type.name,), spaces, limit if typed else None))
    return Campus(
        name=size,
        permit_types=tuple(types),
        lots=tuple(Lot(f"Lot {n + 1}") for n in range(lots)),
        sections=tuple(sections),
        buildings=tuple(
            Building(f"Building {n + 1}", {t.name: count for t, count in zip(types, row, strict=True)})
            for n, row in enumerate(counts.tolist())
        ),
        distances=(1.35 * np.hypot(offsets[..., 0], offsets[..., 1]) + 10).round(),
    )


def mixed(size: str) -> Campus:
    """In every third lot, each section also accepts the next type, which ties all six together."""
    campus = simple(size)
    names = list(campus.type_by_name)
    following = dict(zip(names, names[1:] + names[:1], strict=True))
    sections = (
        replace(s, permit_types=(*s.permit_types, following[s.permit_types[0]]))
        if campus.lot_index[s.lot] % 3 == 0
        else s
        for s in campus.sections
    )
    return replace(campus, sections=tuple(sections))


def shared(size: str, *, supply: float = 1.0, seed: int = 1) -> Campus:
    """Five types that share every lot's spaces, four periods, a swing, and turnouts that differ.

    At a `supply` of 1 everybody fits under a ceiling of 5%, with about a twentieth to spare.
    """
    campus, rng = simple(size, seed), np.random.default_rng(seed)
    periods = {
        "Midweek day": (0.75, 0.35, 0.80, 0.45, 0.03),
        "Friday": (0.55, 0.40, 0.70, 0.25, 0.02),
        "Evening": (0.12, 0.05, 0.85, 0.18, 0.60),
        "Night": (0.02, 0.01, 0.92, 0.02, 0.02),
    }
    names, shares = (
        ("Staff", "Hybrid", "Resident", "Commuter", "Evening"),
        np.array([25, 8, 10, 45, 12]) / 100,
    )
    rates = np.array(list(periods.values()))
    weights = rng.uniform(0.2, 1.8, (len(campus.buildings), len(names))) * shares
    counts = rng.multinomial(SIZES[size][2], weights.ravel() / weights.sum()).reshape(weights.shape)
    spaces = rng.uniform(0.3, 1.7, len(campus.lots))
    spaces *= 1.26 * supply * (rates @ counts.sum(axis=0)).max() / spaces.sum()
    accepted = [
        tuple(names[n] for n in kind) for kind in ((0, 1, 4), (0, 1, 3, 4), (0, 1, 2, 3, 4), (0, 1, 2, 3, 4))
    ]
    return replace(
        campus,
        permit_types=tuple(
            PermitType(name, show_up=float(rates[:, n].max()), priority=n + 1) for n, name in enumerate(names)
        ),
        sections=tuple(
            Section(lot.name, accepted[n % 4], round(spaces[n]), turnout=round(rng.uniform(0.9, 1.1), 2))
            for n, lot in enumerate(campus.lots)
        ),
        buildings=tuple(
            replace(building, headcounts=dict(zip(names, row, strict=True)))
            for building, row in zip(campus.buildings, counts.tolist(), strict=True)
        ),
        periods=tuple(Period(name, dict(zip(names, row, strict=True))) for name, row in periods.items()),
        swing=0.1,
    )


def zoned(size: str) -> Campus:
    """The shared campus, sold as zones of ten to twenty lots."""
    campus = shared(size)
    side = np.argsort(np.argsort(campus.distances[0])) // 40
    sections = (
        replace(s, permit_zone=f"{s.types_label} {n}") for s, n in zip(campus.sections, side, strict=True)
    )
    return replace(campus, sections=tuple(sections))


def in_mid_year(campus: Campus) -> Campus:
    """A ceiling's plan is in force, and a lot closes."""
    campus = with_people(campus)
    lots = [*(section.lot for section in campus.sections), None]
    sections = make_plan(campus, Options("ceiling"), compare=False).placements.section
    people = (
        p._replace(current_lot=lots[section]) for p, section in zip(campus.people, sections, strict=True)
    )
    return CloseLot("Lot 1").apply(replace(campus, people=tuple(people)))


def release(size: str) -> Campus:
    """The commonest run: in mid-year, with a quarter of the people waiting."""
    return in_mid_year(shared(size, supply=0.8))


def many_types(*, banded: bool, same_rate: bool = False) -> Campus:
    """300 × 100 with 30 types, any eight of which share each of a lot's three sections."""
    campus, rng = simple("large"), np.random.default_rng(1)
    walks = campus.distances[:300, :100]
    if banded:
        walks = np.array([100.0, 400.0, 900.0])[np.searchsorted(np.quantile(walks, [0.1, 0.4]), walks)]
    types = [PermitType(f"Type {n + 1}", show_up=0.6 if same_rate else 0.3 + n / 50) for n in range(30)]
    sections = (
        Section(
            lot.name,
            tuple(types[n].name for n in sorted(rng.choice(30, 8, False))),
            int(rng.uniform(40, 170)),
        )
        for lot in campus.lots[:100]
        for _ in range(3)
    )
    counts = rng.poisson(rng.uniform(1, 9, (300, 30))).tolist()
    return Campus(
        permit_types=tuple(types),
        lots=campus.lots[:100],
        sections=tuple({section.key: section for section in sections}.values()),
        buildings=tuple(
            replace(building, headcounts={t.name: count for t, count in zip(types, row, strict=True)})
            for building, row in zip(campus.buildings, counts, strict=False)
        ),
        distances=walks,
    )


def walk_limits(size: str) -> Campus:
    """Tight enough that some people wait."""
    campus = simple(size)
    return replace(
        campus, permit_types=tuple(replace(t, max_walk=200 + 100 * t.priority) for t in campus.permit_types)
    )


def with_people(campus: Campus) -> Campus:
    heads = [group for group, count in campus.demand.items() for _ in range(count)]
    ranks = np.random.default_rng(1).permutation(len(heads)).tolist()
    people = (
        Person(f"{n:06}", *group, f"Person {n}", f"p{n}@example.edu", rank + 1)
        for n, (group, rank) in enumerate(zip(heads, ranks, strict=True))
    )
    return replace(campus, people=tuple(people))


def renewal(size: str) -> Campus:
    """A year after a plan was published: a tenth of the people are new, and a lot has closed."""
    campus = with_people(simple(size))
    sections = make_plan(campus, Options(), compare=False).placements.section
    people = (
        person if (person.rank or 0) % 10 == 0 else person._replace(current_lot=campus.sections[section].lot)
        for person, section in zip(campus.people, sections, strict=True)
    )
    return CloseLot("Lot 1").apply(replace(campus, people=tuple(people)))


def scattered_holders(size: str) -> Campus:
    """Everybody holds a lot drawn at random, so the plan itself has some fourteen times as many rows."""
    campus = with_people(simple(size))
    drawn = np.random.default_rng(1).integers(0, len(campus.lots), len(campus.people)).tolist()
    people = (
        p._replace(current_lot=campus.lots[lot].name) for p, lot in zip(campus.people, drawn, strict=True)
    )
    return replace(campus, people=tuple(people))


def write_csv_files(campus: Campus, folder: Path) -> Path:
    folder.mkdir(exist_ok=True)
    for name, rows in campus_tables(campus).items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return folder
