"""Campuses for tests. All but `shared_campus` are read or made without the product's importer."""

import csv
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from allocation.planning.inputs.campus import Building, Campus, Lot, PermitType, Person, Section
from allocation.tables.load import read_campus

ROOT = Path(__file__).parent.parent
WESTVILLE = ROOT / "allocation" / "example" / "westville"
MIXED = ROOT / "tests" / "data" / "mixed"
X = float("inf")


def read_plainly(folder):
    def rows(table):
        with (folder / f"{table}.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def optional(kind, text):
        return kind(text) if text else None

    types = [
        PermitType(
            row["permit_type"],
            row["kind"] == "reserved",
            optional(float, row["show_up"]),
            int(row["priority"]),
            optional(float, row["max_walk"]),
        )
        for row in rows("permit_types")
    ]
    sections = [
        (row["lot"], row["permit_types"], int(row["spaces"]), optional(int, row["permit_limit"]))
        for row in rows("lots")
    ]
    buildings = {row.pop("building"): {k: int(v) for k, v in row.items()} for row in rows("buildings")}
    distances = [[X if v == "x" else float(v) for v in list(row.values())[1:]] for row in rows("distances")]
    return replace(campus_of(types, sections, buildings, distances), name=folder.name.title())


def westville():
    return read_plainly(WESTVILLE)


def mixed():
    return read_plainly(MIXED)


def campus_of(types, sections, buildings, distances):
    """Sections are (lot, "Type;Type", spaces[, limit]); lots come in the order they are first named."""
    lots = list(dict.fromkeys(section[0] for section in sections))
    return Campus(
        name="Test",
        permit_types=tuple(types),
        lots=tuple(map(Lot, lots)),
        sections=tuple(Section(lot, tuple(names.split(";")), *rest) for lot, names, *rest in sections),
        buildings=tuple(Building(name, counts) for name, counts in buildings.items()),
        distances=np.array(distances, dtype=float).reshape(len(buildings), len(lots)),
    )


def with_type(campus, name, **changes):
    types = tuple(replace(t, **changes) if t.name == name else t for t in campus.permit_types)
    return replace(campus, permit_types=types)


def with_section(campus, index, **changes):
    sections = tuple(replace(s, **changes) if i == index else s for i, s in enumerate(campus.sections))
    return replace(campus, sections=sections)


def with_demand(campus, **factors):
    def scaled(building):
        counts = {name: round(count * factors.get(name, 1)) for name, count in building.headcounts.items()}
        return replace(building, headcounts=counts)

    return replace(campus, buildings=tuple(map(scaled, campus.buildings)))


def with_people(campus, seed=1):
    """A named person for every head, with ranks 1, 2, 3 ... in a random order."""
    heads = [pair for pair, count in campus.demand.items() for _ in range(count)]
    random.Random(seed).shuffle(heads)
    people = (
        Person(f"{n:04}", *pair, name=f"Person {n}", email=f"p{n}@example.edu", rank=n)
        for n, pair in enumerate(heads, 1)
    )
    return replace(campus, people=tuple(people))


def shuffled(campus, rng):
    def mix(items):
        return tuple(rng.sample(list(items), len(items)))

    rows, columns = mix(range(len(campus.buildings))), mix(range(len(campus.lots)))
    return replace(
        campus,
        permit_types=mix(campus.permit_types),
        lots=tuple(campus.lots[i] for i in columns),
        sections=mix([replace(s, permit_types=mix(s.permit_types)) for s in campus.sections]),
        buildings=tuple(campus.buildings[i] for i in rows),
        distances=campus.distances[np.ix_(rows, columns)],
        people=mix(campus.people),
    )


def real_file(path):
    """A public file that is kept beside the checkout, not in it."""
    file = ROOT.parent / "shared" / "real" / path
    if not file.exists():
        pytest.skip(f"{path} is not beside the checkout")
    return file


def people_csv(people):
    lines = ["id,building,permit_type,name,email,rank,current_lot"]
    lines += [",".join(str(value or "") for value in person[:7]) for person in people]
    return "\n".join(lines).encode()


def shared_campus(name):
    """One of the invented campuses in the contract's format, as the command reads it."""
    return read_campus(ROOT / "tests" / "data" / "campuses" / name).campus


def readings_of(series):
    """Lot, permit type, time, and cars or "full"."""
    return [
        (
            each.lot,
            each.permit_type,
            str(np.datetime64(int(minute), "m")).replace("T", " "),
            "full" if full else cars,
        )
        for each in series
        for minute, cars, full in zip(each.minutes, each.cars.tolist(), each.said_full, strict=True)
    ]
