"""A campus in, a checked plan out."""

from dataclasses import replace
from functools import partial

from allocation.planning.admission import Admission, decide_admission
from allocation.planning.admitting.risk import worst_risks
from allocation.planning.checks.simulation import with_simulated_days
from allocation.planning.checks.verify import violations
from allocation.planning.checks.warnings import (
    cost_of_protection,
    has_room_to_spare,
    needless_walks,
    plan_warnings,
)
from allocation.planning.inputs.campus import USUAL_SWING, Campus
from allocation.planning.inputs.opening import holds_in_opening_weeks, in_opening_weeks
from allocation.planning.inputs.readiness import gaps
from allocation.planning.inputs.zones import Zones
from allocation.planning.least_walk import plan_least_walk
from allocation.planning.offers.planner import count_offers, goes_one_by_one, plan_offers
from allocation.planning.offers.waiting_lists import with_demand_and_moves
from allocation.planning.placing.comparison import least_total_walk, without_reserved
from allocation.planning.plan import (
    Options,
    Plan,
    PlanningError,
)
from allocation.planning.progress import Progress as Progress
from allocation.planning.progress import no_progress as no_progress
from allocation.planning.rehousing import as_held, for_everybody, plan_rehousing
from allocation.planning.results import in_order

CHECK_FAILED = (
    "The plan failed its final check and was thrown away. This is a fault in Parking Admin, not in your "
    "data; please pass this message on to whoever runs it."
)


def make_plan(
    campus: Campus,
    options: Options,
    progress: Progress = no_progress,
    *,
    compare: bool = True,
    second_plans: bool = True,
) -> Plan:
    """Raises PlanningError, with the causes in an administrator's words, if there is no plan.

    Without `second_plans`, the caller adds `with_second_plans` later.
    """
    if missing := gaps(campus):
        raise PlanningError(*(gap.message for gap in missing))

    progress("Setting limits and going down the queue", 0.1)
    zones, (plan, admission) = Zones(campus), _planned(campus, options, progress)
    if compare:
        progress("Comparing with a plan without the reserved rule", 0.7)
        plan = replace(plan, without_reserved=in_order(without_reserved(campus, plan.assignments)))
        if plan.placements.choice:
            plan = replace(plan, walk_without_choices=least_total_walk(campus, plan.assignments))
        plan = replace(with_demand_and_moves(zones, plan), risk_with_swing=_risk_with_swing(zones, plan))
        plan = with_simulated_days(zones, _with_opening_risk(zones, plan))

    progress("Checking the plan", 0.9)
    if faults := violations(campus, plan):
        raise PlanningError(CHECK_FAILED, *faults[:10])
    plan = replace(plan, warnings=tuple(plan_warnings(campus, plan)))
    return with_second_plans(campus, plan, admission) if compare and second_plans else plan


def needs_second_plans(campus: Campus, plan: Plan) -> bool:
    """If not, `with_second_plans` has nothing to add."""
    return plan.options.protect_holders or has_room_to_spare(campus, plan) or _holds_back(campus, plan)


def with_second_plans(campus: Campus, plan: Plan, admission: Admission | None = None) -> Plan:
    """Adds what only planning with other options can tell. The plan's own `admission` saves some of the work."""
    options = plan.options
    if _holds_back(campus, plan):
        later = count_placed(campus, replace(options, opening_weeks=False))
        plan = replace(plan, later_permits=max(later - plan.placed, 0))
    if options.rehouse or goes_one_by_one(campus, options) or _protects_other_types(campus, options):
        return plan
    walks = needless_walks(campus, plan, admission, partial(make_plan, compare=False))
    return replace(plan, warnings=(*plan.warnings, *walks, *cost_of_protection(campus, plan)))


def count_placed(campus: Campus, options: Options) -> int:
    """Much quicker than a plan, and only nearly right where rates mix."""
    if goes_one_by_one(campus, options):
        return count_offers(campus, options)
    return int(decide_admission(campus, options, roughly=True).admitted.sum())


def _planned(campus: Campus, options: Options, progress: Progress) -> tuple[Plan, Admission | None]:
    """With the admission, where the campus's people were all planned together as they are."""
    if options.rehouse:
        return plan_rehousing(campus, options), None
    if goes_one_by_one(campus, options):
        return plan_offers(campus, options), None
    if _protects_other_types(campus, options):
        held = dict(enumerate(map(as_held, campus.people)))
        plan = plan_least_walk(replace(campus, people=tuple(held.values())), options, progress)[0]
        return for_everybody(campus, options, held, plan), None
    return plan_least_walk(campus, options, progress)


def _protects_other_types(campus: Campus, options: Options) -> bool:
    """Whether a protected holder has another type than they ask for."""
    return options.protect_holders and any(
        person.current_type and person.current_type != person.permit_type for person in campus.people
    )


def _holds_back(campus: Campus, plan: Plan) -> bool:
    """Whether people wait who may fit after the opening weeks."""
    return bool(plan.waiting and not plan.options.rehouse and holds_in_opening_weeks(campus, plan.options))


def _risk_with_swing(zones: Zones, plan: Plan) -> float | None:
    campus, issued = zones.campus, [result.holders for result in plan.sections]
    held = [
        (joint.section, holders)
        for joint in zones.joint_sections
        if (holders := joint.holders(issued)) and not campus.is_reserved(joint.section)
    ]
    if not held or any(campus.swing_in(section) for section, _ in held):
        return None
    return float(worst_risks(campus, [(replace(s, swing=USUAL_SWING), holders) for s, holders in held]).max())


def _with_opening_risk(zones: Zones, plan: Plan) -> Plan:
    campus, issued = zones.campus, [result.holders for result in plan.sections]
    if not campus.rush:
        return plan
    held = [(joint.section, joint.holders(issued)) for joint in zones.joint_sections]
    return replace(plan, opening_risk=float(worst_risks(in_opening_weeks(campus), held).max(initial=0)))
