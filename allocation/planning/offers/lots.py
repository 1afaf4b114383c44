"""From the ledgers to a section for each person. Whoever named a lot gets it, and the rest walk as little as can be."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from allocation.planning.inputs.campus import Campus, Floats
from allocation.planning.names import natural_key
from allocation.planning.offers.queue import Queue
from allocation.planning.offers.seats import Seats
from allocation.planning.placing.placement import walk_ranks_of
from allocation.planning.plan import Options
from allocation.planning.rounding import in_proportion
from allocation.planning.solver.lexicographic import solve_lexicographic
from allocation.planning.solver.matrix import Transport, at_most
from allocation.planning.solver.network import Block, Group, int_array

Column = tuple[int, int]  # a section, and a class in it
Row = tuple[str, str, tuple[int, ...], int]  # a building, a permit type, the sections allowed, and their kind


def sections_given(campus: Campus, options: Options, queue: Queue) -> list[int]:
    """By place in the queue; -1 for those who wait."""
    lots, found = _Lots(campus, queue.seats), [-1] * len(queue.given)
    overfilled = {index for each in queue.seats.overfilled for index in queue.seats.ledgers[each].members}
    rest: dict[Row, list[int]] = defaultdict(list)
    for place in sorted(
        range(len(found)), key=[not (each and each.is_held) for each in queue.given].__getitem__
    ):
        if wish := queue.given[place]:
            kind = queue.seats.kind(wish)
            named = [i for i in wish.sections if campus.sections[i].lot == wish.lot] if wish.lot else []
            found[place] = next((index for index in named if lots.take(wish.permit_type, kind, index)), -1)
            if found[place] < 0:
                is_barred = overfilled and not wish.is_held
                sections = (
                    tuple(i for i in wish.sections if i not in overfilled) if is_barred else wish.sections
                )
                rest[queue.people[place].building, wish.permit_type, sections, kind].append(place)
    rows = sorted(rest, key=lambda row: (len(row[2]), natural_key(row[0]), natural_key(row[1]), row[3]))
    flows = [(number, *each) for number, row in enumerate(rows) for each in lots.any_way(row, len(rest[row]))]
    if campus.has_walks and rows:
        flows = _least_walk(campus, options, rows, [len(rest[row]) for row in rows], lots, flows)
    places = [iter(sorted(rest[row])) for row in rows]
    for number, index, count in flows:
        for _ in range(count):
            found[next(places[number])] = index
    return found


class _Lots:
    """Each lot of a zone has a share, by its spaces, of each class's permits."""

    def __init__(self, campus: Campus, seats: Seats) -> None:
        self.seats, self.left = seats, {slot: kinds.copy() for slot, kinds in seats.seated.items()}
        self.shares: Counter[Column] = Counter()
        self.spare: Counter[tuple[int, int]] = Counter()  # by slot
        is_open = any(len(slots) > 1 for slots in seats.slots)  # or nobody can take up spare room
        for number, ledger in enumerate(seats.ledgers):
            spaces = int_array(campus.sections[index].spaces or 0 for index in ledger.members)
            spare = ledger.spare(together=True) if campus.has_walks and (is_open or len(spaces) > 1) else 0
            for each, count in enumerate(ledger.counts):
                shares = in_proportion(spaces, count + spare).tolist()
                self.shares.update(
                    dict(zip(((index, each) for index in ledger.members), shares, strict=True))
                )
                self.spare[number, each] = spare

    def take(
        self, permit_type: str, kind: int, section: int, most: int = 1, *, past_share: bool = False
    ) -> int:
        slot = self.seats.slot(permit_type, section)
        left = self.left[slot][kind] if slot in self.left else 0
        if (count := min(most, left, most if past_share else self.shares[section, slot[1]])) <= 0:
            return 0
        self.left[slot][kind] -= count
        self.shares[section, slot[1]] -= count
        return count

    def any_way(self, row: Row, people: int) -> Iterator[tuple[int, int]]:
        """Sections and counts that place them. A lot passes its share only for those who can reach no other."""
        _, name, sections, kind = row
        for past_share in False, True:
            for index in sections:
                if people and (count := self.take(name, kind, index, people, past_share=past_share)):
                    people -= count
                    yield index, count

    def unused(self) -> Counter[Column]:
        unused: Counter[Column] = Counter()
        for (number, each), spare in self.spare.items():
            columns = [(index, each) for index in self.seats.ledgers[number].members]
            shares = int_array(self.shares[column] for column in columns).clip(0)
            unused.update(
                dict(zip(columns, in_proportion(shares, min(spare, shares.sum())).tolist(), strict=True))
            )
        return unused


def _least_walk(
    campus: Campus,
    options: Options,
    rows: Sequence[Row],
    people: Sequence[int],
    lots: _Lots,
    flows: Sequence[tuple[int, int, int]],
) -> list[tuple[int, int, int]]:
    """Within the permits of these `flows` and the room beside them. A row's nearest section comes first."""
    capacity = lots.unused()
    for number, index, count in flows:
        capacity[index, lots.seats.slot(rows[number][1], index)[1]] += count
    columns = {column: number for number, column in enumerate(capacity)}
    blocks = []
    for name in dict.fromkeys(row[1] for row in rows):
        own = int_array(number for number, row in enumerate(rows) if row[1] == name)
        allowed = dict.fromkeys(rows[number][2] for number in own)
        numbers = {columns[i, lots.seats.slot(name, i)[1]]: i for i in {i for each in allowed for i in each}}
        sections = [numbers[number] for number in sorted(numbers)]
        is_open = {each: np.isin(sections, each) for each in allowed}
        walks = _walks(campus, [rows[number][0] for number in own], sections)
        walks[~np.array([is_open[rows[number][2]] for number in own])] = np.inf
        blocks.append(Block(own, int_array(sorted(numbers)), walks))
    ranks = walk_ranks_of(campus, options, [Group(*row[:2]) for row in rows])
    problem = Transport(int_array(people), at_most(int_array(capacity.values())), blocks)
    arcs, users, _ = solve_lexicographic(problem, ranks)
    section_of = int_array(index for index, _ in columns)
    nearest_first = np.lexsort((arcs.column, arcs.cost))
    return np.column_stack([arcs.row, section_of[arcs.column], users])[nearest_first].tolist()


def _walks(campus: Campus, buildings: Sequence[str], sections: Sequence[int]) -> Floats:
    lots = [campus.lot_index[campus.sections[index].lot] for index in sections]
    return campus.origin_walks[np.ix_([campus.origin_index[name] for name in buildings], lots)]
