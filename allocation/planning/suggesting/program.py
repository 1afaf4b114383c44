"""The planner's transportation problem with the spaces as variables. It only proposes: its figures are never shown.

The variables are the arcs, then each row's people who get no permit, then the spaces of each conversion.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_array, coo_array, eye_array, hstack

from allocation.planning.admitting.risk import busiest_periods, largest_safe_limits
from allocation.planning.inputs.campus import Flags, Floats, Ints, Section
from allocation.planning.inputs.opening import at_its_busiest
from allocation.planning.inputs.whatif import ConvertSpaces
from allocation.planning.inputs.zones import Zones
from allocation.planning.plan import OVERFLOWS_MOST_DAYS, Plan
from allocation.planning.solver.network import int_array, section_order
from allocation.planning.suggesting.conversions import opened_by, pool_of, skips_a_tier
from allocation.planning.suggesting.rows import rows_of

SPACES_A_PERMIT = 4.3  # re-signing more than this for one permit is not worth it
# Costs, against 1 for the longest walk. They put fewer waiting first, then fewer spaces, then the walk.
SPACE_COST, WITHDRAWAL_COST = 100, 40_000
DISLIKE = 1.5  # of a space that skips a tier
WALK_A_SPACE = 0.02  # the least that a space must save, as a share of the average walk
PERMITS_A_SPACE = 3
NEW_SECTION = 40  # the spaces that one is taken to have, until a proposal says
MOST_NODES = 50


class Proposal(NamedTuple):
    spaces: Floats  # of each conversion
    cost: float
    walk: float
    waiting: Floats  # by permit type


class Program:
    def __init__(
        self, zones: Zones, plan: Plan, conversions: Sequence[ConvertSpaces], most: int, *, for_walks: bool
    ) -> None:
        """`most` limits the spaces of all conversions together."""
        self.campus = campus = at_its_busiest(zones.campus, plan.options)
        self.conversions, self.most, self.for_walks = conversions, most, for_walks
        self.is_allowed = np.ones(len(conversions), dtype=bool)
        self.dislike = np.array([DISLIKE if skips_a_tier(campus, change) else 1 for change in conversions])
        order = section_order(campus)
        self.columns, self.source, self.target = _columns([campus.sections[i] for i in order], conversions)
        pools: dict[object, int] = {}
        self.pool = int_array(pools.setdefault(pool_of(campus, s), len(pools)) for s in self.columns)
        self.spaces = np.array([section.spaces for section in self.columns], dtype=float)
        self.is_typed = np.array([section.permit_limit is not None for section in self.columns])
        self.rows = rows_of(zones, plan, self.columns, with_waiting=not for_walks)
        self.to_place = self.rows.people[~self.rows.is_placed].sum()
        self.walks = np.bincount(self.rows.permit_type, self.rows.walk, len(campus.permit_types))

        # Only a ceiling says how full a section may get. Otherwise walks must do with the plan's own oversell.
        self.is_by_limits = plan.options.method == "ceiling" or for_walks
        is_own = for_walks and plan.options.method != "ceiling"
        self.level = min(plan.worst_risk, OVERFLOWS_MOST_DAYS) if is_own else plan.options.max_risk
        self.rates, self.swing = self._rates(zones, order)
        self.holders, self.spare = np.zeros(self.rates.shape[:2]), np.zeros(len(self.columns))
        for number, result in enumerate(plan.sections[index] for index in order):
            self.holders[number] = [result.holders.get(name, 0) for name in campus.type_by_name]
            self.spare[number] = max(result.limit - result.permits, 0)
        self.scale = np.ones(self.rates.shape[:2])
        self.weights = np.zeros(self.rates.shape)
        self._weighed_at = np.zeros(len(self.columns))
        self.weigh(np.zeros(len(conversions)))
        self.scale *= self._as_full_as_planned()[:, None]
        self.closed = int_array(())  # indexes into `holders`, flattened

    def close_unused_room(self) -> None:
        """For where the program places most of those who wait by shuffling others, as the queue plainly does not.

        A section that the plan left room in then takes no more of any type, unless it gains spaces.
        """
        if (nothing := self.solve(~self.is_allowed)) and nothing.waiting.sum() < self.to_place / 2:
            self.closed = np.flatnonzero(np.repeat(self.spare > 0, len(self.walks)))

    def changes(self, spaces: Floats) -> tuple[ConvertSpaces, ...]:
        return tuple(
            replace(self.conversions[index], spaces=round(spaces[index]))
            for index in np.argsort(-spaces.round(), kind="stable")[: np.count_nonzero(spaces.round())]
        )

    def weigh(self, spaces: Floats) -> None:
        """A permit takes S/L spaces, L being its type's limit alone in a joint section of S spaces, as converted."""
        count = len(self.columns)
        after = (
            self.spaces + np.bincount(self.target, spaces, count) - np.bincount(self.source, spaces, count)
        )
        sizes: Floats = np.bincount(self.pool, after).astype(float).round()[self.pool]
        unknown = np.where(self._weighed_at, self._weighed_at, min(NEW_SECTION, self.spaces.max()))
        sizes = np.where(sizes > 0, sizes, unknown)
        entries = np.nonzero(self.rates * (sizes != self._weighed_at)[:, None, None])
        size, rate, swing = sizes[entries[0]], self.rates[entries], self.swing[entries[0]]
        if len(size):
            self.weights[entries] = size / largest_safe_limits(size.astype(np.int64), rate, self.level, swing)
        self._weighed_at = sizes

    def solve(self, allowed: Flags, *, whole: bool = False) -> Proposal | None:
        """With only the conversions `allowed`, and with `whole` in whole spaces."""
        rows, chosen = self.rows, np.flatnonzero(allowed)
        is_open = self.spaces > 0
        is_open[self.target[chosen]] = True
        arcs = rows.arcs.only(is_open[rows.arcs.column])
        count, kind = len(arcs.row), rows.permit_type[arcs.row]
        walk = arcs.cost / (longest := max(rows.arcs.cost.max(initial=0), 1))

        # For each section and period, Σ weight·x ≤ its spaces + those converted to it − those converted from it.
        weights = self.weights[arcs.column, kind] * self.scale[arcs.column, kind, None]
        arc, period = np.nonzero(weights)
        periods, columns = weights.shape[1], len(self.columns)
        lines, line = np.unique(arcs.column[arc] * periods + period, return_inverse=True)
        taken = coo_array((weights[arc, period], (line, arc)), (len(lines), count))
        out, into = (_sums(ends[chosen], columns).tocsr() for ends in (self.source, self.target))
        room = np.where(self.is_typed, [section.base_limit for section in self.columns], self.spaces)
        # For each type, Σ walk·x ≤ what it walks in the plan. It holds only where walks are the aim.
        walked = _sums(kind, len(self.walks), walk * self.for_walks)
        # For each closed section and type, Σ x ≤ its holders in the plan, plus some for each space that it gains.
        types = len(self.walks)
        held = _sums(arcs.column * types + kind, self.holders.size).tocsr()[self.closed]
        matrix = block_array(
            [
                [taken, coo_array((len(lines), len(rows.people))), (out - into)[lines // periods]],
                [None, None, out],
                [None, None, coo_array(np.ones((1, len(chosen))))],
                [walked, None, None],
                [held, None, -PERMITS_A_SPACE * into[self.closed // types]],
            ]
        )
        walks, holders = self.walks / longest + 1e-6, self.holders.ravel()[self.closed]
        most = np.concatenate([room[lines // periods], self.spaces, [self.most], walks, holders])

        # For each row, Σ x + those with no permit = its people.
        size = len(rows.people)
        everyone = hstack([_sums(arcs.row, size), eye_array(size), coo_array((size, len(chosen)))])

        average = rows.walk.sum() / max(rows.people.sum(), 1) / longest
        space_cost = WALK_A_SPACE * average if self.for_walks else SPACE_COST
        unplaced = np.where(rows.is_placed, WITHDRAWAL_COST, SPACE_COST * SPACES_A_PERMIT)
        result = linprog(
            np.concatenate([walk, unplaced, space_cost * self.dislike[chosen]]),
            matrix,
            most,
            everyone,
            rows.people,
            integrality=np.repeat([0, whole], [count + len(unplaced), len(chosen)]),
            options={"mip_max_nodes": MOST_NODES, "mip_rel_gap": 1e-6},
        )
        if result.x is None:
            return None
        spaces = np.zeros(len(allowed))
        flows, waiting, spaces[chosen] = np.split(result.x, [count, count + len(unplaced)])
        by_type = np.bincount(rows.permit_type, waiting, len(self.walks)).astype(float)
        return Proposal(spaces.round(4), result.fun, walk @ flows, by_type)

    def _rates(self, zones: Zones, order: Sequence[int]) -> tuple[Floats, Floats]:
        """Columns × types × periods, with 0 for a period that cannot be a column's worst; and each column's swing."""
        campus, types = self.campus, list(self.campus.type_by_name)
        joint = {pool: zones.joint_of[index].section for pool, index in zip(self.pool, order, strict=False)}
        rates, swing = np.zeros((len(self.columns), len(types), campus.period_count)), []
        for column, own in enumerate(self.columns):
            section = joint.get(self.pool[column], own)
            for name in campus.users_of(own):
                rates[column, types.index(name)] = campus.rates_in(section, name)
            if self.is_typed[column]:  # it counts permits, whatever their rates
                rates[column] = rates[column].any(axis=1, keepdims=True)
            rates[column, :, np.setdiff1d(range(campus.period_count), busiest_periods(rates[column].T))] = 0
            swing.append(0 if self.is_typed[column] else campus.swing_in(section))
        return rates, np.array(swing, dtype=float)

    def _as_full_as_planned(self) -> Floats:
        """What to multiply each column's weights by, so that it has just the room that the plan left in it."""
        spare = self.spare[:, None] * self.weights.max(axis=1) * self.is_by_limits
        taken = np.einsum("ct,ctp->cp", self.holders, self.weights) + spare
        pooled = np.zeros((self.pool.max() + 1, taken.shape[1]))
        np.add.at(pooled, self.pool, taken)
        spaces, full = np.bincount(self.pool, self.spaces)[self.pool], pooled.max(axis=1)[self.pool]
        scale = np.divide(spaces, full, out=np.ones(len(full)), where=(full > 0) & ~self.is_typed)
        return scale if self.is_by_limits else scale.clip(max=1)


def _columns(
    existing: list[Section], conversions: Sequence[ConvertSpaces]
) -> tuple[list[Section], Ints, Ints]:
    """The sections, then those that conversions would open; and the column that each takes from and gives to."""
    sections = {section.key: section for section in existing}
    sources = [(change.lot, frozenset(change.permit_types)) for change in conversions]
    opened = [opened_by(change, sections[key]) for change, key in zip(conversions, sources, strict=True)]
    for section in opened:
        sections.setdefault(section.key, section)
    column = {key: number for number, key in enumerate(sections)}
    return (
        list(sections.values()),
        int_array(map(column.__getitem__, sources)),
        int_array(column[s.key] for s in opened),
    )


def _sums(line: Ints, lines: int, weights: Floats | None = None) -> coo_array:
    """A matrix that adds each variable to one line."""
    weights = np.ones(len(line)) if weights is None else weights
    return coo_array((weights, (line, np.arange(len(line)))), (lines, len(line)))
