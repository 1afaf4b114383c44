"""The chance constraints in a form that `linprog` can take: linearised, or as a list of the mixes that fit."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from allocation.planning.inputs.campus import Floats, Ints
from allocation.planning.mixing.part import MixedPart
from allocation.planning.mixing.shares import share_rows
from allocation.planning.solver.matrix import Shared
from allocation.planning.solver.network import joined


class LinearCapacity(NamedTuple):
    most: Ints  # of each slot, if it had its section to itself
    shared: Shared  # a row for each line of a mixed section, then perhaps for each of a zone's lots


class ListedMixes(NamedTuple):
    """Each mixed section takes one of its listed mixes, or less."""

    most: Ints
    section: Ints
    mixes: Ints
    given_up: list[str]  # why any search among them stopped before it was done
    shares: Shared  # of a zone's lots


def linear_capacity(
    part: MixedPart, levels: Floats, shape: Floats | None = None, most: Ints | None = None
) -> LinearCapacity:
    """Each line's limit, and each lot's share of its zone."""
    return with_shares(section_capacity(part, levels, shape, most), share_rows(part, levels))


def with_shares(capacity: LinearCapacity, shares: Shared) -> LinearCapacity:
    if not len(shares.most):
        return capacity
    weights = vstack([capacity.shared.weights, shares.weights], format="csr")
    most, exact = np.append(capacity.shared.most, shares.most), np.append(capacity.shared.exact, shares.exact)
    return capacity._replace(shared=Shared(weights, most, exact))


def section_capacity(
    part: MixedPart, levels: Floats, shape: Floats | None = None, most: Ints | None = None
) -> LinearCapacity:
    """Σ weight·permits ≤ size for each line.

    Without a `shape`, a permit weighs 1/L, L being the line's limit for its class alone. Under a risk of a half that
    lets in a little too much of a mix, so it bounds every plan. With permits as a `shape`, the limit is instead the
    tangent to the true one at those proportions, which is exact there and safe elsewhere. `most` spares working
    out each slot's own limit.
    """
    constraints, lines = part.constraints, np.flatnonzero(part.is_mixed[part.constraints.line_section])
    is_wanted = part.mixes(part.wanted > 0)[constraints.line_section[lines]]
    weights, sizes = is_wanted / constraints.alone(levels)[lines], np.ones(len(lines))
    if shape is not None:
        mixes = part.mixes(shape)[constraints.line_section[lines]]
        shaped = np.flatnonzero((mixes * constraints.line_rates[lines]).sum(axis=1) > 1e-6)
        full = mixes[shaped] * constraints.multiples(lines[shaped], mixes[shaped], levels)[:, None]
        # Where a rate reaches 1 on busy days the true limit can bend the other way, and 1/L is the safer weight.
        weights[shaped] = np.maximum(
            weights[shaped], constraints.weights(lines[shaped], full, levels) * is_wanted[shaped]
        )
        sizes[shaped] = (weights[shaped] * full).sum(axis=1)
    heaviest = np.maximum(weights.max(axis=1, initial=0), 1e-12)
    weights, sizes = weights / heaviest[:, None], sizes / heaviest

    line, slot = part.line_slots(lines)
    line, slot = (each[weights[line, part.slot_class[slot]] > 0] for each in (line, slot))
    column = part.slot_class[slot]
    matrix = csr_array((weights[line, column], (line, slot)), (len(lines), len(part.wanted)))
    most = limits_alone(part, levels) if most is None else most
    if shape is None:
        # A class alone must be able to reach its true limit, whatever the error of the rough one.
        np.maximum.at(sizes, line, weights[line, column] * most[slot])
    return LinearCapacity(most, Shared(matrix, sizes, np.zeros(len(lines), dtype=bool)))


def holding(capacity: LinearCapacity, permits: Ints) -> LinearCapacity:
    """Widened to take permits that are known to fit."""
    return LinearCapacity(np.maximum(capacity.most, permits), capacity.shared.holding(permits))


def limits_alone(part: MixedPart, levels: Floats) -> Ints:
    return part.most(np.arange(len(part.wanted)), np.zeros_like(part.wanted), levels)


def rough_limits(part: MixedPart, levels: Floats) -> Ints:
    limits, typed = part.mixes(np.full(len(part.wanted), np.inf)), part.constraints.typed[part.slot_section]
    np.minimum.at(limits, part.constraints.line_section, part.constraints.alone(levels))
    return np.minimum(np.where(typed < 0, part.permits(limits) + 1e-6, typed), part.wanted).astype(np.int64)


def count_mixes(part: MixedPart, most: Ints, near: Ints, radius: int) -> int:
    """At least as many as `listed_mixes` would list."""
    return sum(math.prod(map(len, ranges)) for _, _, ranges in _boxes(part, most, near, radius))


def listed_mixes(part: MixedPart, levels: Floats, near: Ints, radius: int) -> ListedMixes:
    """The fullest mixes that fit, of those within `radius` permits of `near` in all classes but one."""
    most, fillers, rows = limits_alone(part, levels), [], []
    for filler, slots, ranges in _boxes(part, most, near, radius):
        mixes = np.zeros((math.prod(map(len, ranges)), part.constraints.line_rates.shape[1]), dtype=np.int64)
        mixes[:, part.slot_class[slots]] = list(itertools.product(*ranges))
        fillers.append(np.full(len(mixes), filler))
        rows.append(mixes)
    filling, mixes = joined(fillers), np.concatenate([part.mixes(most)[:0], *rows])
    section, column = part.slot_section[filling], part.slot_class[filling]
    mixes[np.arange(len(mixes)), column] = part.constraints.most(
        section, mixes, column, levels, most[filling]
    )
    listed = set(map(tuple, np.column_stack([section, mixes]).tolist()))
    is_fullest = [
        min(row) >= 0
        and not any((*row[:at], row[at] + 1, *row[at + 1 :]) in listed for at in range(1, len(row)))
        for row in np.column_stack([section, mixes]).tolist()
    ]
    return ListedMixes(
        most, section[is_fullest], mixes[is_fullest], [], share_rows(part, levels).holding(near)
    )


def _boxes(part: MixedPart, most: Ints, near: Ints, radius: int) -> list[tuple[int, Ints, list[range]]]:
    """For each mixed section: the slot that fills what the others leave, those others, and their permits."""
    boxes, near = [], part.permits(part.mixes(near))
    is_listed = part.permits(part.mixes(part.wanted > 0)) & (part.slot_leader == np.arange(len(near)))
    for section in np.flatnonzero(part.is_mixed):
        slots = np.flatnonzero((part.slot_section == section) & is_listed)
        slots = slots[np.lexsort((most[slots], np.minimum(most[slots], near[slots] + radius)))]
        ranges = [
            range(max(min(near[p], most[p]) - radius, 0), min(near[p] + radius, most[p]) + 1) for p in slots
        ]
        boxes.append((int(slots[-1]), slots[:-1], ranges[:-1]))
    return boxes
