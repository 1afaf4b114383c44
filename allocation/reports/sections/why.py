"""Why a person gets their lot, or waits."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial

import numpy as np

from allocation.planning.inputs.campus import ANY_LOT, Person
from allocation.planning.inputs.pins import pin_obstacle
from allocation.planning.inputs.ranks import rank_text
from allocation.planning.phrases import listed
from allocation.planning.plan import WaitCause, Waiting
from allocation.planning.waiting import wait_reason
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.sections import shuttles
from allocation.reports.sections.accessible import has_accessible_permits
from allocation.reports.sections.outcomes import Outcome
from allocation.reports.sections.refusals import Refusals


class Explainer:
    """Says in a sentence or two why a person got their lot, or waits."""

    def __init__(self, report: Report) -> None:
        self.campus, self.plan, self.zones = report.campus, report.plan, report.zones
        # People of one building and type may wait for different causes. These are the ones that are not personal.
        self.causes: dict[tuple[str, str], WaitCause] = {
            g[:2]: g.cause for g in self.plan.waitlist if g.cause not in ("choices", "rehousing")
        }
        self.holders_lead = self.plan.options.keep_current and not report.is_one_by_one
        self.is_by_choice, self.refusals = report.is_by_choice, Refusals(report)
        opened = [section for section in self.campus.sections if section.spaces]
        self.has_spaces = {section.lot for section in opened}
        self.accepted = {(section.lot, name) for section in opened for name in self.campus.users_of(section)}
        # By lot and type: the last place in the queue, and the last priority, that park in spaces open to that type.
        self.last: dict[tuple[str, str], tuple[int, int]] = (
            {} if report.is_from_first_release else _last_in(report)
        )
        self._obstacle = cache(partial(pin_obstacle, self.campus))
        self._nearer = cache(self._nearer_lots)  # thousands of people share a few of these

    def why(self, row: Outcome) -> str:
        person = row.as_given
        if self.zones.keeps_pin(person, row.section):
            reason = f": {person.pin_reason.rstrip('.')}." if person.pin_reason else "."
            pin = f"Pinned to {person.pinned_lot}{reason}{self._in_zone(row, 'Gets')}{self._ride(row)}"
            return " ".join([pin, *self.refusals.sentences(row)])
        parts = [self._unkept_pin(person), self._standing(row)]
        if row.lot is None:
            reason = self._why_waiting(person)
            if row.status == "loses" and self.plan.options.keep_current:
                parts.append(self._why_lost(person))
            parts += [f"Number {row.waiting_place:,} on the waiting list.", reason]
        elif row.status == "keeps" and self.plan.options.keep_current:
            kept = (
                self._in_zone(row, "Keeps their permit for").strip() or f"Keeps {row.lot}, their current lot."
            )
            is_closed = person.current_lot not in self.has_spaces
            parts += [f"{person.current_lot} is closed." * is_closed, kept + self._ride(row)]
            parts.append(f"It is their {formats.ordinal(row.choice)} choice." if row.choice else "")
        else:
            if row.status == "moves_up":
                parts.append(f"Moves up from {row.person.held_type} in {person.current_lot}.")
            elif row.status == "moves" and self.plan.options.keep_current:
                parts.append(self._cannot_stay(row.person))
            parts += self._gets(row, row.lot)
        return " ".join(filter(None, [*parts, *self.refusals.sentences(row)]))

    def why_lost(self, person: Person) -> str:
        return f"{self._why_lost(person)} {self._why_waiting(person)}"

    def _why_waiting(self, person: Person) -> str:
        cause, name = self.causes.get((person.building, person.permit_type), "full"), person.permit_type
        if self.plan.options.rehouse:
            cause, name = cause if person.current_lot else "rehousing", person.held_type
        elif self.is_by_choice and person.choices and ANY_LOT not in person.choices:
            return ""  # each choice gets its own reason
        return wait_reason(self.campus, Waiting(person.building, name, 1, cause))

    def _gets(self, row: Outcome, lot: str) -> list[str]:
        person = row.as_given
        choice = f", their {formats.ordinal(row.choice)} choice" if row.choice else ""
        if not self.campus.has_walks or (row.choice and person.choices[row.choice - 1] != ANY_LOT):
            gets = f"Gets {self.zones.label(row.zone) if row.zone else lot}{choice}."
            return [gets, f"The suggested lot is {lot}." * bool(row.zone), self._ride(row).strip()]
        sentence, full = self._nearer(person.building, person.permit_type, lot, row.zone)
        return [sentence, self._passed_over(row, full)]

    def _in_zone(self, row: Outcome, verb: str) -> str:
        return f" {verb} {self.zones.label(row.zone)}; the suggested lot is {row.lot}." if row.zone else ""

    def _ride(self, row: Outcome) -> str:
        return " Rides the shuttle." if row.lot and self.campus.is_ride(row.person.building, row.lot) else ""

    def _standing(self, row: Outcome) -> str:
        person = row.person
        is_protected = self.holders_lead and self.plan.options.protect_holders and row.status == "keeps"
        grounds = ["protected holder"] * is_protected + ["pinned"] * bool(person.pinned_lot)
        grounds.append(f"priority {self.campus.priority_of(person)}")
        if self.holders_lead and person.current_lot and not is_protected:
            grounds.append("current holder")
        grounds.append("unranked, so by lottery" if person.rank is None else f"rank {rank_text(person.rank)}")
        return (
            f"Number {row.queue_place:,} of {len(self.campus.people):,} in the queue ({', '.join(grounds)})."
        )

    def _unkept_pin(self, person: Person) -> str:
        if not person.pinned_lot:
            return ""
        obstacle = self._obstacle(person.building, person.permit_type, person.pinned_lot)
        ahead = "protected holders and earlier pins" if self.plan.options.protect_holders else "earlier pins"
        return f"The pin to {person.pinned_lot} could not be kept: {obstacle or f'{ahead} use up its limit'}."

    def _home(self, person: Person) -> str:
        """The zone or lot in which they could have stayed, if there was room. Empty if there is none."""
        for index in sorted(self.zones.home_of(person)):
            lot, zone = self.campus.sections[index].lot, self.zones.of_section[index]
            if self.campus.within_walk(person.building, person.held_type, lot):
                return self.zones.label(zone) if zone else lot
        return ""

    def _cannot_stay(self, person: Person) -> str:
        lot = person.current_lot or ""
        if home := self._home(person):
            return f"{home} is full without them: its limit is below its holders, or others can park nowhere else."
        if (lot, person.held_type) in self.accepted:
            return f"The rules for {person.building} no longer allow {lot}."
        if lot in self.has_spaces:
            return f"{lot} has no spaces for {person.held_type} permits."
        return f"{lot} is closed."

    def _why_lost(self, person: Person) -> str:
        if home := self._home(person):
            return (
                f"Their place in {home} goes to somebody ahead of them in the queue, or is no longer issued."
            )
        return self._cannot_stay(person)

    def _passed_over(self, row: Outcome, full: Sequence[str]) -> str:
        """Why a nearer lot went to people behind them, if one did."""
        name, options = row.as_given.permit_type, self.plan.options
        lot = next((lot for lot in full if self.last.get((lot, name), (0, 0))[0] > row.queue_place), None)
        if lot is None:
            return ""
        priority = self.campus.type_by_name[name].priority
        keeping = "holders keep their lots, and " * options.keep_current
        keeping += "those who listed a lot get it, and " * self.is_by_choice
        keeping += "accessible permits come first, and " * has_accessible_permits(self.campus)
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

    def _nearer_lots(self, building: str, permit_type: str, lot: str, zone: str) -> tuple[str, list[str]]:
        """The sentence, and the nearer lots that are full."""
        walks, walk = (
            self.campus.origin_walks[self.campus.origin_index[building]],
            self.campus.walk(building, lot),
        )
        nearer = np.flatnonzero(walks < walk)
        names = [self.campus.lots[index].name for index in nearer[np.argsort(walks[nearer], kind="stable")]]
        names = [name for name in names if name in self.campus.open_lots]
        forbidden = [self.campus.lots[index].name for index in np.flatnonzero(np.isinf(walks))]
        # A nearer lot that accepts them is always full for them: with room, moving them would shorten the total walk.
        accepting = [name for name in names if (name, permit_type) in self.accepted]
        own = self.zones.lots(zone) if zone else []
        groups = [
            ([name for name in accepting if name not in own], "is full", "are full"),
            (
                [name for name in accepting if name in own],
                "is in the zone but suggested to others",
                "are in the zone but suggested to others",
            ),
            (
                [name for name in names if (name, permit_type) not in self.accepted],
                f"has no {permit_type} spaces",
                f"have no {permit_type} spaces",
            ),
        ]
        facts = [f"{listed(lots, 2)} {one if len(lots) == 1 else many}" for lots, one, many in groups if lots]
        away = f"{formats.walk(walk, self.campus.unit)} away"
        if self.campus.is_ride(building, lot):
            away = shuttles.trip(self.campus, building, lot)
        gets = (
            f"Gets {self.zones.label(zone)}. The suggested lot is {lot}, {away}"
            if zone
            else f"Gets {lot}, {away}"
        )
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
        for key in ((section.lot, name) for name in report.campus.users_of(section)):
            last[key] = max(last[key][0], place), max(last[key][1], priority)
    return last
