"""A rerun on an unchanged campus must move nobody and take no permit.

Where rates mix, a plan is near the best and not the best. Planning again may pack the same lots a little differently,
and find room for one more person by moving holders, or by dropping several who come in the evening. That is rounding,
and no reason to disturb anybody.
"""

from dataclasses import replace

import numpy as np

from allocation.planning.inputs.campus import Flags, Floats
from allocation.planning.inputs.zones import Zones
from allocation.planning.mixing.assignment import Assigned, filled_up
from allocation.planning.mixing.holders import held_against, uncertain_sections
from allocation.planning.mixing.part import MixedPart
from allocation.planning.mixing.rounding import Quotas
from allocation.planning.plan import EveryHolder

ROUNDING = 0.01  # of all the cars, besides one in each section
NEAR_ENOUGH = 0.03  # of the walk, for holders to keep their suggested lots within a zone


class _OwnLots(Zones):
    """A holder is at home only in their own lot."""

    def home(self, permit_type: str, lot: str, zone: str = "") -> frozenset[int]:
        return frozenset(
            i for i in super().home(permit_type, lot, zone) if self.campus.sections[i].lot == lot
        )


def standing_plan(part: MixedPart, fresh: Assigned) -> Assigned | None:
    """Every holder where they are. None if they do not fit there, or the fresh plan has a real reason to differ."""
    holders, levels = part.can_park & (part.kept_lots >= 0), fresh.quotas.levels
    if not holders.any() or not _is_rounding(part, fresh.quotas.people & ~holders, holders):
        return None
    # A newcomer with a priority of their own may be ahead of a holder.
    if (part.first(part.count(holders)) != holders).any():
        return None
    disturbs = fresh.stays < holders.sum()
    if part.own_lots is not None:
        network = replace(part.network, zones=_OwnLots(part.campus))
        plan = _left_alone(replace(part, network=network, kept_lots=part.own_lots), holders, levels)
        if plan and (disturbs or plan.walks.sum() <= (1 + NEAR_ENOUGH) * fresh.walks.sum()):
            return plan
    return _left_alone(part, holders, levels) if disturbs else None


def _left_alone(part: MixedPart, holders: Flags, levels: Floats) -> Assigned | None:
    held = held_against(part, levels)
    # Equal risk has no ceiling, so the holders' own risks stand.
    if part.options.method == "equal-risk" and not isinstance(part.options, EveryHolder):
        levels = np.maximum(levels, part.constraints.risk(part.sections, part.mixes(held)) * (1 + 1e-9))
    if held.sum() < holders.sum() or not part.constraints.fits(part.sections, part.mixes(held), levels).all():
        return None
    plan, fairer = filled_up(part, Quotas(holders, held, levels))
    if not fairer:
        return plan
    # Somebody ahead in the queue still takes a later holder's place in a section where they plainly fit.
    giving_way = part.slot_section[fairer.permits < plan.quotas.permits]
    return plan if np.isin(giving_way, uncertain_sections(part)).all() else None


def _is_rounding(part: MixedPart, newcomers: Flags, holders: Flags) -> bool:
    """By cars in the busiest period, since ten evening permits may take the room of one by day."""
    rates = np.array([part.campus.rates[group.permit_type] for group in part.network.groups])
    new, held = (np.bincount(part.queue[each], minlength=len(rates)) @ rates for each in (newcomers, holders))
    return bool(new[held.argmax()] <= len(part.sections) + ROUNDING * held.max())
