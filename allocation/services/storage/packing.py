"""A run's inputs and result as bytes: compressed JSON, with distances as exact binary numbers.

Stored runs must open in every later release. Everything is packed under the name that its dataclass gives it, and a
name that is missing takes the dataclass's default, so a new field needs nothing here. For any other change, raise
FORMAT_VERSION and add a step to `services.storage.old_formats`.
"""

import base64
import dataclasses
import json
import zlib
from collections.abc import Callable, Iterable, Sequence
from itertools import repeat
from typing import Any

import numpy as np

from allocation.geo.paths import Paths
from allocation.planning.analysis.in_force import InForce, Renewal
from allocation.planning.analysis.today import SectionToday, Stray, Today
from allocation.planning.inputs.campus import (
    Building,
    Campus,
    Floats,
    Lot,
    Period,
    PermitType,
    Person,
    Point,
    Routes,
    Section,
)
from allocation.planning.plan import (
    Assignment,
    Demand,
    FellBack,
    FreeChoice,
    Move,
    Options,
    Placements,
    Plan,
    SectionResult,
    Waiting,
)
from allocation.services.storage import old_formats

FORMAT_VERSION = 2

Packed = bytes | memoryview
Columns = dict[str, Sequence[Any]]

# The attributes that are tables of records, and what each record is.
_CAMPUS_TABLES = {
    "permit_types": PermitType,
    "lots": Lot,
    "sections": Section,
    "buildings": Building,
    "periods": Period,
}
_PLAN_TABLES = {
    "sections": SectionResult,
    "assignments": Assignment,
    "waitlist": Waiting,
    "without_reserved": Assignment,
    "free_choice": FreeChoice,
    "fell_back": FellBack,
    "demand": Demand,
    "moves": Move,
}
_TODAY_TABLES: dict[str, type] = {"sections": SectionToday, "strays": Stray}


def pack_campus(campus: Campus) -> bytes:
    """Without its people, who are only counted here: see `pack_people`."""
    data = _by_name(campus, _CAMPUS_TABLES)
    people = data.pop("people")
    data["counted"] = sorted([*group, count] for group, count in campus.demand.items()) if people else []
    return pack(data | {"routes": _routes_json(campus.routes), "distances": _pack_matrix(campus.distances)})


def unpack_campus(packed: Packed, people: Packed | None = None) -> Campus:
    """Without `people`, their counts take the place of the headcounts, and of each type's `wanted`."""
    data = old_formats.current_campus(unpack(packed))
    buildings = data["buildings"]["name"]
    if (counted := data.pop("counted")) and not people:
        counts = {name: dict.fromkeys(data["permit_types"]["name"], 0) for name in buildings}
        wanted = dict.fromkeys(data["permit_types"]["name"])
        for building, permit_type, count in counted:
            counts.get(building, wanted)[permit_type] = count
        data["permit_types"]["wanted"] = list(wanted.values())
        data["buildings"]["headcounts"] = list(counts.values())
    data["distances"] = _unpack_matrix(data["distances"], (len(buildings), len(data["lots"]["name"])))
    data["routes"] = _routes_from(data["routes"])
    return Campus(**_from_names(data, _CAMPUS_TABLES), people=unpack_people(people) if people else ())


def pack_people(people: Sequence[Person]) -> bytes | None:
    return pack(_columns(Person, people)) if people else None


def unpack_people(packed: Packed) -> tuple[Person, ...]:
    columns = unpack(packed)
    if "choices" in columns:
        columns["choices"] = map(tuple, columns["choices"])
    return _records(Person, columns)


def pack_plan(
    plan: Plan, today: Today | None = None, in_force: InForce | None = None, renewal: Renewal | None = None
) -> bytes:
    """Without its options, which are columns of the run."""
    data = _by_name(plan, _PLAN_TABLES)
    del data["options"]
    if today:
        data["today"] = _by_name(today, _TODAY_TABLES)
    data["in_force"] = in_force and _by_name(in_force, _TODAY_TABLES)
    data["renewal"] = renewal and renewal._asdict()
    return pack(data | {"placements": vars(plan.placements)})


def unpack_plan(packed: Packed, options: Options) -> Plan:
    return unpack_result(packed, options)[0]


def unpack_result(packed: Packed, options: Options) -> tuple[Plan, Today | None]:
    fields = unpack_for_report(packed, options)
    return fields["plan"], fields["today"]


def unpack_for_report(packed: Packed, options: Options) -> dict[str, Any]:
    """The plan and what it is compared with, by their names in a `Report`."""
    data = old_formats.current_plan(unpack(packed))
    names_baseline = "in_force" in data
    today, in_force, renewal = (data.pop(name, None) for name in ("today", "in_force", "renewal"))
    data["placements"] = Placements(**{name: tuple(each) for name, each in data["placements"].items()})
    return {
        "plan": Plan(options=options, **_from_names(data, _PLAN_TABLES)),
        "today": today and Today(**_from_names(today, _TODAY_TABLES)),
        "in_force": in_force and InForce(**_from_names(in_force, _TODAY_TABLES)),
        "renewal": renewal and Renewal(**renewal),
        "names_baseline": names_baseline,
    }


def _by_name(whole: Campus | Plan | Today, tables: dict[str, type]) -> dict[str, Any]:
    data = {field.name: getattr(whole, field.name) for field in dataclasses.fields(whole)}
    return (
        data
        | {name: _columns(kind, data[name]) for name, kind in tables.items()}
        | {"format": FORMAT_VERSION}
    )


def _from_names(data: dict[str, Any], tables: dict[str, type]) -> dict[str, Any]:
    return {
        name: _records(tables[name], value) if name in tables else _frozen(value)
        for name, value in data.items()
        if name != "format"
    }


def _columns(kind: Any, records: Sequence[Any]) -> Columns:
    """By column, which compresses and parses better."""
    if dataclasses.is_dataclass(kind):
        return {f.name: [getattr(record, f.name) for record in records] for f in dataclasses.fields(kind)}
    return dict(zip(kind._fields, zip(*records, strict=True) if records else repeat(()), strict=False))


def _records(kind: Any, columns: Columns) -> tuple[Any, ...]:
    if dataclasses.is_dataclass(kind):
        make: Callable[..., Any] = kind  # type: ignore[assignment]
        read = [map(_point if name == "location" else _frozen, values) for name, values in columns.items()]
        return tuple(make(**dict(zip(columns, row, strict=True))) for row in zip(*read, strict=True))
    # The long tables are named tuples, which are built without keywords for speed.
    filled: list[Iterable[Any]] = [
        columns[name] if name in columns else repeat(kind._field_defaults[name]) for name in kind._fields
    ]
    return tuple(map(kind._make, zip(*filled, strict=False)))


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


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
