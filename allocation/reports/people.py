"""The plan person by person: what each gets, what changes for them, and why."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from allocation.planning.campus import Person
from allocation.planning.names import natural_key
from allocation.planning.phrases import listed
from allocation.planning.pins import pin_obstacle
from allocation.planning.waiting import wait_reason
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.table import WHOLE, Column, Table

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


def outcomes(report: Report) -> list[Outcome]:
    """Empty where the report was loaded without its people."""
    placements = report.plan.placements
    waiting = sorted(
        place for place, s in zip(placements.queue_place, placements.section, strict=True) if s < 0
    )
    waiting_place = {place: number for number, place in enumerate(waiting, 1)}
    return [
        Outcome(person, section, lot, place, waiting_place.get(place), _status(person.current_lot, lot))
        for (person, lot), section, place in zip(
            report.lots_of_people(), placements.section, placements.queue_place, strict=False
        )
    ]


def _status(before: str | None, after: str | None) -> str:
    if before is None:
        return "waits" if after is None else "new"
    return "loses" if after is None else "keeps" if after == before else "moves"


def status_counts(rows: Iterable[Outcome]) -> dict[str, int]:
    counts = Counter(row.status for row in rows)
    return {status: counts[status] for status in STATUSES}


def waiting_list(rows: Iterable[Outcome]) -> list[Outcome]:
    return sorted((row for row in rows if row.lot is None), key=lambda row: row.queue_place)


def moves(rows: Iterable[Outcome]) -> list[Outcome]:
    return [row for row in rows if row.status in ("moves", "loses")]


class Explainer:
    """Says in a sentence or two why a person got their lot, or waits."""

    def __init__(self, report: Report) -> None:
        self.campus, self.plan = report.campus, report.plan
        self.reasons = {group[:2]: wait_reason(self.campus, group) for group in self.plan.waitlist}
        self.room: dict[tuple[str, str], int] = defaultdict(int)  # by lot and type, where there are spaces
        for section, result in report.sections():
            for name in section.permit_types if section.spaces else ():
                self.room[section.lot, name] += result.limit - result.permits
        # By lot and type: the last place in the queue, and the last priority, that park in spaces open to that type.
        self.last: dict[tuple[str, str], tuple[int, int]] = (
            {} if report.is_from_first_release else _last_in(report)
        )
        self._nearer = cache(self._nearer_lots)  # thousands of people share a few of these

    def why(self, row: Outcome) -> str:
        person = row.person
        if person.pinned_lot and person.pinned_lot == row.lot:
            return f"Pinned to {row.lot}" + (
                f": {person.pin_reason.rstrip('.')}." if person.pin_reason else "."
            )
        parts = [self._unkept_pin(person), self._standing(row)]
        if row.lot is None:
            reason = self.reasons[person.building, person.permit_type]
            if row.status == "loses" and self.plan.options.keep_current:
                parts.append(self._why_lost(person))
            parts.append(f"Number {row.waiting_place:,} on the waiting list. {reason}")
        elif row.status == "keeps" and self.plan.options.keep_current:
            parts.append(f"Keeps {row.lot}, their current lot.")
        else:
            if row.status == "moves" and self.plan.options.keep_current:
                parts.append(self._cannot_stay(person))
            sentence, full = self._nearer(person.building, person.permit_type, row.lot)
            parts += [sentence, self._passed_over(row, full)]
        return " ".join(filter(None, parts))

    def _standing(self, row: Outcome) -> str:
        person = row.person
        grounds = ["pinned"] if person.pinned_lot else []
        grounds.append(f"priority {self.campus.type_by_name[person.permit_type].priority}")
        if self.plan.options.keep_current and person.current_lot:
            grounds.append("current holder")
        grounds.append("unranked, so by lottery" if person.rank is None else f"rank {person.rank:,}")
        return (
            f"Number {row.queue_place:,} of {len(self.campus.people):,} in the queue ({', '.join(grounds)})."
        )

    def _unkept_pin(self, person: Person) -> str:
        if not person.pinned_lot:
            return ""
        obstacle = pin_obstacle(self.campus, person.building, person.permit_type, person.pinned_lot)
        return f"The pin to {person.pinned_lot} could not be kept: {obstacle or 'earlier pins use up its limit'}."

    def _cannot_stay(self, person: Person) -> str:
        lot = person.current_lot or ""
        if lot not in self.campus.open_lots:
            return f"{lot} is closed."
        if (lot, person.permit_type) not in self.room:
            return f"{lot} has no spaces for {person.permit_type} permits."
        if not self.campus.within_walk(person.building, person.permit_type, lot):
            return f"The rules for {person.building} no longer allow {lot}."
        return f"{lot} is full without them: its limit is below its holders, or others can park nowhere else."

    def _why_lost(self, person: Person) -> str:
        lot = person.current_lot or ""
        if (lot, person.permit_type) in self.room and self.campus.within_walk(
            person.building, person.permit_type, lot
        ):
            return (
                f"Their place in {lot} goes to somebody ahead of them in the queue, or is no longer issued."
            )
        return self._cannot_stay(person)

    def _passed_over(self, row: Outcome, full: Sequence[str]) -> str:
        """Why a nearer lot went to people behind them, if one did."""
        name, options = row.person.permit_type, self.plan.options
        lot = next((lot for lot in full if self.last.get((lot, name), (0, 0))[0] > row.queue_place), None)
        if lot is None:
            return ""
        priority, keeping = (
            self.campus.type_by_name[name].priority,
            "holders keep their lots, and " * options.keep_current,
        )
        reason = f"the queue decides who gets a permit; {keeping}lots are shared out to make the total walk shortest"
        if options.by_priority:
            reason = f"{keeping}within a priority, lots are shared out to make its total walk shortest"
        if options.by_priority and self.last[lot, name][1] > priority:
            gaps = f", or where the room left was too little for another {name} permit" * (
                self.plan.walk_gap is not None
            )
            reason += (
                f". Later priorities get such a lot only where they could not all be placed otherwise{gaps}"
            )
        return f"Some people behind them in the queue park in {lot}: {reason}."

    def _nearer_lots(self, building: str, permit_type: str, lot: str) -> tuple[str, list[str]]:
        """The sentence, and the nearer lots that are full."""
        walks, walk = self.campus.walks[self.campus.building_index[building]], self.campus.walk(building, lot)
        nearer = np.flatnonzero(walks < walk)
        names = [self.campus.lots[index].name for index in nearer[np.argsort(walks[nearer], kind="stable")]]
        names = [name for name in names if name in self.campus.open_lots]
        forbidden = [self.campus.lots[index].name for index in np.flatnonzero(np.isinf(walks))]
        # A nearer lot that accepts them is always full for them: with room, moving them would shorten the total walk.
        groups = [
            ([name for name in names if (name, permit_type) in self.room], "is full", "are full"),
            (
                [name for name in names if (name, permit_type) not in self.room],
                f"has no {permit_type} spaces",
                f"have no {permit_type} spaces",
            ),
        ]
        facts = [f"{listed(lots, 2)} {one if len(lots) == 1 else many}" for lots, one, many in groups if lots]
        gets = f"Gets {lot}, {formats.walk(walk, self.campus.unit)} away"
        barred = f" Forbidden for {building}: {listed(forbidden, 2)}." if forbidden else ""
        return (
            f"{gets}; of the nearer lots, {', and '.join(facts)}."
            if facts
            else f"{gets}, the nearest open lot."
        ) + barred, groups[0][0]


def _last_in(report: Report) -> dict[tuple[str, str], tuple[int, int]]:
    places, placements = np.zeros(len(report.campus.sections) + 1, dtype=int), report.plan.placements
    np.maximum.at(
        places, np.array(placements.section, dtype=int), np.array(placements.queue_place, dtype=int)
    )
    last: dict[tuple[str, str], tuple[int, int]] = defaultdict(lambda: (0, 0))
    for (section, result), place in zip(report.sections(), places.tolist(), strict=False):
        priority = max((report.campus.type_by_name[name].priority for name in result.holders), default=0)
        for key in ((section.lot, name) for name in section.permit_types):
            last[key] = max(last[key][0], place), max(last[key][1], priority)
    return last


def people_table(report: Report, title: str, rows: Sequence[Outcome], *, why: bool = True) -> Table:
    """The same columns serve the workbook, a mail merge and a permit system."""
    campus, explainer = report.campus, Explainer(report)
    walk = cache(campus.walk)
    columns = [
        *map(
            Column,
            ["ID", "Name", "Email", "Building", "Permit type", "Status", "Previous lot", "Lot", "Section"],
        ),
        Column(f"Walk ({campus.unit})", WHOLE),
        Column("Queue place", WHOLE),
        Column("Waiting list place", WHOLE),
        *([Column("Why")] if why else []),
    ]
    sections = [section.types_label for section in campus.sections]
    return Table(
        title,
        columns,
        [
            [
                row.person.id,
                row.person.name,
                row.person.email,
                row.person.building,
                row.person.permit_type,
                STATUSES[row.status],
                row.person.current_lot,
                row.lot,
                sections[row.section] if row.lot else None,
                walk(row.person.building, row.lot) if row.lot else None,
                row.queue_place,
                row.waiting_place,
                *([explainer.why(row)] if why else []),
            ]
            for row in rows
        ],
    )


def grouped(rows: Iterable[Outcome], by_lot: bool) -> dict[str, list[Outcome]]:
    groups = defaultdict(list)
    for row in rows:
        if name := row.lot if by_lot else row.person.building:
            groups[name].append(row)
    return {name: groups[name] for name in sorted(groups, key=natural_key)}
