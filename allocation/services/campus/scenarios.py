"""Saved what-ifs, and turning their stored changes into the planner's."""

import uuid
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError

from allocation import models
from allocation.planning.inputs import whatif
from allocation.planning.inputs.campus import FORBIDDEN, Point
from allocation.planning.names import name_key
from allocation.planning.plan import PlanningError
from allocation.services.campus.changing import Author, changing
from allocation.services.campus.records import save_named
from allocation.services.storage.database import editing, reading
from allocation.services.storage.loading import load_counts, sections_by_lot

Stored = dict[str, Any]  # "kind", "id", and the arguments of the change with ids for names

KINDS: dict[str, Callable[..., whatif.Change]] = {
    "close": whatif.CloseLot,
    "spaces": whatif.SetSpaces,
    "convert": whatif.ConvertSpaces,
    "add": whatif.AddLot,
    "demand": whatif.ScaleDemand,
    "show-up": whatif.SetShowUp,
    "swing": whatif.SetSwing,
    "shuttle": whatif.SetShuttle,
    "price": whatif.SetPrice,
    "priority": whatif.SetPriority,
}
STALE = "A change to a lot, building or permit type that has since been deleted"
STALE_ZONE = "A change to a zone that has since been deleted"


def save_scenario(*, scenario: models.Scenario, name: str, author: Author) -> None:
    with changing(scenario.campus, scenario, author):
        save_named(scenario, name)


def save_whole(*, campus: models.Campus, name: str, changes: list[Stored], actor: User) -> models.Scenario:
    """Returns the what-if that has just these changes, which is made if there is none."""
    scenario = models.Scenario(campus=campus, changes=[each | {"id": uuid.uuid4().hex} for each in changes])
    with editing(campus):
        if None in map(Names(campus).resolve, changes):
            raise ValidationError("It names a lot, building or permit type that has since been deleted.")
        others = list(campus.scenarios.all())
        if twin := next((each for each in others if _without_ids(each) == _without_ids(scenario)), None):
            return twin
        taken = {each.key for each in others}
        names = [name, *(f"{name} ({number})" for number in range(2, len(taken) + 2))]
        with changing(campus, scenario, Author(actor), _change_fields):
            save_named(scenario, next(each for each in names if name_key(each) not in taken))
    return scenario


def _without_ids(scenario: models.Scenario) -> list[Stored]:
    return [change | {"id": ""} for change in scenario.changes]


def add_change(*, scenario: models.Scenario, change: Stored, actor: User) -> None:
    """Refused if it cannot be applied after the changes before it."""
    with changing(scenario.campus, scenario, Author(actor), _change_fields):
        scenario.changes.append(change | {"id": uuid.uuid4().hex})
        try:
            whatif.apply_changes(load_counts(scenario.campus), changes_of(scenario))
        except PlanningError as error:
            raise ValidationError(list(error.causes)) from error
        scenario.save()


def remove_change(*, scenario: models.Scenario, change_id: str, actor: User) -> None:
    with changing(scenario.campus, scenario, Author(actor), _change_fields):
        scenario.changes = [change for change in scenario.changes if change["id"] != change_id]
        scenario.save()


def rescale_scenarios(campus: models.Campus, factor: float) -> None:
    """For a change of unit. Call it inside `editing`."""
    for scenario in campus.scenarios.all():
        for change in (change for change in scenario.changes if change["kind"] == "add"):
            change["farther"] = (change.get("farther") or 0) * factor
            change["distances"] = [
                [pk, length and length * factor] for pk, length in change.get("distances", [])
            ]
        scenario.save()


def taking_spaces_away(campus: models.Campus, scenarios: Iterable[models.Scenario]) -> list[int]:
    """The ids of the what-ifs that close a lot, or leave some section with fewer spaces."""
    sections = sections_by_lot(campus)

    def takes(change: Stored) -> bool:
        if change["kind"] != "spaces":
            return change["kind"] in ("close", "convert")
        section = sections[change["lot"]].get(frozenset(change["permit_types"]))
        return section is not None and change["spaces"] < (section.spaces or 0)

    return [each.pk for each in scenarios if any(map(takes, each.changes))]


def naming_zone(campus: models.Campus, zone: str, kind: str = "") -> list[models.Scenario]:
    return [
        each
        for each in campus.scenarios.all()
        if any(_joins(change, zone) and kind in ("", change["kind"]) for change in each.changes)
    ]


def rename_zone(campus: models.Campus, zone: str, name: str) -> None:
    """A zone has no id, so what-ifs hold its name.

    An empty `name` takes their new lots out of it, and leaves its closing stale, as a deleted lot's is.
    """
    for scenario in naming_zone(campus, zone):
        for change in (change for change in scenario.changes if _joins(change, zone)):
            change["permit_zone"] = name
        scenario.save()


def _joins(change: Stored, zone: str) -> bool:
    return name_key(change.get("permit_zone") or "") == name_key(zone)


def _closes_zone(change: Stored) -> bool:
    return change["kind"] == "close" and "permit_zone" in change


def changes_of(scenario: models.Scenario) -> list[whatif.Change]:
    names = Names(scenario.campus)
    changes = [names.resolve(change) for change in scenario.changes]
    if None in changes:
        stale = names.describe(scenario.changes[changes.index(None)])
        raise PlanningError(
            f"The what-if {scenario.name} has {stale.lower()}. Open it and remove that change."
        )
    return [change for change in changes if change]


def _change_fields(scenario: models.Scenario) -> dict[str, str]:
    return {"changes": ". ".join(map(Names(scenario.campus).describe, scenario.changes))}


class Names:
    """A campus's names by id."""

    def __init__(self, campus: models.Campus) -> None:
        self.currency = campus.currency
        with reading():
            self.lots = dict(campus.lots.values_list("pk", "name"))
            self.buildings = dict(campus.buildings.values_list("pk", "name"))
            self.types = dict(campus.permit_types.values_list("pk", "name"))

    def describe(self, change: Stored) -> str:
        return str(self.resolve(change) or (STALE_ZONE if _closes_zone(change) else STALE))

    def resolve(self, change: Stored) -> whatif.Change | None:
        """None if it names a record that is gone."""
        if _closes_zone(change):
            return whatif.CloseLot(change["permit_zone"], is_zone=True) if change["permit_zone"] else None
        readers: dict[str, Callable[[Any], Any]] = {
            **dict.fromkeys(("lot", "beside"), self.lots.__getitem__),
            **dict.fromkeys(("permit_type", "to_type"), self.types.__getitem__),
            "building": self.buildings.__getitem__,
            **dict.fromkeys(("permit_types", "shared_with"), lambda ids: tuple(self.types[pk] for pk in ids)),
            "location": Point._make,
            "distances": self._distances,
        }
        given = {
            key: value for key, value in change.items() if key not in ("kind", "id") and value is not None
        }
        try:
            arguments = {
                key: readers[key](value) if key in readers else value for key, value in given.items()
            }
        except KeyError:
            return None
        if change["kind"] == "price":
            arguments["currency"] = self.currency
        return KINDS[change["kind"]](**arguments)

    def _distances(self, pairs: list[tuple[int, float | None]]) -> Mapping[str, float]:
        known = ((pk, length) for pk, length in pairs if pk in self.buildings)
        return {self.buildings[pk]: FORBIDDEN if length is None else length for pk, length in known}
