"""Each lot's share of its zone's capacity, where rates mix.

The share is of capacity and not of permits: counting permits would send evening holders away from a near lot that is
empty in the evening, and fill it with twice the cars that it holds by day.
"""

import numpy as np
from scipy.sparse import csr_array

from allocation.planning.inputs.campus import Floats, Ints
from allocation.planning.mixing.part import MixedPart
from allocation.planning.solver.matrix import Shared

# Of the heaviest permit, so that a share is rounded up and the lots can use all the zone's capacity.
ROUNDING = 0.999
ROUNDS = 40


def share_rows(part: MixedPart, levels: Floats) -> Shared:
    """Σ permits / L ≤ share, for each lot of a zone and each line. L is the zone's limit for that class alone."""
    lines = np.flatnonzero(np.isin(part.constraints.line_section, part.slot_section[part.is_zoned]))
    if not len(lines):
        return Shared(csr_array((0, len(part.wanted))), np.zeros(0), np.zeros(0, dtype=bool))
    alone = part.constraints.alone(levels)[lines]
    line, slot = part.line_slots(lines)
    line, slot = (each[np.isfinite(alone[line, part.slot_class[slot]])] for each in (line, slot))
    _, firsts, row = np.unique(line * len(part.columns) + part.slot_column[slot], True, True)
    fewest = alone.min(axis=1)[line]
    weights = csr_array(
        (fewest / alone[line, part.slot_class[slot]], (row, slot)), (len(firsts), len(part.wanted))
    )
    sizes = (fewest * part.shares[part.slot_column[slot]])[firsts] + ROUNDING
    return Shared(weights, sizes, np.zeros(len(sizes), dtype=bool))


def fullness(part: MixedPart, permits: Ints | Floats) -> Floats:
    """Roughly, each column's cars for each space."""
    constraints, rates = (
        part.constraints,
        np.zeros((len(part.sections), part.constraints.line_rates.shape[1])),
    )
    np.maximum.at(rates, constraints.line_section, constraints.line_rates)
    cars = np.bincount(part.slot_column, permits * part.permits(rates), len(part.columns))
    return cars / (part.shares * constraints.spaces[part.column_section])


def evened(part: MixedPart, people: Ints, party: Ints, slot: Ints) -> Floats:
    """Each slot's permits when parties of people lean away from the fuller of the slots open to them."""
    pull, sections = part.shares.copy(), part.column_section
    for _ in range(ROUNDS):
        weights = pull[part.slot_column[slot]]
        sent = people[party] * weights / np.bincount(party, weights)[party]
        permits = np.bincount(slot, sent, len(part.wanted)).astype(float)
        full = fullness(part, permits) + 1e-9
        pull *= (np.bincount(sections, full * part.shares)[sections] / full).clip(0.5, 2)
    return permits
