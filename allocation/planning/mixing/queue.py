"""Going down the queue under a ceiling: a person is admitted if they fit together with those before them.

Once one of a kind is refused, so are all its later ones, while kinds that still fit go on.
"""

from functools import partial

import numpy as np

from allocation.planning.inputs.campus import Flags, Floats, Ints
from allocation.planning.mixing.capacity import LinearCapacity, ListedMixes
from allocation.planning.mixing.part import MixedPart
from allocation.planning.mixing.program import TOLERANCE, Wanted, serve, serve_all
from allocation.planning.mixing.search import largest
from allocation.planning.mixing.tied import TiedKinds
from allocation.planning.plan import PlanningError
from allocation.planning.solver.network import tally
from allocation.planning.solver.solve import SOLVER_FAILED

EXACT_ROUNDS = 8  # bottlenecks found one by one; any beyond are passed in strides
STRIDES = 12


def admit_within(part: MixedPart, capacity: LinearCapacity, among: Flags) -> tuple[Flags, Floats]:
    """Who is admitted if people can be split among slots, and permits that place them.

    Of each kind, those that it is `among` must be the first in the queue.
    """
    kinds, queue = part.network.reach.kinds, part.kinds[among]
    admitted, permits = np.zeros(kinds, dtype=np.int64), np.zeros(len(capacity.most))
    # Where a stride holds more than fit, the most cars are served, so that light permits get no head start.
    rates = np.array([max(part.campus.rates[group.permit_type]) for group in part.network.groups])
    worth = np.zeros(kinds)
    worth[part.kinds] = rates[part.queue]
    tied = TiedKinds(part, capacity)
    for left in range(EXACT_ROUNDS + STRIDES, 0, -1):
        if not len(queue):
            break
        count = tied.first_misfit(admitted, queue) if left > STRIDES else -(-len(queue) // left)
        is_blocked = np.zeros(kinds, dtype=bool)
        while True:
            wanted = admitted + tally(queue[:count], kinds)
            asked = Wanted(admitted, wanted, worth)
            answer = tied.serve(asked) or serve(part, capacity, asked)
            if answer is None or answer.prices is None:
                raise PlanningError(SOLVER_FAILED)
            is_short = answer.served < wanted - TOLERANCE
            if left <= STRIDES or not is_short.any():
                break
            # Newton's method: the prices give a limit on every feasible set, so go back to where the queue meets it.
            is_blocked, capacity_left = answer.prices > 1e-7, answer.prices @ (answer.served - admitted)
            needed = answer.prices.clip(0)[queue].cumsum()
            count = min(int(np.searchsorted(needed, capacity_left + 1e-7, "right")), count - 1)
        admitted, permits = np.minimum(answer.served + TOLERANCE, wanted).astype(np.int64), answer.permits
        queue = queue[count:][~(is_blocked | is_short)[queue[count:]]]
    return part.first(admitted), permits


def admit_exactly(part: MixedPart, listing: ListedMixes, near: Flags, *, are_known: bool = True) -> Flags:
    """With whole people. `near` is a guess at who is admitted, and `are_known` says that they do all fit."""
    admitted, places = np.zeros(len(near), dtype=bool), np.flatnonzero(part.can_park)

    def fits(places: Ints, count: int) -> bool:
        people = admitted.copy()
        people[places[:count]] = True
        return (are_known and not (people & ~near).any()) or bool(serve_all(part, listing, people))

    while len(places):
        count = largest(partial(fits, places), int(np.append(near[places], False).argmin()), len(places))
        admitted[places[:count]] = True
        places = places[count:][part.kinds[places[count:]] != part.kinds[places[count : count + 1]]]
    return admitted
