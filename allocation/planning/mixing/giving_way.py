"""Whoever waits takes the room of those behind them in the queue.

Rounding and the search for short walks can hand a section's last room to a later class. Every exchange here admits one
person and refuses only people behind them, so the queue is served better each time and the exchanges come to an end.
"""

import heapq
from collections import Counter, defaultdict, deque
from collections.abc import Iterator

import numpy as np

from allocation.planning.inputs.campus import Ints
from allocation.planning.mixing.part import MixedPart
from allocation.planning.mixing.rounding import Quotas
from allocation.planning.mixing.search import largest
from allocation.planning.mixing.shares import share_rows
from allocation.planning.placing.placement import Flows
from allocation.planning.solver.network import int_array, joined, tally

NOWHERE = -1

Step = tuple[int, int]  # the kind that enters a slot, and the slot that it leaves


def after_giving_way(part: MixedPart, quotas: Quotas, staying: Flows, movable: Flows) -> Quotas | None:
    """None if nobody who waits would fit in a section beside those of its people who are ahead of them."""
    exchange = _Exchange(part, quotas, staying, movable)
    exchange.go_down_the_queue()
    people = part.first(exchange.admitted)
    return None if (people == quotas.people).all() else Quotas(people, exchange.permits, quotas.levels)


class _Exchange:
    """People of one kind can swap permits, so the last of a kind in the queue always gives way, wherever they park."""

    def __init__(self, part: MixedPart, quotas: Quotas, staying: Flows, movable: Flows) -> None:
        self.part, self.levels, reach = part, quotas.levels, part.network.reach
        self.admitted, self.permits = part.count(quotas.people), quotas.permits.copy()
        self.mixes, self.shares = part.mixes(self.permits), share_rows(part, quotas.levels)
        self.places = _members(part.kinds, reach.kinds)
        self.open_slots = [reach.edge_column[edges] for edges in _members(reach.edge_kind, reach.kinds)]
        self.section_slots = _members(part.slot_section, len(part.sections))
        self.is_full = np.zeros(len(self.permits), dtype=bool)  # of people ahead of whoever is next
        self.seated, self.movable = self._by_slot(staying, movable), self._by_slot(movable)
        self.waiting: list[tuple[int, int]] = []  # a heap of places, each with its kind

    def go_down_the_queue(self) -> None:
        routes: dict[int, deque[list[tuple[int, Step]]]] = {}
        for kind in range(len(self.places)):
            self._line_up(kind)
        while self.waiting:
            place, kind = heapq.heappop(self.waiting)
            if place != self._first_waiting(kind):
                continue
            if kind not in routes:
                routes[kind] = deque(self._routes(kind, place))
            while routes[kind] and not self._admit(routes[kind][0], place):
                routes[kind].popleft()
            if routes[kind]:
                self.admitted[kind] += 1
                self._line_up(kind)

    def _routes(self, kind: int, place: int) -> Iterator[list[tuple[int, Step]]]:
        """Ways to a slot that may have room, from its end. Free room comes first, then the latest people's."""
        steps = self._steps_from(kind)
        if not steps:
            return
        slots = int_array(steps)
        sections, last = self.part.slot_section[slots], np.zeros(len(slots), dtype=np.int64)
        everyone = self.mixes[sections]
        everyone[np.arange(len(slots)), self.part.slot_class[slots]] += 1
        ahead = everyone.copy()
        for number, slot in enumerate(steps):
            for other, _, places in self._behind(slot, place):
                ahead[number, self.part.slot_class[other]] -= len(places)
                last[number] = max(last[number], places[0])
        may_fit = self.part.constraints.fits(sections, ahead, self.levels)
        self.is_full[slots[~may_fit]] = True
        slots, last = slots[may_fit], last[may_fit]
        is_free = self.part.constraints.fits(sections[may_fit], everyone[may_fit], self.levels)
        for slot in slots[np.lexsort((-last, ~is_free))].tolist():
            route = []
            while slot != NOWHERE:
                route.append((slot, steps[slot]))
                slot = steps[slot][1]
            yield route

    def _steps_from(self, first: int) -> dict[int, Step]:
        """The slots in which one more permit would place this kind, if people with no lot to keep shift along."""
        steps, seen, is_closed = dict[int, Step](), {first}, self.is_full.copy()
        movers = deque([(first, NOWHERE)])
        while movers:
            slots = self.open_slots[(step := movers.popleft())[0]]
            for slot in slots[~is_closed[slots]].tolist():
                steps[slot], is_closed[slot] = step, True
                kinds = [kind for kind in +self.movable[slot] if kind not in seen]
                seen.update(kinds)
                movers.extend((kind, slot) for kind in kinds)
        return steps

    def _admit(self, route: list[tuple[int, Step]], place: int) -> bool:
        """Adds a permit at the end of the route, if those behind this place can make room for it."""
        end = route[0][0]
        if self.is_full[end] or any(self.movable[left][kind] < 1 for _, (kind, left) in route[:-1]):
            return False
        if (leavers := self._leavers(end, place)) is None:
            self.is_full[end] = True
            return False
        if any((slot, kind) in leavers for _, (kind, slot) in route):
            return False
        for slot, (kind, left) in route:
            self._assign(slot, kind, 1)
            if left != NOWHERE:
                self._assign(left, kind, -1)
        for (slot, kind), count in leavers.items():
            self._assign(slot, kind, -count)
            self.admitted[kind] -= count
            self._line_up(kind)
        return True

    def _leavers(self, slot: int, place: int) -> Counter[tuple[int, int]] | None:
        """By slot and kind, the fewest from the back of the queue who make room for one more; None if all do not."""
        part, behind = self.part, list(self._behind(slot, place))
        order = np.argsort(-joined([places for _, _, places in behind]))
        slots, kinds = (
            joined([np.full(len(each[2]), each[side]) for each in behind])[order] for side in (0, 1)
        )
        section = part.slot_section[[slot]]

        def is_over(count: int) -> bool:
            permits = self.permits - tally(slots[:count], len(self.permits))
            if part.is_zoned[slot] and self.shares.spare(permits)[slot] < 1:
                return True
            mix = self.mixes[section] - tally(part.slot_class[slots[:count]], self.mixes.shape[1])
            mix[0, part.slot_class[slot]] += 1
            return not part.constraints.fits(section, mix, self.levels)[0]

        if is_over(len(slots)):
            return None
        count = largest(is_over, 0, len(slots) - 1) + 1 if len(slots) else 0
        return Counter(zip(slots[:count].tolist(), kinds[:count].tolist(), strict=True))

    def _behind(self, slot: int, place: int) -> Iterator[tuple[int, int, Ints]]:
        """Who could leave this slot's section: a slot, a kind, and their places, last first. Its own lot goes first."""
        slots, column = self.section_slots[self.part.slot_section[slot]], self.part.slot_column
        gone = Counter[int]()
        for other in slots[np.argsort(column[slots] != column[slot], kind="stable")].tolist():
            for kind, count in self.seated[other].items():
                left = self.admitted[kind] - gone[kind]
                if count and left and self.places[kind][left - 1] > place:
                    places = self.places[kind][:left][::-1][:count]
                    gone[kind] += len(places := places[places > place])
                    yield other, kind, places

    def _assign(self, slot: int, kind: int, count: int) -> None:
        self.seated[slot][kind] += count
        self.movable[slot][kind] = max(self.movable[slot][kind] + count, 0)
        self.permits[slot] += count
        self.mixes[self.part.slot_section[slot], self.part.slot_class[slot]] += count

    def _first_waiting(self, kind: int) -> int | None:
        places = self.places[kind][self.admitted[kind] :]
        return int(places[0]) if len(places) else None

    def _line_up(self, kind: int) -> None:
        if (place := self._first_waiting(kind)) is not None:
            heapq.heappush(self.waiting, (place, kind))

    def _by_slot(self, *assignments: Flows) -> dict[int, Counter[int]]:
        people: dict[int, Counter[int]] = defaultdict(Counter)
        for rows, slots, users in assignments:
            kinds = self.part.network.reach.kind_of_row[rows]
            for kind, slot, count in zip(kinds.tolist(), slots.tolist(), users.tolist(), strict=True):
                people[slot][kind] += count
        return people


def _members(labels: Ints, count: int) -> list[Ints]:
    """For each label, where it occurs."""
    return np.split(np.argsort(labels, kind="stable"), tally(labels, count).cumsum()[:-1])
