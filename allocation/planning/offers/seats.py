"""Who is in which spaces, while the queue is gone down.

Somebody whose permit allows several sections, such as a person with no choices, is in one only for the time being.
They are shifted to another whenever that lets somebody else in.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from allocation.planning.offers.ledger import Ledger
from allocation.planning.offers.wishes import Wish

Slot = tuple[int, int]  # a ledger, and a class in it
Route = dict[Slot, tuple[int, Slot] | None]  # for each slot: the kind that would enter it, and where from
# One in so many of another class are shifted out together, since each try works out a true risk.
MOVED_AT_ONCE = 16


class Seats:
    """A kind is the people who have one permit type and may use the same ledgers. Holders who stay are kinds apart."""

    def __init__(self, ledgers: Sequence[Ledger]) -> None:
        self.ledgers = ledgers
        self.ledger_of = {index: number for number, each in enumerate(ledgers) for index in each.members}
        self.slots: list[tuple[Slot, ...]] = []  # of each kind
        self.seated: dict[Slot, Counter[int]] = defaultdict(Counter)
        self.overfilled: set[int] = set()  # the ledgers that protected holders put over their limits
        self.reopened: list[int] = []  # the kinds that were refused, and may now have room
        self._kinds: dict[Wish | tuple[str, tuple[Slot, ...], bool], int] = {}
        self._kinds_in: list[list[int]] = [[] for _ in ledgers]  # that may use each
        self._movable: dict[Slot, dict[int, None]] = defaultdict(dict)
        # No room, and none to be made. Nobody enters such a slot until those who were refused have been asked again.
        self._closed: set[Slot] = set()
        self._refused: set[int] = set()
        self._moves: list[tuple[Slot, int, int]] | None = None  # kept while they may have to be undone

    def slot(self, permit_type: str, section: int) -> Slot:
        number = self.ledger_of[section]
        return number, self.ledgers[number].class_of[permit_type]

    def kind(self, wish: Wish) -> int:
        if (kind := self._kinds.get(wish)) is None:
            slots = tuple(dict.fromkeys(self.slot(wish.permit_type, index) for index in wish.sections))
            kind = self._kinds[wish] = self._kinds.setdefault(
                (wish.permit_type, slots, wish.is_held), len(self.slots)
            )
            if kind == len(self.slots):
                self.slots.append(slots)
                for number, _ in slots:
                    self._kinds_in[number].append(kind)
        return kind

    def is_open(self, slot: Slot) -> bool:
        return slot not in self._closed and self.ledgers[slot[0]].has_room(slot[1])

    def is_refused(self, kind: int) -> bool:
        return kind in self._refused

    def enter(self, kind: int, wished: Slot | None = None) -> bool:
        """Whether there is room, or room can be made. A `wished` slot is tried first."""
        if self.is_open(first := wished or self.slots[kind][0]):
            self.put(first, kind, 1)
            return True
        end, route = self._route(self.slots[kind])
        if end:
            self._follow(route, end, kind)
            return True
        if any(self._enter_by_clearing(kind, slot) for slot in route):
            return True
        self._closed.update(route)
        self._refused.add(kind)
        return False

    def overfill(self, slot: Slot, kind: int) -> None:
        self.put(slot, kind, 1)
        self.overfilled.add(slot[0])

    def leave(self, kind: int) -> None:
        """People of a kind can swap places, so the place that is freed is one over a limit if there is any."""
        taken = (each for each in self.slots[kind] if self.seated[each][kind])
        slot = max(taken, key=lambda each: each[0] in self.overfilled)
        self.put(slot, kind, -1)
        if slot[0] in self.overfilled and self.ledgers[slot[0]].fits(self.ledgers[slot[0]].counts):
            self.overfilled.remove(slot[0])
        # Room here is also room wherever somebody could now be shifted out.
        reached, seen = [slot[0]], set[int]()
        for number in reached:
            for other in self._kinds_in[number]:
                if len(self.slots[other]) > 1 and other not in seen:
                    seen.add(other)
                    reached += {each[0] for each in self.slots[other] if self.seated[each][other]} - set(
                        reached
                    )
        self._reopen(reached)

    def put(self, slot: Slot, kind: int, count: int) -> None:
        self.ledgers[slot[0]].add(slot[1], count)
        self.seated[slot][kind] += count
        if len(self.slots[kind]) > 1:
            self._movable[slot][kind] = None
        if self._moves is not None:
            self._moves.append((slot, kind, count))

    def _reopen(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            self._closed.difference_update((number, each) for each in range(len(self.ledgers[number].counts)))
            self.reopened += self._refused.intersection(self._kinds_in[number])
            self._refused.difference_update(self._kinds_in[number])

    def _route(self, starts: Iterable[Slot], avoid: int = -1) -> tuple[Slot | None, Route]:
        """To a slot with room. On the way each takes the place of one of their own class, so no mix changes."""
        barred = {avoid, *self.overfilled}
        route: Route = {slot: None for slot in starts if slot not in self._closed and slot[0] not in barred}
        slots, seen = list(route), set[int]()
        for slot in slots:
            if self.is_open(slot):
                return slot, route
            for kind in self._movable[slot]:
                if kind not in seen and self.seated[slot][kind]:
                    seen.add(kind)
                    for other in self.slots[kind]:
                        if other not in route and other not in self._closed and other[0] not in barred:
                            route[other] = kind, slot
                            slots.append(other)
        return None, route

    def _follow(self, route: Route, slot: Slot, kind: int) -> None:
        while step := route[slot]:
            self.put(slot, step[0], 1)
            self.put(slot := step[1], step[0], -1)
        self.put(slot, kind, 1)

    def _enter_by_clearing(self, kind: int, slot: Slot) -> bool:
        """Shifts people of other classes out of this slot's ledger, and puts them back if that does not help."""
        number, self._moves = slot[0], []
        for other in ((number, each) for each in range(len(self.ledgers[number].counts)) if each != slot[1]):
            for mover in list(self._movable[other]):
                fewest = self.seated[other][mover] - self.seated[other][mover] // MOVED_AT_ONCE
                while (left := self.seated[other][mover]) and (left > fewest or not self.is_open(slot)):
                    end, route = self._route(self.slots[mover], avoid=number)
                    if not end:
                        break
                    self._follow(route, end, mover)
                    self.put(other, mover, -1)
        moves, self._moves = self._moves, None
        end, route = self._route(self.slots[kind]) if moves else (None, {})
        if end:
            self._follow(route, end, kind)
            self._reopen([number])
        else:
            for where, mover, count in reversed(moves):
                self.put(where, mover, -count)
        return bool(end)
