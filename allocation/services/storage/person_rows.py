"""People between their rows and the planner's tuples, in bulk."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.db.models import Count

from allocation import models
from allocation.models.campus import Named
from allocation.planning.inputs.campus import Person
from allocation.planning.names import name_key
from allocation.services.storage.database import batches, insert_rows, plain_rows, update_rows

# In the order of Person's fields.
COLUMNS = [
    "code",
    "building_id",
    "permit_type_id",
    "name",
    "email",
    "rank",
    "current_lot_id",
    "pinned_lot_id",
    "pin_reason",
    "current_zone",
]
DERIVED = ["key", "order", "search"]
_DIGITS = re.compile(r"[0-9]+")


def derived(code: str, name: str, email: str) -> tuple[str, bytes, str]:
    """The values of DERIVED. A number sorts by its length first, which puts 9 before 10."""
    key = name_key(code)
    order = _DIGITS.sub(lambda digits: f"{len(digits[0]):03}{digits[0]}", key)
    return key, order.encode(), f"{code} {name} {email}".casefold()


def load_people(
    campus: models.Campus, buildings: Iterable[Named], types: Iterable[Named], lots: Iterable[Named]
) -> tuple[Person, ...]:
    building, permit_type, lot = (
        {record.pk: record.name for record in each} for each in (buildings, types, lots)
    )
    rows = plain_rows(campus.people.order_by("order").values_list(*COLUMNS))
    return tuple(
        Person(code, building[where], permit_type[kind], name, email, rank, lot.get(now), lot.get(pin), *rest)
        for code, where, kind, name, email, rank, now, pin, *rest in rows
    )


def counted_people(campus: models.Campus) -> dict[int, dict[int, int]]:
    """By building id, then permit type id. Empty where there is no list of people."""
    counts: dict[int, dict[int, int]] = {}
    for building, permit_type, count in campus.people.values_list("building", "permit_type").annotate(
        Count("pk")
    ):
        counts.setdefault(building, {})[permit_type] = count
    return counts


def store_people(
    campus: models.Campus,
    wanted: Sequence[Person],
    buildings: Mapping[str, Named],
    types: Mapping[str, Named],
    lots: Mapping[str, Named],
) -> None:
    building, permit_type, lot = (
        {name: r.pk for name, r in each.items()} for each in (buildings, types, lots)
    )
    stored = {row[0]: row for row in plain_rows(campus.people.values_list("key", "pk", *COLUMNS))}
    new: list[tuple[Any, ...]] = []
    changed: list[tuple[Any, ...]] = []
    for code, where, kind, name, email, rank, now, pin, *rest in wanted:
        row = (
            code,
            building[where],
            permit_type[kind],
            name,
            email,
            rank,
            lot.get(now or ""),
            lot.get(pin or ""),
            *rest,
        )
        if (before := stored.pop(name_key(code), None)) is None:
            new.append((campus.pk, *row, *derived(code, name, email)))
        elif before[2:] != row:
            changed.append((*row, *derived(code, name, email), before[1]))
    for batch in batches(row[1] for row in stored.values()):
        models.Person.objects.filter(pk__in=batch).delete()
    update_rows(models.Person, [*COLUMNS, *DERIVED], changed)
    insert_rows(models.Person, ["campus_id", *COLUMNS, *DERIVED], new)
