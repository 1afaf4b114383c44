"""People between their rows and the planner's tuples, in bulk."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from operator import itemgetter
from typing import Any

from django.db.models import Count

from allocation import models
from allocation.models.campus import Named
from allocation.planning.inputs.campus import NO_BUILDING, Campus, Person
from allocation.planning.inputs.person_fields import PERSON_FIELDS
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key
from allocation.services.storage.choice_codes import ChoiceCodes
from allocation.services.storage.database import batches, insert_rows, plain_rows, update_rows

COLUMNS = [field.attribute for field in PERSON_FIELDS]
DERIVED = ["key", "order", "search"]
_DIGITS = re.compile(r"[0-9]+")


def derived(code: str, name: str, email: str) -> tuple[str, bytes, str]:
    """The values of DERIVED. A number sorts by its length first, which puts 9 before 10."""
    key = name_key(code)
    order = _DIGITS.sub(lambda digits: f"{len(digits[0]):03}{digits[0]}", key)
    return key, order.encode(), f"{code} {name} {email}".casefold()


def load_people(
    campus: models.Campus,
    buildings: Iterable[Named],
    types: Iterable[Named],
    lots: Iterable[Named],
    zones: Zones | None = None,
) -> tuple[Person, ...]:
    lots = list(lots)
    names: list[dict[int | None, str]] = [
        {record.pk: record.name for record in each} for each in (buildings, types, lots)
    ]
    names[0][None] = NO_BUILDING
    codes = ChoiceCodes(lots, zones or Zones(Campus()))
    rows = plain_rows(campus.people.order_by("order").values_list(*COLUMNS))
    return tuple(map(Person._make, _translated(rows, codes.choices, *names)))


def counted_people(campus: models.Campus) -> dict[Any, dict[int, int]]:
    """By building id, or None for no building, then permit type id. Empty where there is no list of people."""
    counts: dict[int | None, dict[int, int]] = {}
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
    zones: Zones | None = None,
) -> None:
    codes = ChoiceCodes(lots.values(), zones or Zones(Campus()))
    ids = [{name: record.pk for name, record in each.items()} for each in (buildings, types, lots)]
    stored = {row[0]: row for row in plain_rows(campus.people.values_list("key", "pk", *COLUMNS))}
    new: list[tuple[Any, ...]] = []
    changed: list[tuple[Any, ...]] = []
    for person, row in zip(wanted, _translated(wanted, codes.text, *ids), strict=True):
        code, name, email = person.id, person.name, person.email
        if (before := stored.pop(name_key(code), None)) is None:
            new.append((campus.pk, *row, *derived(code, name, email)))
        elif before[2:] != row:
            changed.append((*row, *derived(code, name, email), before[1]))
    for batch in batches(row[1] for row in stored.values()):
        models.Person.objects.filter(pk__in=batch).delete()
    update_rows(models.Person, [*COLUMNS, *DERIVED], changed)
    insert_rows(models.Person, ["campus_id", *COLUMNS, *DERIVED], new)


def _translated(
    rows: Sequence[Sequence[Any]],
    choices: Callable[[Any], Any],
    buildings: dict[Any, Any],
    types: dict[Any, Any],
    lots: dict[Any, Any],
) -> Iterator[tuple[Any, ...]]:
    """Swaps records' ids for their names, or the reverse. It maps whole columns, which is quicker than a loop."""
    tables = {"buildings": buildings, "permit_types": types, "lots": lots}
    columns: list[Iterator[Any]] = []
    for index, field in enumerate(PERSON_FIELDS):
        column = map(itemgetter(index), rows)
        if field.refers_to:
            table = tables[field.refers_to]
            column = map(table.__getitem__ if field.required else table.get, column)
        elif field.kind == "places":
            column = map(choices, column)
        columns.append(column)
    return zip(*columns, strict=True)
