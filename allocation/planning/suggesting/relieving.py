"""Where today's permits put a section over the ceiling: spaces to re-sign, so that no permit need be withdrawn."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from allocation.planning.admitting.risk import worst_risks
from allocation.planning.analysis.today import Today
from allocation.planning.inputs.whatif import ConvertSpaces, apply_changes
from allocation.planning.inputs.zones import JointSection, Zones
from allocation.planning.plan import Plan
from allocation.planning.solver.network import int_array
from allocation.planning.suggesting.conversions import MOST_CHANGES, candidates, opened_by, pool_of
from allocation.planning.suggesting.suggestion import SAME_RISK, Relief, Scope, Suggestion, planned

FARTHER = 1.5  # than the farthest lot that they have: nobody would drive to spaces beyond that
MOST_TRIED = 20  # joint sections, the riskiest first

Holders = dict[object, Counter[str]]  # by joint section, as `pool_of` names it


def for_the_ceiling(zones: Zones, plan: Plan, scope: Scope, today: Today) -> Suggestion | None:
    """It takes only spaces that today's holders can spare, so that nobody has to move."""
    campus, ceiling = zones.campus, plan.options.max_risk
    held = defaultdict(
        Counter, {p: j.holders([s.holders for s in today.sections]) for p, j in _joints(zones).items()}
    )
    before = _risks(zones, held)
    over = sorted(
        (p for p in before if before[p] > ceiling + SAME_RISK), key=before.__getitem__, reverse=True
    )
    changes: list[ConvertSpaces] = []
    relieved, now = [], zones
    for pool in over[:MOST_TRIED]:
        blocks = _blocks(now, scope, pool, held, ceiling)
        spaces = sum(change.spaces for change in (*changes, *blocks))
        if blocks and len(changes) + len(blocks) <= MOST_CHANGES and spaces <= (scope.most_spaces or spaces):
            changes, now = changes + blocks, Zones(apply_changes(now.campus, blocks))
            relieved.append(pool)
    if not (changes and (suggestion := planned(campus, plan, "ceiling", changes))):
        return None
    after, labels = _risks(now, held), {p: zones.as_sold(joint).label for p, joint in _joints(zones).items()}
    return replace(suggestion, reliefs=tuple(Relief(labels[p], before[p], after[p]) for p in relieved))


def _blocks(zones: Zones, scope: Scope, pool: object, held: Holders, ceiling: float) -> list[ConvertSpaces]:
    """The fewest conversions that bring one joint section under the ceiling; none if that cannot be done."""
    sources = _sources(zones, scope, pool, held[pool])
    spare = _spare(zones, list(dict.fromkeys([pool, *sources.values()])), held, ceiling)
    blocks, lacking = list[ConvertSpaces](), -spare[pool]
    while sources and len(blocks) < MOST_CHANGES:
        # The largest block that is needed, in the nearest lot that has one.
        sizes = {change: min(change.spaces, spare[own], lacking) for change, own in sources.items()}
        if (block := sizes[change := max(sizes, key=sizes.__getitem__)]) <= 0:
            break
        blocks.append(replace(change, spaces=block))
        spare[sources.pop(change)] -= block
        lacking -= block
    if lacking > 0 or not blocks:
        return []
    return blocks if _risks(Zones(apply_changes(zones.campus, blocks)), held)[pool] <= ceiling else []


def _sources(zones: Zones, scope: Scope, pool: object, holders: Counter[str]) -> dict[ConvertSpaces, object]:
    """The conversions that add to a joint section, the nearest first, and the joint section that each takes from."""
    campus, joint = zones.campus, _joints(zones)[pool]
    sections = {section.key: section for section in campus.sections if section.spaces}

    @cache
    def walk_to(lot: str) -> float:
        """In all, were everybody of its types to park there."""
        walks = (n * campus.walk(b, lot) for (b, name), n in campus.demand.items() if name in holders)
        return sum(filter(math.isfinite, walks))

    found, farthest = {}, FARTHER * max(walk_to(campus.sections[index].lot) for index in joint.members)
    for change in candidates(zones, scope, [joint.section.permit_types]):
        source = sections[change.lot, frozenset(change.permit_types)]
        target = sections.get((opened := opened_by(change, source)).key, opened)
        if pool_of(campus, target) == pool != pool_of(campus, source) and walk_to(change.lot) <= farthest:
            found[change] = pool_of(campus, source)
    return dict(sorted(found.items(), key=lambda pair: walk_to(pair[0].lot)))


def _joints(zones: Zones) -> dict[object, JointSection]:
    campus = zones.campus
    return {
        pool_of(campus, campus.sections[joint.members[0]]): joint
        for joint in zones.joint_sections
        if joint.section.spaces and not campus.is_set_aside(joint.section)
    }


def _risks(zones: Zones, held: Holders) -> dict[object, float]:
    joints = _joints(zones)
    risks = worst_risks(zones.campus, [(joint.section, held[pool]) for pool, joint in joints.items()])
    return dict(zip(joints, risks.tolist(), strict=True))


def _spare(zones: Zones, pools: Sequence[object], held: Holders, ceiling: float) -> dict[object, int]:
    """The spaces beyond the fewest that keep the ceiling, found by bisection; under 0 where it lacks some."""
    joints = _joints(zones)
    sections, holders = [joints[pool].section for pool in pools], [held[pool] for pool in pools]
    enough = int_array(each.total() for each in holders)
    too_few = np.where([zones.campus.is_reserved(section) for section in sections], enough - 1, 0)
    while len(rows := np.flatnonzero(enough - too_few > 1)):
        middle = (enough + too_few) // 2
        trial = [(replace(sections[row], spaces=int(middle[row])), holders[row]) for row in rows]
        fits = worst_risks(zones.campus, trial) <= ceiling
        enough[rows[fits]], too_few[rows[~fits]] = middle[rows[fits]], middle[rows[~fits]]
    return {p: (s.spaces or 0) - need for p, s, need in zip(pools, sections, enough.tolist(), strict=True)}
