"""Whether some spaces have room for one more permit, by the true risk or a typed limit."""

import math
from collections.abc import Sequence
from functools import cached_property
from operator import mul

import numpy as np
from scipy.special import ndtri

from allocation.planning.admitting.limits import ceiling_limits, supply_of
from allocation.planning.inputs.campus import MAX_PEOPLE, Campus, Section
from allocation.planning.inputs.zones import Zones
from allocation.planning.mixing.chance_constraints import ChanceConstraints
from allocation.planning.mixing.part import constraints_of, has_mixed_rates
from allocation.planning.mixing.search import largest
from allocation.planning.solver.network import section_order


class Ledger:
    """The permits of a joint section, by class. With a `limit` they are only counted, so all are one class."""

    def __init__(
        self, campus: Campus, section: Section, members: Sequence[int], max_risk: float, limit: int | None
    ) -> None:
        self.campus, self.section, self.members = campus, section, members
        self.max_risk, self.limit = max_risk, limit
        users = sorted(campus.users_of(section), key=campus.rates.__getitem__)
        rates = [campus.rates[name] if limit is None else () for name in users]
        self.class_of = {
            name: list(dict.fromkeys(rates)).index(own) for name, own in zip(users, rates, strict=True)
        }
        # One type stands for each class.
        self.names = list({number: name for name, number in self.class_of.items()}.values())
        self.counts = [0] * len(self.names)
        self.rates = list(
            dict.fromkeys(zip(*(campus.rates_in(section, name) for name in self.names), strict=True))
        )
        self.swing, self.score = campus.swing_in(section), max(float(-ndtri(max_risk)), 0)
        # Room is claimed in strides: `safe` is a mix that is known to fit, and that holds `counts`.
        self.safe: list[int] | None = None
        self.full: set[int] = set()
        self._strides: dict[int, int] = {}
        self._fits: dict[tuple[int, ...], bool] = {}
        self._loads: dict[int, float] = {}

    def has_room(self, number: int) -> bool:
        """For one more of this class."""
        if self.limit is not None:
            return self.counts[0] < self.limit
        if self.safe and self.counts[number] < self.safe[number]:
            return True
        if number in self.full:
            return False
        for stride in 16, 1:
            if self._plainly_fits(trial := [count + stride for count in self.counts]):
                self.safe = trial
                return True
        while True:
            trial, stride = list(self.safe or self.counts), self._strides.get(number, 2)
            trial[number] = self.counts[number] + stride
            if self.fits(trial):
                self.safe, self._strides[number] = trial, 2 * stride
                return True
            if self.safe is None and stride == 1:
                self.full.add(number)
                return False
            self.safe, self._strides[number] = None, max(stride // 4, 1)

    def add(self, number: int, count: int) -> None:
        self.counts[number] += count
        self._loads.clear()
        if count < 0:
            self.full.clear()
        elif self.safe and self.counts[number] > self.safe[number]:
            self.safe = None

    def fits(self, counts: Sequence[int]) -> bool:
        if self.limit is not None:
            return counts[0] <= self.limit
        if (key := tuple(counts)) not in self._fits:
            self._fits[key] = self._plainly_fits(counts) or bool(
                self._constraints.fits(
                    np.zeros(1, dtype=np.int64), np.array([counts]), np.array([self.max_risk])
                )[0]
            )
        return self._fits[key]

    @cached_property
    def _constraints(self) -> ChanceConstraints:
        return constraints_of(self.campus, [self.section], self.class_of)

    def _plainly_fits(self, counts: Sequence[int]) -> bool:
        """By the normal curve, with a margin of a few cars for its skew. It spares working out the true risk."""
        spaces, score = self.section.spaces or 0, self.score
        if sum(counts) <= spaces:
            return True
        for rates in self.rates:
            cars = sum(map(mul, counts, rates))
            variance = (cars - sum(map(mul, counts, map(mul, rates, rates)))) * (1 + self.swing * score)
            if (
                not cars + score * math.sqrt(variance + (self.swing * cars) ** 2) + score**2 / 3 + 0.5
                <= spaces
            ):
                return False
        return True

    def spare(self, *, together: bool) -> int:
        """How many more would fit whichever class they were or, `together`, of every class at once."""
        if self.limit is not None:
            return max(self.limit - self.counts[0], 0)

        def fit(more: int) -> bool:
            classes = range(len(self.counts))
            grown = [classes] if together else [[each] for each in classes]
            return all(self.fits([n + more * (c in own) for c, n in enumerate(self.counts)]) for own in grown)

        return 0 if self.full else max(largest(fit, 1, MAX_PEOPLE), 0)

    def load(self, number: int) -> float:
        """With one more of this class, on a scale that rises with the risk: by the normal curve, once oversold."""
        if number not in self._loads:
            spaces = self.section.spaces or 0
            counts = [count + (each == number) for each, count in enumerate(self.counts)]
            scores = []
            for period in self.rates:
                cars = sum(count * rate for count, rate in zip(counts, period, strict=True))
                variance = sum(count * rate * (1 - rate) for count, rate in zip(counts, period, strict=True))
                spread = math.sqrt(variance + (self.swing * cars) ** 2 + 1e-9)
                scores.append((cars - spaces - 0.5) / spread)
            self._loads[number] = (
                sum(counts) / spaces if sum(counts) <= spaces else 3 + math.atan(max(scores))
            )
        return self._loads[number]


def ledgers_of(zones: Zones, max_risk: float) -> list[Ledger]:
    """A reserved section, or one with a typed limit, has its own even in a zone."""
    campus, order = zones.campus, section_order(zones.campus)
    limits = dict(zip(order, ceiling_limits(supply_of(campus, order, zones), max_risk).tolist(), strict=True))
    ledgers = []
    for index in order:
        section, members = zones.joint_of[index]
        if campus.has_fixed_limit(campus.sections[index]):
            section, members = campus.sections[index], (index,)
        if index == members[0]:
            limit = None if has_mixed_rates(campus, section) else sum(limits[each] for each in members)
            ledgers.append(Ledger(campus, section, members, max_risk, limit))
    return ledgers
