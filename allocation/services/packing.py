"""A run's inputs and result as bytes: compressed JSON, with distances as exact binary numbers.

Stored runs must open in every later release. To change the layout, raise FORMAT_VERSION and keep reading
the earlier ones.
"""

import base64
import json
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from allocation.geo.paths import Paths
from allocation.planning.campus import (
    Building,
    Campus,
    Floats,
    Lot,
    PermitType,
    Person,
    Point,
    Routes,
    Section,
)
from allocation.planning.plan import Assignment, Options, Placements, Plan, SectionResult, Waiting

FORMAT_VERSION = 1

Packed = bytes | memoryview


def pack_campus(campus: Campus) -> bytes:
    """Without its people, who are only counted here: see `pack_people`."""
    return pack(
        {
            "name": campus.name,
            "notes": campus.notes,
            "unit": campus.unit,
            "detour_factor": campus.detour_factor,
            "permit_types": [
                [t.name, t.reserved, t.show_up, t.priority, t.max_walk] for t in campus.permit_types
            ],
            "lots": [[lot.name, lot.location] for lot in campus.lots],
            "sections": [[s.lot, s.permit_types, s.spaces, s.permit_limit] for s in campus.sections],
            "buildings": [[b.name, b.headcounts, b.location] for b in campus.buildings],
            "counted": sorted([*group, count] for group, count in campus.demand.items())
            if campus.people
            else [],
            "routes": _routes_json(campus.routes),
            "distances": _pack_matrix(campus.distances),
        }
    )


def unpack_campus(packed: Packed, people: Packed | None = None) -> Campus:
    """Without `people`, their counts take the place of the headcounts."""
    data = unpack(packed)
    if data["counted"] and not people:
        counts = {name: {row[0]: 0 for row in data["permit_types"]} for name, _, _ in data["buildings"]}
        for building, permit_type, count in data["counted"]:
            counts[building][permit_type] = count
        data["buildings"] = [(name, counts[name], at) for name, _, at in data["buildings"]]
    shape = len(data["buildings"]), len(data["lots"])
    return Campus(
        name=data["name"],
        notes=data["notes"],
        unit=data["unit"],
        detour_factor=data["detour_factor"],
        permit_types=tuple(PermitType(*row) for row in data["permit_types"]),
        lots=tuple(Lot(name, _point(location)) for name, location in data["lots"]),
        sections=tuple(Section(lot, tuple(types), *numbers) for lot, types, *numbers in data["sections"]),
        buildings=tuple(Building(name, counts, _point(at)) for name, counts, at in data["buildings"]),
        distances=_unpack_matrix(data["distances"], shape),
        routes=_routes_from(data["routes"]),
        people=unpack_people(people) if people else (),
    )


def pack_people(people: Sequence[Person]) -> bytes | None:
    """By column, which compresses and parses better."""
    return pack(dict(zip(Person._fields, zip(*people, strict=True), strict=True))) if people else None


def unpack_people(packed: Packed) -> tuple[Person, ...]:
    columns = unpack(packed)
    return tuple(map(Person._make, zip(*(columns[field] for field in Person._fields), strict=True)))


def pack_plan(plan: Plan) -> bytes:
    return pack(
        {
            "sections": [[s.limit, s.holders, s.risk, s.turned_away, s.parked] for s in plan.sections],
            "assignments": plan.assignments,
            "waitlist": plan.waitlist,
            "without_reserved": plan.without_reserved,
            "psi": plan.psi,
            "placements": [plan.placements.section, plan.placements.queue_place],
            "moved": plan.moved,
            "lost": plan.lost,
            "warnings": plan.warnings,
        }
    )


def unpack_plan(packed: Packed, options: Options) -> Plan:
    data = unpack(packed)
    return Plan(
        options=options,
        sections=tuple(SectionResult(*row) for row in data["sections"]),
        assignments=tuple(map(Assignment._make, data["assignments"])),
        waitlist=tuple(map(Waiting._make, data["waitlist"])),
        without_reserved=tuple(map(Assignment._make, data["without_reserved"])),
        psi=data["psi"],
        placements=Placements(*map(tuple, data["placements"])),
        moved=data["moved"],
        lost=data["lost"],
        warnings=tuple(data["warnings"]),
    )


def pack_routes(routes: Routes) -> bytes:
    return pack(_routes_json(routes))


def unpack_routes(packed: Packed) -> Routes | None:
    return _routes_from(unpack(packed))


def pack_paths(paths: Paths) -> bytes:
    return pack({"nodes": _pack_matrix(paths.nodes), "edges": _pack_matrix(paths.edges.astype(float))})


def unpack_paths(packed: Packed) -> Paths:
    data = unpack(packed)
    return Paths(
        _unpack_matrix(data["nodes"], (-1, 2)), _unpack_matrix(data["edges"], (-1, 2)).astype(np.int64)
    )


def _routes_json(routes: Routes | None) -> list[Any] | None:
    return [routes.starts, routes.ends, _pack_matrix(routes.metres)] if routes else None


def _routes_from(data: list[Any] | None) -> Routes | None:
    if data is None:
        return None
    starts, ends = (tuple(map(Point._make, points)) for points in data[:2])
    return Routes(starts, ends, _unpack_matrix(data[2], (len(starts), len(ends))))


def pack(data: Any) -> bytes:
    return zlib.compress(json.dumps(data, separators=(",", ":"), allow_nan=False).encode(), 1)


def unpack(packed: Packed) -> Any:
    return json.loads(zlib.decompress(packed))


def _pack_matrix(matrix: Floats) -> str:
    return base64.b64encode(matrix.astype("<f8").tobytes()).decode()


def _unpack_matrix(text: str, shape: tuple[int, int]) -> Floats:
    return np.frombuffer(base64.b64decode(text), dtype="<f8").reshape(shape)


def _point(pair: list[float] | None) -> Point | None:
    return Point(*pair) if pair else None
