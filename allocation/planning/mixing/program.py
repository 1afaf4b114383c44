"""Sending people along arcs within a capacity, as one `linprog` call: an LP, or a MILP if the mixes are listed."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import block_array, coo_array, eye_array, sparray, vstack

from allocation.planning.inputs.campus import Flags, Floats, Ints
from allocation.planning.mixing.capacity import LinearCapacity, ListedMixes
from allocation.planning.mixing.part import MixedPart
from allocation.planning.solver.matrix import Arcs
from allocation.planning.solver.network import tally
from allocation.planning.solver.silence import solver_silenced

MOST_NODES = 200  # of a search for whole numbers; a count and not a time, so that a plan can be repeated
MANY_ARCS = 2_000  # beyond which the interior-point method is quicker, since the arcs all cost the same
INFEASIBLE = 2
TOLERANCE = 1e-5  # of a person


class Wanted(NamedTuple):
    """How many of each row are to be served, and what each is worth."""

    least: Ints
    most: Ints
    worth: Floats


class ProgramResult(NamedTuple):
    flows: Floats
    served: Floats
    permits: Floats
    prices: Floats | None  # of serving one more of each row; a MILP has none


def optimise(
    part: MixedPart,
    capacity: LinearCapacity | ListedMixes,
    arcs: Arcs,
    wanted: Wanted,
    *,
    held: Ints | None = None,
    also: Sequence[tuple[sparray, Floats]] = (),
    gap: float = 0.0,
) -> ProgramResult | None:
    """Minimises the arcs' cost less the worth of those served. None if no answer is found.

    The variables are the arcs, the served of each row, the permits of each slot (at least those `held`), and a
    yes or no for each listed mix. `also` has further limits on the arcs.
    """
    count, rows, slots = len(arcs.row), len(wanted.most), len(capacity.most)
    on_permits, on_mixes, sizes = _limits(part, capacity)
    listing = on_mixes.shape[1]
    on_arcs = vstack([_ones(arcs.column, slots), *(matrix for matrix, _ in also)])
    held = np.zeros(slots, dtype=np.int64) if held is None else held
    least = np.concatenate([np.zeros(count), wanted.least, held, np.zeros(listing)])
    most = np.concatenate([np.full(count, np.inf), wanted.most, capacity.most, np.ones(listing)])
    is_whole = np.concatenate([np.zeros(count + rows), part.is_zoned, np.ones(listing)])
    with solver_silenced() if listing else nullcontext():
        result = linprog(
            np.concatenate([arcs.cost, -wanted.worth, np.zeros(slots + listing)]),
            A_ub=block_array(
                [
                    [on_arcs, coo_array((on_arcs.shape[0], rows)), -eye_array(on_arcs.shape[0], slots), None],
                    [None, None, on_permits, on_mixes],
                ]
            ),
            b_ub=np.concatenate([np.zeros(slots), *(size for _, size in also), sizes]),
            A_eq=block_array([[_ones(arcs.row, rows), -eye_array(rows), coo_array((rows, slots + listing))]]),
            b_eq=np.zeros(rows),
            bounds=np.column_stack([least, most]),
            integrality=is_whole if listing else None,
            method="highs-ipm" if count > MANY_ARCS and not listing else "highs",
            options={"mip_rel_gap": gap, "mip_max_nodes": MOST_NODES} if listing else {},
        )
    if result.status not in (0, INFEASIBLE) and isinstance(capacity, ListedMixes):
        capacity.given_up.append(result.message)
    if result.x is None:
        return None
    flows, served, issued, chosen = np.split(result.x, np.cumsum([count, rows, slots]))
    if isinstance(capacity, LinearCapacity):
        permits = np.maximum(np.bincount(arcs.column, flows, slots), held)
        return ProgramResult(flows, served, permits, result.eqlin.marginals)
    permits = np.where(part.is_mixed[part.slot_section], -(on_mixes @ chosen.round())[:slots], capacity.most)
    return ProgramResult(flows, served, np.where(part.is_zoned, issued.round(), permits), None)


def serve(
    part: MixedPart,
    capacity: LinearCapacity | ListedMixes,
    wanted: Wanted,
    held: Ints | None = None,
    gap: float = 0.0,
) -> ProgramResult | None:
    """By kind of person, whatever their walks."""
    reach = part.network.reach
    arcs = Arcs(
        reach.edge_kind, reach.edge_column, np.zeros(len(reach.edge_kind)), np.full_like(reach.edge_kind, -1)
    )
    return optimise(part, capacity, arcs, wanted, held=held, gap=gap)


def serve_all(
    part: MixedPart, capacity: LinearCapacity | ListedMixes, people: Flags, held: Ints | None = None
) -> ProgramResult | None:
    """None if they do not all fit."""
    counts = part.count(people)
    return serve(part, capacity, Wanted(counts, counts, np.zeros(len(counts))), held)


def jammed_slots(part: MixedPart, answer: ProgramResult, people: Ints) -> Ints:
    """Those open to the kinds that fall short of `people`, or to the kinds that stand in their way."""
    reach = part.network.reach
    if answer.prices is not None:
        return reach.edge_column[answer.prices[reach.edge_kind] > 1e-7]
    jammed, section = answer.served < people - TOLERANCE, part.slot_section[reach.edge_column]
    while True:
        is_full = tally(section[jammed[reach.edge_kind]], len(part.sections)) > 0
        in_the_way = jammed | (
            tally(reach.edge_kind[is_full[section] & (answer.flows > TOLERANCE)], reach.kinds) > 0
        )
        if (in_the_way == jammed).all():
            return reach.edge_column[jammed[reach.edge_kind]]
        jammed = in_the_way


def _limits(part: MixedPart, capacity: LinearCapacity | ListedMixes) -> tuple[sparray, sparray, Floats]:
    """The weights of the permits and of the listed mixes, and the most that each sum may be."""
    if isinstance(capacity, LinearCapacity):
        return capacity.shared.weights, coo_array((len(capacity.shared.most), 0)), capacity.shared.most
    # A class has at most the permits of its section's chosen mix, and a section has at most one.
    slots, sections, lots = len(capacity.most), len(part.sections), len(capacity.shares.most)
    choice, column = np.nonzero(capacity.mixes)
    slot = part.mixes(part.slot_leader * (part.slot_leader == np.arange(slots)))[
        capacity.section[choice], column
    ]
    granted = coo_array((-capacity.mixes[choice, column], (slot, choice)), (slots, len(capacity.section)))
    own = np.where(part.is_mixed[part.slot_section], 0, capacity.most)
    on_mixes = vstack([granted, _ones(capacity.section, sections + lots)]).tocsr()
    on_permits = vstack([_ones(part.slot_leader, slots + sections), capacity.shares.weights])
    return on_permits, on_mixes, np.concatenate([own, np.ones(sections), capacity.shares.most])


def _ones(lines: Ints, count: int) -> coo_array:
    return coo_array((np.ones(len(lines)), (lines, np.arange(len(lines)))), (count, len(lines)))
