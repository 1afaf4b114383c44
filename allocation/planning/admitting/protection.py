"""Limits raised until they take every protected holder. `mixing.holders` does it where rates mix."""

from dataclasses import replace

import numpy as np

from allocation.planning.admitting.limits import Supply, equal_risk_limits, supply_of
from allocation.planning.admitting.queue import places_within
from allocation.planning.inputs.campus import MAX_PEOPLE, Campus, Flags, Ints
from allocation.planning.rounding import in_proportion
from allocation.planning.solver.blocks import Block, derived
from allocation.planning.solver.flow import permits_taken
from allocation.planning.solver.network import Network, section_order


def with_typed_limits_raised(campus: Campus, held: Network) -> tuple[Campus, list[int]]:
    """And the sections that were raised. `held` has a pool for each section. Reserved ones stop at their spaces."""
    order = section_order(campus)
    sections, supply = [campus.sections[index] for index in order], supply_of(campus, order, held.zones)
    start = np.where(supply.oversellable, MAX_PEOPLE, supply.start)
    most = np.where([campus.is_reserved(section) for section in sections], supply.spaces, MAX_PEOPLE)
    if not (offered := (np.minimum(most, held.within_reach) - start).clip(0)).any():
        return campus, []
    added = permits_taken(held.reach, held.demand_by_kind, _evenly(offered, supply.spaces, start), start)
    raised = {order[column]: int(start[column] + added[column]) for column in np.flatnonzero(added)}
    changed = (replace(s, permit_limit=raised.get(i, s.permit_limit)) for i, s in enumerate(campus.sections))
    return (replace(campus, sections=tuple(changed)) if raised else campus), list(raised)


def with_room_for(held: Network, supply: Supply, limits: Ints) -> tuple[Ints, Flags]:
    """The limits, and which of them the holders alone pass."""
    raised = equal_risk_limits(supply, held, limits)
    is_over = raised > limits
    if not (zones := [columns for columns in supply.zones if is_over[columns].any()]):
        return raised, is_over
    # Some holders can reach only part of a zone. What one lot takes beyond its share, the others give up.
    permits = _evenly(raised, supply.spaces, 0 * raised)
    is_last = np.isin(permits, np.concatenate(zones))
    offers = np.append(permits[~is_last], permits[is_last])
    needed = permits_taken(held.reach, held.demand_by_kind, offers, 0 * raised)
    for columns in zones:
        spare = max(limits[columns].sum() - needed[columns].sum(), 0)
        is_over[columns] = needed[columns].sum() > limits[columns].sum()
        raised[columns] = needed[columns] + in_proportion(raised[columns] - needed[columns], spare)
    return raised, is_over


def only_held(network: Network) -> Network:
    return replace(network, demand=network.demand * [group.is_held for group in network.groups])


def closed_to_others(network: Network, columns: Ints) -> Network:
    """Only protected holders may use these pools."""
    if not len(columns):
        return network
    is_other = np.array([not group.is_held for group in network.groups])

    def barred(block: Block) -> Block:
        is_out = is_other[block.rows, None] & np.isin(block.columns, columns)
        return block._replace(cost=np.where(is_out, np.inf, block.cost))

    return replace(network, blocks=derived(network.blocks, barred))


def _evenly(counts: Ints, spaces: Ints, start: Ints) -> Ints:
    """The pool of each of these further permits, those that leave the fewest for each space first."""
    pool = np.repeat(np.arange(len(counts)), counts)
    return pool[np.argsort((start[pool] + places_within(pool) + 0.5) / spaces[pool], kind="stable")]
