"""Shortcuts for the kinds of people who have one slot, as most protected holders do.

Their permits need only be added up. Left to the whole linear program, each full lot would cost a dozen solves.
"""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import eye_array, vstack

from allocation.planning.inputs.campus import Floats, Ints
from allocation.planning.mixing.capacity import LinearCapacity
from allocation.planning.mixing.part import MixedPart
from allocation.planning.mixing.program import TOLERANCE, ProgramResult, Wanted
from allocation.planning.mixing.search import largest
from allocation.planning.solver.network import tally

PLAINLY = 100 * TOLERANCE  # an excess that the solver cannot overlook


class TiedKinds:
    def __init__(self, part: MixedPart, capacity: LinearCapacity) -> None:
        reach = part.network.reach
        self.is_tied = tally(reach.edge_kind, reach.kinds) == 1
        self.edge_kind, edges = reach.edge_kind, self.is_tied[reach.edge_kind]
        self.kinds, self.slots = reach.edge_kind[edges], reach.edge_column[edges]
        # Each slot's own limit, then the shared ones.
        self.weights = vstack([eye_array(len(capacity.most)), capacity.shared.weights], format="csr")
        self.most = np.append(capacity.most, capacity.shared.most)

    def first_misfit(self, admitted: Ints, queue: Ints) -> int:
        """The shortest front of the queue whose tied people alone are plainly too many, or else all of it."""

        def may_fit(count: int) -> bool:
            return self._excess(admitted + tally(queue[:count], len(admitted))).max() < PLAINLY

        return min(largest(may_fit, len(queue), len(queue), stride=len(queue)) + 1, len(queue))

    def serve(self, wanted: Wanted) -> ProgramResult | None:
        """As `program.serve`, by a program of the overfull sections alone. None if that one is needed."""
        if wanted.most[~self.is_tied].any():
            return None
        served, prices = wanted.most.astype(float), np.zeros(len(wanted.most))
        if len(over := np.flatnonzero(self._excess(wanted.most) > 0)):
            is_there = (wanted.most[self.kinds] > 0) & (self.weights[over].sum(axis=0)[self.slots] > 0)
            kinds, slots = self.kinds[is_there], self.slots[is_there]
            if len(np.unique(slots)) < len(
                slots
            ):  # which of two in a slot gives way is that program's choice
                return None
            weights, bounds = self.weights[over][:, slots], np.column_stack(wanted[:2])[kinds]
            result = linprog(-wanted.worth[kinds], weights, self.most[over], bounds=bounds)
            if not result.success:
                return None
            served[kinds], prices[kinds] = result.x, -result.ineqlin.marginals @ weights
        return ProgramResult(served[self.edge_kind], served, self._permits(served), prices)

    def _permits(self, people: Ints | Floats) -> Floats:
        return np.bincount(self.slots, people[self.kinds], self.weights.shape[1]).astype(float)

    def _excess(self, people: Ints) -> Floats:
        return self.weights @ self._permits(people) - self.most
