"""What the plan gives each named person, and what that changes for them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from allocation.planning.inputs.campus import Person
from allocation.planning.inputs.zones import Zones
from allocation.reports.report import Report

STATUSES = {
    "new": "New permit",
    "keeps": "Keeps their lot",
    "moves": "Moves",
    "loses": "Loses their permit",
    "waits": "Waits",
}


class Outcome(NamedTuple):
    person: Person
    section: int
    lot: str | None
    queue_place: int
    waiting_place: int | None
    status: str  # a key of STATUSES
    zone: str = ""  # that the permit is for; the lot is then a suggestion
    place_in_type: int | None = None  # on the waiting list, among those who want the same permit


def outcomes(report: Report) -> list[Outcome]:
    """Empty where the report was loaded without its people."""
    placements = report.plan.placements
    waiting = sorted(
        place for place, s in zip(placements.queue_place, placements.section, strict=True) if s < 0
    )
    waiting_place = {place: number for number, place in enumerate(waiting, 1)}
    type_at = {
        place: p.permit_type for p, place in zip(report.campus.people, placements.queue_place, strict=False)
    }
    numbers: dict[str | None, Iterator[int]] = defaultdict(lambda: count(1))
    place_in_type = {place: next(numbers[type_at.get(place)]) for place in waiting}
    zones = [*report.zones.of_section, ""]  # -1 is for those who wait
    return [
        Outcome(
            person,
            section,
            lot,
            place,
            waiting_place.get(place),
            _status(report.zones, person, section),
            zones[section],
            place_in_type.get(place),
        )
        for (person, lot), section, place in zip(
            report.lots_of_people(), placements.section, placements.queue_place, strict=False
        )
    ]


def _status(zones: Zones, person: Person, section: int) -> str:
    if person.current_lot is None:
        return "waits" if section < 0 else "new"
    if section < 0:
        return "loses"
    return "keeps" if section in zones.home_of(person) else "moves"
