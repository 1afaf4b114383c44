"""Whether some spaces have room for one more permit, by the true risk or a typed limit."""

import math
from collections.abc import Sequence

from allocation.planning.admitting.limits import ceiling_limits, supply_of
from allocation.planning.admitting.risk import worst_risks
from allocation.planning.inputs.campus import MAX_PEOPLE, Campus, Section
from allocation.planning.inputs.zones import Zones
from allocation.planning.mixing.part import has_mixed_rates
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
        self.names = list(
            {number: name for name, number in self.class_of.items()}.values()
        )  # one of each class
        self.counts = [0] * len(self.names)
        # A true risk is slow, so room is claimed in strides: `safe` is a mix that is known to fit, and holds `counts`.
        self.safe: list[int] | None = None
        self.strides = [max((section.spaces or 0) // len(self.names), 1)] * len(self.names)
        self.full: set[int] = set()
        self._fits: dict[tuple[int, ...], bool] = {}
        self._loads: dict[int, float] = {}

    def has_room(self, number: int) -> bool:
        """For one more of this class."""
        if self.limit is not None:
            return self.counts[0] < self.limit
        if self.safe and self.counts[number] < self.safe[number]:
            return True
        while number not in self.full:
            trial = list(self.safe or self.counts)
            trial[number] = self.counts[number] + self.strides[number]
            if self.fits(trial):
                self.safe = trial
                return True
            if self.safe is None and self.strides[number] == 1:
                self.full.add(number)
            self.safe, self.strides = None, [max(stride // 3, 1) for stride in self.strides]
        return False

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
            holders = {name: count for name, count in zip(self.names, counts, strict=True) if count}
            # The margin keeps a risk that equals the ceiling on the safe side of rounding.
            self._fits[key] = sum(counts) <= (self.section.spaces or 0) or bool(
                worst_risks(self.campus, [(self.section, holders)])[0] <= self.max_risk * (1 + 1e-12)
            )
        return self._fits[key]

    def spare(self, classes: Sequence[int]) -> int:
        """How many more of each of these classes would fit together."""
        if self.limit is not None:
            return max(self.limit - self.counts[0], 0)

        def fit(more: int) -> bool:
            return self.fits([count + more * (number in classes) for number, count in enumerate(self.counts)])

        return max(largest(fit, 1, MAX_PEOPLE), 0)

    def load(self, number: int) -> float:
        """With one more of this class, on a scale that rises with the risk: by the normal curve, once oversold."""
        if number not in self._loads:
            campus, spaces = self.campus, self.section.spaces or 0
            counts = [count + (each == number) for each, count in enumerate(self.counts)]
            scores, rates = [], [campus.rates_in(self.section, name) for name in self.names]
            for period in zip(*rates, strict=True):
                cars = sum(count * rate for count, rate in zip(counts, period, strict=True))
                variance = sum(count * rate * (1 - rate) for count, rate in zip(counts, period, strict=True))
                spread = math.sqrt(variance + (campus.swing_in(self.section) * cars) ** 2 + 1e-9)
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
