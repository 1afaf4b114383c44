"""Permits that are known only by lot and type, spread over the lot's sections where the risk is least.

Reserved sections and those with a typed limit fill to their limits first. From a split by spaces, permits move
from a worse joint section to a better one, in ever smaller steps, until no single permit's move would help.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import permutations
from typing import NamedTuple

from allocation.planning.admitting.risk import Held, rough_worst_risks, worst_risks
from allocation.planning.inputs.campus import Campus, Floats
from allocation.planning.inputs.zones import Zones
from allocation.planning.rounding import shared_out

NEGLIGIBLE = 1e-5  # a risk that is not worth lowering
State = tuple[int, frozenset[tuple[str, int]]]  # a joint section's first section, and its holders by type


class Batch(NamedTuple):
    permit_type: str
    permits: int
    sections: Sequence[int]  # the open ones in which they may be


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
        _Mover(zones, holders, splits, worst_risks).settle(1)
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

    def settle(self, step: int) -> None:
        changed = {self.joint[index] for _, split in self.splits for index in split}
        while changed:
            changed = self._move(step, changed)

    def _move(self, step: int, changed: set[int]) -> set[int]:
        """Makes the best moves that share no joint section, and returns the joint sections that they changed."""
        splits = [
            (name, split) for name, split in self.splits if any(self.joint[i] in changed for i in split)
        ]
        joint_sections = {self.joint[index] for _, split in splits for index in split}
        held = {joint: self.zones.joint_of[joint].holders(self.holders) for joint in joint_sections}
        now = {joint: _state(joint, held[joint]) for joint in joint_sections}
        self._measure(now.values())
        moves = []
        for name, split in splits:
            for source, target in permutations(split, 2):
                giver, taker, count = self.joint[source], self.joint[target], min(step, split[source])
                high, low = self.badness[now[giver]], self.badness[now[taker]]
                if count and high > low and (high > NEGLIGIBLE or low < 0):
                    after = _state(giver, held[giver], name, -count), _state(taker, held[taker], name, count)
                    moves.append((high, after, name, split, source, target, count))
        self._measure(state for move in moves for state in move[1])
        gains = [high - max(self.badness[state] for state in after) for high, after, *_ in moves]
        moved: set[int] = set()
        for gain, (_, _, name, split, source, target, count) in sorted(
            zip(gains, moves, strict=True), key=lambda pair: -pair[0]
        ):
            if gain > 1e-12 and moved.isdisjoint(pair := (self.joint[source], self.joint[target])):
                moved.update(pair)
                for index, change in (source, -count), (target, count):
                    split[index] += change
                    self.holders[index][name] += change
        return moved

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


def _state(joint: int, holders: Counter[str], name: str = "", change: int = 0) -> State:
    return joint, frozenset((holders + Counter({name: change})).items())
