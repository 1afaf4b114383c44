"""Who gets which option: again and again, the first person in the queue with a better option that has room takes it.

With no holders that is serial dictatorship, so nobody gains by misstating their choices.
"""

import heapq
from collections import defaultdict, deque
from collections.abc import Callable

from allocation.planning.inputs.campus import Person
from allocation.planning.offers.seats import Seats, Slot
from allocation.planning.offers.wishes import Wish, better_than

# Where somebody who may use many sections is put for now.
FirstTry = Callable[[Person, Wish, int], Slot | None]


class Queue:
    """People are known by their places in the queue."""

    def __init__(self, seats: Seats, first_try: FirstTry) -> None:
        self.seats, self.first_try = seats, first_try
        self.people: list[Person] = []
        self.given: list[Wish | None] = []
        self.better: list[list[Wish]] = []  # than what each has
        self._waiting: dict[int, deque[int]] = defaultdict(deque)  # by kind, in order

    def hold(self, held: Wish, is_protected: bool) -> bool:
        """Whether a holder can start in their place. Only a reserved section's spaces stop a protected one."""
        seats, kind = self.seats, self.seats.kind(held)
        if not seats.is_refused(kind) and seats.enter(kind):
            return True
        if slots := [slot for slot in seats.slots[kind] if is_protected and self._may_be_overfilled(slot)]:
            seats.overfill(min(slots, key=lambda slot: seats.ledgers[slot[0]].load(slot[1])), kind)
        return bool(slots)

    def serve(self, person: Person, wishes: list[Wish], held: Wish | None = None) -> None:
        """The next person's turn. A place that they free goes down the waiting lists before anybody else's."""
        place = len(self.people)
        if held:
            wishes, met = better_than(wishes, held)
            held = held._replace(choice=met.choice if met else None)
        self.people.append(person)
        self.given.append(held)
        self.better.append(wishes)
        self._pass_down()
        self._move_up(place)
        for wish in self.better[place]:
            self._waiting[self.seats.kind(wish)].append(place)
        self._pass_down()

    def _move_up(self, place: int) -> None:
        seats = self.seats
        for number, wish in enumerate(self.better[place]):
            if seats.is_refused(kind := seats.kind(wish)):
                continue
            if seats.enter(kind, None if wish.lot else self.first_try(self.people[place], wish, kind)):
                if old := self.given[place]:
                    seats.leave(seats.kind(old))
                self.given[place] = wish
                del self.better[place][number:]
                return

    def _pass_down(self) -> None:
        seats = self.seats
        heap: list[tuple[int, int]] = []
        while seats.reopened or heap:
            while seats.reopened:
                if (first := self._first_waiting(kind := seats.reopened.pop())) is not None:
                    heapq.heappush(heap, (first, kind))
            if heap:
                place, kind = heapq.heappop(heap)
                self._move_up(place)
                if not seats.is_refused(kind):
                    seats.reopened.append(kind)

    def _first_waiting(self, kind: int) -> int | None:
        waiting = self._waiting[kind]
        while waiting and kind not in map(self.seats.kind, self.better[waiting[0]]):
            waiting.popleft()
        return waiting[0] if waiting else None

    def _may_be_overfilled(self, slot: Slot) -> bool:
        ledger = self.seats.ledgers[slot[0]]
        return not ledger.campus.is_reserved(ledger.section) or ledger.counts[0] < (
            ledger.section.spaces or 0
        )
