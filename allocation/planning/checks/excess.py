"""How many permits fewer would bring spaces that protected holders overfill back within the ceiling."""

from bisect import bisect_left

from allocation.planning.admitting.risk import worst_risks
from allocation.planning.inputs.zones import JointSection, Zones
from allocation.planning.plan import Plan
from allocation.planning.rounding import shared_out


def excess(zones: Zones, plan: Plan, joint: JointSection) -> int:
    """With its types given up in proportion. Beyond a typed limit it is the permits over that."""
    if not any(plan.sections[index].is_overheld for index in joint.members):
        return 0
    holders = dict(sorted(joint.holders([result.holders for result in plan.sections]).items()))
    total = sum(holders.values())
    if joint.section.permit_limit is not None:
        return max(total - joint.section.permit_limit, 0)

    def fits(fewer: int) -> bool:
        left = shared_out(holders, total - fewer)
        return bool(worst_risks(zones.campus, [(joint.section, left)])[0] <= plan.options.max_risk)

    return bisect_left(range(total), True, key=fits) if plan.options.method == "ceiling" else 0
