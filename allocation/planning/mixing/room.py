"""The sections' levels as limits that `linprog` can take: flat ones, or a list of the mixes that fit."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from allocation.planning.campus import Floats, Ints
from allocation.planning.matrix import Shared
from allocation.planning.mixing.part import Part
from allocation.planning.mixing.shares import share_rows
from allocation.planning.network import joined


class Room(NamedTuple):
    most: Ints  # of each pool, if it had its section to itself
    shared: Shared  # a row for each line of a mixed section, then perhaps for each of a zone's lots


class Choices(NamedTuple):
    """Each mixed section takes one of its listed mixes, or less."""

    most: Ints
    section: Ints
    mixes: Ints
    given_up: list[str]  # why any search among them stopped before it was done
    shares: Shared  # of a zone's lots


def flat_room(part: Part, levels: Floats, shape: Floats | None = None, most: Ints | None = None) -> Room:
    """Each line's limit, and each lot's share of its zone."""
    return with_shares(pooled_room(part, levels, shape, most), share_rows(part, levels))


def with_shares(room: Room, shares: Shared) -> Room:
    if not len(shares.most):
        return room
    weights = vstack([room.shared.weights, shares.weights], format="csr")
    most, exact = np.append(room.shared.most, shares.most), np.append(room.shared.exact, shares.exact)
    return room._replace(shared=Shared(weights, most, exact))


def pooled_room(part: Part, levels: Floats, shape: Floats | None = None, most: Ints | None = None) -> Room:
    """Σ weight·permits ≤ size for each line.

    Without a `shape`, a permit weighs 1/L, L being the line's limit for its class alone. Under a risk of a half that
    lets in a little too much of a mix, so it bounds every plan. With permits as a `shape`, the limit is instead the
    tangent to the true one at those proportions, which is exact there and safe elsewhere. `most` spares working
    out each pool's own limit.
    """
    gauge, lines = part.gauge, np.flatnonzero(part.is_mixed[part.gauge.line_section])
    is_wanted = part.mixes(part.wanted > 0)[gauge.line_section[lines]]
    weights, sizes = is_wanted / gauge.alone(levels)[lines], np.ones(len(lines))
    if shape is not None:
        mixes = part.mixes(shape)[gauge.line_section[lines]]
        shaped = np.flatnonzero((mixes * gauge.line_rates[lines]).sum(axis=1) > 1e-6)
        full = mixes[shaped] * gauge.multiples(lines[shaped], mixes[shaped], levels)[:, None]
        # Where a rate reaches 1 on busy days the true limit can bend the other way, and 1/L is the safer weight.
        weights[shaped] = np.maximum(
            weights[shaped], gauge.weights(lines[shaped], full, levels) * is_wanted[shaped]
        )
        sizes[shaped] = (weights[shaped] * full).sum(axis=1)
    heaviest = np.maximum(weights.max(axis=1, initial=0), 1e-12)
    weights, sizes = weights / heaviest[:, None], sizes / heaviest

    line, pool = part.line_pools(lines)
    line, pool = (each[weights[line, part.pool_class[pool]] > 0] for each in (line, pool))
    column = part.pool_class[pool]
    matrix = csr_array((weights[line, column], (line, pool)), (len(lines), len(part.wanted)))
    most = limits_alone(part, levels) if most is None else most
    if shape is None:
        # A class alone must be able to reach its true limit, whatever the error of the rough one.
        np.maximum.at(sizes, line, weights[line, column] * most[pool])
    return Room(most, Shared(matrix, sizes, np.zeros(len(lines), dtype=bool)))


def holding(room: Room, permits: Ints) -> Room:
    """Widened to take permits that are known to fit."""
    return Room(np.maximum(room.most, permits), room.shared.holding(permits))


def limits_alone(part: Part, levels: Floats) -> Ints:
    return part.most(np.arange(len(part.wanted)), np.zeros_like(part.wanted), levels)


def rough_limits(part: Part, levels: Floats) -> Ints:
    limits, typed = part.mixes(np.full(len(part.wanted), np.inf)), part.gauge.typed[part.pool_section]
    np.minimum.at(limits, part.gauge.line_section, part.gauge.alone(levels))
    return np.minimum(np.where(typed < 0, part.permits(limits) + 1e-6, typed), part.wanted).astype(np.int64)


def count_choices(part: Part, most: Ints, near: Ints, radius: int) -> int:
    """At least as many as `listed_room` would list."""
    return sum(math.prod(map(len, ranges)) for _, _, ranges in _boxes(part, most, near, radius))


def listed_room(part: Part, levels: Floats, near: Ints, radius: int) -> Choices:
    """The fullest mixes that fit, of those within `radius` permits of `near` in all classes but one."""
    most, fillers, rows = limits_alone(part, levels), [], []
    for filler, pools, ranges in _boxes(part, most, near, radius):
        mixes = np.zeros((math.prod(map(len, ranges)), part.gauge.line_rates.shape[1]), dtype=np.int64)
        mixes[:, part.pool_class[pools]] = list(itertools.product(*ranges))
        fillers.append(np.full(len(mixes), filler))
        rows.append(mixes)
    filling, mixes = joined(fillers), np.concatenate([part.mixes(most)[:0], *rows])
    section, column = part.pool_section[filling], part.pool_class[filling]
    mixes[np.arange(len(mixes)), column] = part.gauge.most(section, mixes, column, levels, most[filling])
    listed = set(map(tuple, np.column_stack([section, mixes]).tolist()))
    is_fullest = [
        min(row) >= 0
        and not any((*row[:at], row[at] + 1, *row[at + 1 :]) in listed for at in range(1, len(row)))
        for row in np.column_stack([section, mixes]).tolist()
    ]
    return Choices(most, section[is_fullest], mixes[is_fullest], [], share_rows(part, levels).holding(near))


def _boxes(part: Part, most: Ints, near: Ints, radius: int) -> list[tuple[int, Ints, list[range]]]:
    """For each mixed section: the pool that fills what the others leave, those others, and their permits."""
    boxes, near = [], part.permits(part.mixes(near))
    is_listed = part.permits(part.mixes(part.wanted > 0)) & (part.pool_leader == np.arange(len(near)))
    for section in np.flatnonzero(part.is_mixed):
        pools = np.flatnonzero((part.pool_section == section) & is_listed)
        pools = pools[np.lexsort((most[pools], np.minimum(most[pools], near[pools] + radius)))]
        ranges = [
            range(max(min(near[p], most[p]) - radius, 0), min(near[p] + radius, most[p]) + 1) for p in pools
        ]
        boxes.append((int(pools[-1]), pools[:-1], ranges[:-1]))
    return boxes
