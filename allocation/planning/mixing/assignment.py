"""People in the rounded permits, then in whatever still fits: nobody waits or walks past a section with room."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from allocation.planning.inputs.campus import Flags, Floats, Ints
from allocation.planning.mixing.giving_way import after_giving_way
from allocation.planning.mixing.part import MixedPart
from allocation.planning.mixing.rounding import Quotas
from allocation.planning.mixing.shares import share_rows
from allocation.planning.placing.placement import Flows, accessible_moves, holders_among, homes_in
from allocation.planning.solver.lexicographic import solve_lexicographic
from allocation.planning.solver.matrix import block_arcs, join_arcs
from allocation.planning.solver.network import joined, tally


class Assigned(NamedTuple):
    quotas: Quotas  # the permits in use
    flows: Flows
    stays: int
    walks: Floats  # of each row

    def worth(self, part: MixedPart) -> tuple[bytes, int, list[float]]:
        """The better plan has the larger."""
        return self.quotas.people.tobytes(), self.stays, (-part.by_walk_rank(self.walks).round(6)).tolist()


def assigned(part: MixedPart, quotas: Quotas) -> Assigned:
    assignment = _Assignment(part, quotas._replace(permits=_with_spare_room(part, quotas)))
    has_grown = assignment.admit_more()
    fairer = assignment.fairer_quotas() or (assignment.quotas if has_grown else None)
    while True:
        assignment = _Assignment(part, fairer) if fairer else assignment
        while assignment.move_nearer():
            assignment.admit_more()
        if not (fairer := assignment.fairer_quotas()):
            return assignment.result()


def filled_up(part: MixedPart, quotas: Quotas) -> tuple[Assigned, Quotas | None]:
    """These people in just these permits, with whoever else fits. And the quotas if later people gave way."""
    assignment = _Assignment(part, quotas)
    assignment.admit_more()
    return assignment.result(), assignment.fairer_quotas()


def _with_spare_room(part: MixedPart, quotas: Quotas) -> Ints:
    """Room that nobody is waiting for is shared among the classes, so that the solver has a choice."""
    reach, permits = part.network.reach, quotas.permits.copy()
    awaited = part.slot_section[reach.edge_column[(part.count(~quotas.people) > 0)[reach.edge_kind]]]
    is_free = part.is_mixed & (tally(awaited, len(part.sections)) == 0)
    slots = np.flatnonzero(is_free[part.slot_section] & (part.wanted > 0) & ~part.is_zoned)
    while len(slots):
        _, firsts, sharing = np.unique(part.slot_section[slots], return_index=True, return_counts=True)
        spare = part.most(slots[firsts], permits, quotas.levels) - permits[slots[firsts]]
        permits[slots[firsts]] += spare.clip(0) // sharing
        slots = np.delete(slots, firsts)
    return permits


class _Assignment:
    """The best assignment within some quotas, and then changes to it of a few people at a time."""

    def __init__(self, part: MixedPart, quotas: Quotas) -> None:
        self.part, self.levels, self.people = part, quotas.levels, quotas.people.copy()
        self.blocks, self.shares = part.network.blocks, share_rows(part, quotas.levels)
        arcs, users, _ = solve_lexicographic(part.transport(quotas.people, quotas.permits), part.walk_ranks)
        self.permits = tally(arcs.column, len(quotas.permits), users)
        # Like each block's costs: its holders who stay, and its other people.
        self.staying = [np.zeros(block.cost.shape, dtype=np.int32) for block in self.blocks]
        self.movable = [np.zeros(block.cost.shape, dtype=np.int32) for block in self.blocks]
        self.where = np.zeros((len(part.rows), 2), dtype=np.int64)  # each row's block, and its place in it
        for number, block in enumerate(self.blocks):
            self.where[block.rows, 0], self.where[block.rows, 1] = number, np.arange(len(block.rows))
            for counts, stays in (self.staying[number], True), (self.movable[number], False):
                of_block = np.isin(arcs.row, block.rows) & ((arcs.bundle >= 0) == stays)
                columns = np.searchsorted(block.columns, arcs.column[of_block])
                np.add.at(counts, (self.where[arcs.row[of_block], 1], columns), users[of_block])
        self.spare = np.zeros_like(self.permits)
        self.changed = np.ones(len(part.sections), dtype=bool)  # the sections whose `spare` is out of date
        self.taker = np.full(len(part.sections), -1)  # the one slot of each section whose `spare` still holds

    @cached_property
    def homes(self) -> list[Flags]:
        """For each block, lots × its columns."""
        return [homes_in(self.part.campus, self.part.network, number) for number in range(len(self.blocks))]

    @cached_property
    def accessible_moves(self) -> list[tuple[int, int, int, Flags]]:
        part = self.part
        return list(
            accessible_moves(
                part.campus, part.network, holders_among(part.campus, part.queue, part.kept_lots)
            )
        )

    @property
    def quotas(self) -> Quotas:
        return Quotas(self.people, self.permits, self.levels)

    def fairer_quotas(self) -> Quotas | None:
        """Under a ceiling, if somebody waits for room that later people have."""
        if self.part.options.method != "ceiling" or not (self.part.can_park & ~self.people).any():
            return None
        staying, movable = (self._flows(users)[0] for users in (self.staying, self.movable))
        return after_giving_way(self.part, self.quotas, staying, movable)

    def admit_more(self) -> bool:
        """Down the queue, each to the nearest section that fits them. Returns whether anybody was admitted."""
        part, before = self.part, self.people.sum()
        self._measure()
        places = np.flatnonzero(part.can_park & ~self.people)
        while len(places):
            number, row = self.where[part.queue[place := places[0]]]
            slots, cost = self.blocks[number].columns, self.blocks[number].cost[row]
            is_open = np.isfinite(cost) & (self.spare[slots] > 0)
            is_own = is_open & (part.kept_lots[place] >= 0 and self.homes[number][part.kept_lots[place]])
            is_free = (is_own if is_own.any() else is_open) & self._is_known(slots)
            if is_free.any():
                column = np.where(is_free, cost, np.inf).argmin()
                (self.staying if is_own.any() else self.movable)[number][row, column] += 1
                self._take(slots[column], 1)
                self.people[place], places = True, places[1:]
            elif is_open.any():
                self._measure()
            else:
                places = places[part.kinds[places] != part.kinds[place]]
        return bool(self.people.sum() > before)

    def move_nearer(self) -> bool:
        """While there is room: holders home, others to nearer lots or accessible spaces. Returns whether any moved."""
        has_moved = False
        while True:
            self._measure()
            if not (self._return_holders() or self._shorten_walks() or self._fill_accessible()):
                return has_moved
            has_moved = True

    def result(self) -> Assigned:
        users = [staying + movable for staying, movable in zip(self.staying, self.movable, strict=True)]
        flows, costs = self._flows(users)
        walks = np.bincount(flows.row, costs * flows.users, len(self.part.rows)).astype(float)
        stays = sum(int(each.sum()) for each in self.staying)
        return Assigned(self.quotas, flows, stays, walks)

    def _flows(self, users: Sequence[NDArray[np.int32]]) -> tuple[Flows, Floats]:
        """With each one's walk."""
        arcs = join_arcs(
            [block_arcs(block, each > 0) for block, each in zip(self.blocks, users, strict=True)]
        )
        counts = joined([each[each > 0].astype(np.int64) for each in users])
        return Flows(arcs.row, arcs.column, counts), arcs.cost

    def _return_holders(self) -> bool:
        part, has_moved = self.part, False
        if not (part.kept_lots >= 0).any():
            return False
        has_room = [
            homes[:, self.spare[b.columns] > 0].any(axis=1)
            for b, homes in zip(self.blocks, self.homes, strict=True)
        ]
        near_room = self.people & np.array(has_room)[self.where[part.queue, 0], part.kept_lots]
        for row, lot, holders in zip(
            *holders_among(part.campus, part.queue[near_room], part.kept_lots[near_room]), strict=True
        ):
            number, place = self.where[row]
            block = self.blocks[number]
            own = np.flatnonzero(self.homes[number][lot])
            if holders > self.staying[number][place, own].sum():
                columns = own[np.isfinite(block.cost[place, own])]
                has_moved |= any(self._move(number, place, column, 1, stays=True) for column in columns)
        return has_moved

    def _shorten_walks(self) -> bool:
        moves = []
        for number, (block, movable) in enumerate(zip(self.blocks, self.movable, strict=True)):
            columns = np.flatnonzero(self.spare[block.columns] > 0)
            farthest = np.where(movable > 0, block.cost, 0).max(axis=1, initial=0)
            gains = farthest[:, None] - block.cost[:, columns]
            walk_rank = 0 if self.part.walk_ranks is None else self.part.walk_ranks[block.rows[0]]
            for place in np.flatnonzero(gains.max(axis=0, initial=0) > 0):
                gain, column = gains[:, place], columns[place]
                rows = np.argsort(-gain, kind="stable")[: self.spare[block.columns[column]]]
                moves += [(walk_rank, -gain[row], number, row, column) for row in rows if gain[row] > 0]
        return sum(self._move(*move[2:], len(self.people)) for move in sorted(moves)) > 0

    def _fill_accessible(self) -> bool:
        has_moved = False
        for number, source, target, may_move in self.accessible_moves:
            slots = self.blocks[number].columns
            for counts in self.staying[number], self.movable[number]:
                for row in np.flatnonzero(may_move & (counts[:, source] > 0)):
                    count = min(counts[row, source], self.spare[slots[target]])
                    if count > 0 and self._is_known(slots[target]):
                        counts[row, [source, target]] += [-count, count]
                        self._shift(slots[source], slots[target], count)
                        has_moved = True
        return has_moved

    def _move(self, number: int, row: int, column: int, most: int, stays: bool = False) -> int:
        """Moves some of a row's farthest people to a slot, if that is still possible and a gain. Returns how many."""
        block, movable = self.blocks[number], self.movable[number][row]
        slot, source = block.columns[column], np.where(movable > 0, block.cost[row], -1).argmax()
        count = min(most, movable[source], self.spare[slot])
        is_gain = stays or block.cost[row, source] > block.cost[row, column]
        if count <= 0 or not self._is_known(slot) or not is_gain:
            return 0
        movable[source] -= count
        (self.staying[number][row] if stays else movable)[column] += count
        self._shift(block.columns[source], slot, count)
        return int(count)

    def _shift(self, source: int, slot: int, count: int) -> None:
        self.permits[source] -= count
        self.changed[self.part.slot_section[source]] = True
        self._take(slot, count)

    def _take(self, slot: int, count: int) -> None:
        section = self.part.slot_section[slot]
        self.permits[slot] += count
        self.spare[slot] -= count
        self.changed[section], self.taker[section] = True, slot

    def _is_known(self, slots: Ints) -> Flags:
        taker = self.taker[self.part.slot_section[slots]]
        return (taker < 0) | (taker == slots)

    def _measure(self) -> None:
        slots = np.flatnonzero(self.changed[self.part.slot_section] & (self.part.wanted > 0))
        spare = self.part.most(slots, self.permits, self.levels) - self.permits[slots]
        self.spare[slots] = np.minimum(spare, self.shares.spare(self.permits)[slots]).clip(0)
        self.changed[:], self.taker[:] = False, -1
