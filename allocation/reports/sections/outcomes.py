"""What the plan gives each named person, and what that changes for them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import count, repeat
from operator import itemgetter
from typing import NamedTuple

from allocation.planning.inputs.campus import Person
from allocation.planning.offers.waiting_lists import WaitingLists
from allocation.reports.report import Report
from allocation.reports.sections.choices import type_list

STATUSES = {
    "new": "New permit",
    "keeps": "Keeps their lot",
    "moves_up": "Moves up",
    "moves": "Moves",
    "loses": "Loses their permit",
    "waits": "Waits",
}
LEFT = "left"  # the status of an earlier plan's holder who is not on this plan's list


class Outcome(NamedTuple):
    person: Person
    section: int
    lot: str | None
    queue_place: int
    waiting_place: int | None
    status: str  # a key of STATUSES
    zone: str = ""  # that the permit is for; the lot is then a suggestion
    place_in_type: int | None = None  # on the waiting list, among those who want the same permit
    permit_type: str | None = None  # the one given
    choice: int | None = None  # which of their choices it is, from 1
    lists: tuple[tuple[str, int], ...] = ()  # the waiting lists that they are on, and their number on each

    @property
    def is_fallback(self) -> bool:
        return self.permit_type not in (None, self.person.permit_type)

    @property
    def as_given(self) -> Person:
        """As if they had asked for the type that they get."""
        return self.person._replace(permit_type=self.permit_type or "") if self.is_fallback else self.person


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
    lists = WaitingLists(report.zones, report.plan)
    numbered, met = _on_lists(report, lists), placements.choice or repeat(None)
    return [
        Outcome(
            person,
            section,
            lot,
            place,
            waiting_place.get(place),
            _status(lists, person, given, section),
            zones[section],
            place_in_type.get(place),
            given,
            choice,
            numbered.get(place, ()),
        )
        for (person, lot), section, place, given, choice in zip(
            report.lots_of_people(),
            placements.section,
            placements.queue_place,
            report.types_given,
            met,
            strict=False,
        )
    ]


def _on_lists(report: Report, lists: WaitingLists) -> dict[int, tuple[tuple[str, int], ...]]:
    """By place in the queue."""
    placements, missed = report.plan.placements, {row.asked for row in report.plan.fell_back}
    if not (missed or report.is_by_choice):
        return {}
    rows = zip(
        placements.queue_place, report.campus.people, report.types_given, placements.section, strict=False
    )
    numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
    found = {}
    for place, person, given, section in sorted(rows, key=itemgetter(0)):
        names = lists.waits_for(person, given, section)
        if given != person.permit_type and person.permit_type in missed:
            names.append(type_list(person.permit_type))
        found[place] = tuple((name, next(numbers[name])) for name in names)
    return found


def _status(lists: WaitingLists, person: Person, given: str | None, section: int) -> str:
    if person.current_lot is None:
        return "waits" if section < 0 else "new"
    if section < 0:
        return "loses"
    if lists.moves_up(person, given, section):
        return "moves_up"
    return "keeps" if given == person.held_type and section in lists.zones.home_of(person) else "moves"
