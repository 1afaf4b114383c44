"""Permits that are known only by lot and type, spread over the lot's sections where the risk is least.

Reserved sections and those with a typed limit fill to their limits first. From a split by spaces, permits move
from a worse joint section to a better one, in ever smaller steps, until no single permit's move would help.
Then two types make room for each other, where neither could move alone.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import permutations, product
from typing import NamedTuple

from allocation.planning.admitting.risk import Held, rough_worst_risks, worst_risks
from allocation.planning.inputs.campus import Campus, Floats
from allocation.planning.inputs.zones import Zones
from allocation.planning.rounding import shared_out

NEGLIGIBLE = 1e-5  # a risk that is not worth lowering
WORTH_EXCHANGING = 0.001  # a lower risk is shown as next to none
MOST_EXCHANGED = 3  # permits of one type
State = tuple[int, frozenset[tuple[str, int]]]  # a joint section's first section, and its holders by type


class Batch(NamedTuple):
    permit_type: str
    permits: int
    sections: Sequence[int]  # the open ones in which they may be


class _Step(NamedTuple):
    """Some permits of a batch go from one section to another."""

    permit_type: str
    split: dict[int, int]
    source: int
    target: int
    permits: int


def spread(zones: Zones, settled: Sequence[Counter[str]], batches: Sequence[Batch]) -> list[Counter[str]]:
    """Each section's holders: those `settled` there, and its part of the batches."""
    sections, holders = zones.campus.sections, [each.copy() for each in settled]
    splits = []
    for name, permits, options in batches:
        split = shared_out({index: sections[index].spaces or 0 for index in options}, permits)
        splits.append((name, split))
        for index, count in split.items():
            holders[index][name] += count
    if splits := [(name, split) for name, split in splits if len(split) > 1]:
        rough = _Mover(zones, holders, splits, rough_worst_risks)
        for power in reversed(range(max(sum(split.values()) for _, split in splits).bit_length())):
            rough.settle(2**power)
        rough.settle(1, exchanging=True)
        _Mover(zones, holders, splits, worst_risks).settle(1, exchanging=True)
    return [+each for each in holders]


class _Mover:
    """Changes `holders` and `splits` in place. All lots move together, since risks are quick only in bulk."""

    def __init__(
        self,
        zones: Zones,
        holders: list[Counter[str]],
        splits: Sequence[tuple[str, dict[int, int]]],
        risks_of: Callable[[Campus, Held], Floats],
    ) -> None:
        self.zones, self.holders, self.splits, self.risks_of = zones, holders, splits, risks_of
        self.joint = {index: joint.members[0] for index, joint in zones.joint_of.items()}
        self.badness: dict[State, float] = {}

    def settle(self, step: int, *, exchanging: bool = False) -> None:
        changed = {self.joint[index] for _, split in self.splits for index in split}
        while changed:
            changed = self._move(step, changed, exchanging)

    def _move(self, step: int, changed: set[int], exchanging: bool) -> set[int]:
        """Makes the best moves that share no joint section, and returns the joint sections that they changed."""
        for _ in range(1 + exchanging):  # an exchange reaches one batch farther
            near = [
                (name, split) for name, split in self.splits if any(self.joint[i] in changed for i in split)
            ]
            changed = {self.joint[index] for _, split in near for index in split}
        held = {joint: self.zones.joint_of[joint].holders(self.holders) for joint in changed}
        now = {joint: _state(joint, held[joint]) for joint in changed}
        self._measure(now.values())
        badness = {index: self.badness[now[self.joint[index]]] for _, split in near for index in split}
        steps = [
            _Step(name, split, source, target, min(step, split[source]))
            for name, split in near
            for source, target in permutations(split, 2)
            if split[source]
        ]
        moves: list[tuple[_Step, ...]] = [
            (each,)
            for each in steps
            if (high := badness[each.source]) > (low := badness[each.target])
            and (high > NEGLIGIBLE or low < 0)
        ]
        if exchanging:
            moves += self._exchanges(steps, badness)
        afters = [self._after(move, held) for move in moves]
        self._measure(state for after in afters for state in after)
        gains = [
            badness[move[0].source] - max(self.badness[state] for state in after)
            for move, after in zip(moves, afters, strict=True)
        ]
        moved: set[int] = set()
        for gain, move, after in sorted(zip(gains, moves, afters, strict=True), key=lambda each: -each[0]):
            if gain > 1e-12 and moved.isdisjoint(joints := [joint for joint, _ in after]):
                moved.update(joints)
                for name, split, source, target, count in move:
                    for index, change in (source, -count), (target, count):
                        split[index] += change
                        self.holders[index][name] += change
        return moved

    def _exchanges(self, steps: list[_Step], badness: dict[int, float]) -> Iterator[tuple[_Step, _Step]]:
        """One type goes to a better section, which another leaves: for the first's old section, or a third."""
        leaving = defaultdict(list)
        for each in steps:
            leaving[self.joint[each.source]].append(each)
        for first in steps:
            if badness[first.source] <= max(badness[first.target], WORTH_EXCHANGING):
                continue
            for second in leaving[self.joint[first.target]]:
                if (
                    second.permit_type != first.permit_type
                    and badness[second.target] <= badness[first.source]
                ):
                    counts = (range(1, min(MOST_EXCHANGED, s.split[s.source]) + 1) for s in (first, second))
                    for given, taken in product(*counts):
                        yield first._replace(permits=given), second._replace(permits=taken)

    def _after(self, move: Iterable[_Step], held: dict[int, Counter[str]]) -> list[State]:
        after: dict[int, Counter[str]] = {}
        for name, _, source, target, count in move:
            for joint, change in (self.joint[source], -count), (self.joint[target], count):
                after.setdefault(joint, held[joint].copy())[name] += change
        return [_state(joint, holders) for joint, holders in after.items()]

    def _measure(self, states: Iterable[State]) -> None:
        """Under 0 within a fixed limit, over 2 beyond one, and otherwise the risk, with ties going by fullness."""
        campus, free = self.zones.campus, {}
        for state in set(states) - self.badness.keys():
            section, holders = self.zones.joint_of[state[0]].section, dict(sorted(state[1]))
            if not campus.has_fixed_limit(section):
                free[state] = section, holders
            else:
                fullness = sum(holders.values()) / (section.base_limit + 0.5)
                self.badness[state] = fullness + (2 if fullness > 1 else -1)
        risks = self.risks_of(campus, list(free.values())).tolist() if free else []
        for (state, (section, holders)), risk in zip(free.items(), risks, strict=True):
            cars = sum(count * max(campus.rates_in(section, name)) for name, count in holders.items())
            self.badness[state] = risk + NEGLIGIBLE / 2 * cars / (cars + (section.spaces or 0))


def _state(joint: int, holders: Counter[str]) -> State:
    return joint, frozenset((+holders).items())
