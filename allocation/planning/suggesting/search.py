"""A campus and its plan in, a short list of suggestions out."""

from collections import Counter

from allocation.planning.analysis.today import Today
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.whatif import SetPriority
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import natural_key
from allocation.planning.plan import Plan
from allocation.planning.progress import Progress, no_progress
from allocation.planning.suggesting.conversions import usual_scope
from allocation.planning.suggesting.relieving import for_the_ceiling
from allocation.planning.suggesting.resigning import for_waiting, for_walks
from allocation.planning.suggesting.suggestion import Scope, Suggestion, planned

PERMITS_FOR_ONE = 3  # that serving a type earlier must give, for each that it costs
LIGHTER = 2.5  # no smaller ratio of two rates can give that
MOST_TYPES_TRIED = 2


def suggest(
    campus: Campus,
    plan: Plan,
    today: Today | None = None,
    scope: Scope | None = None,
    progress: Progress = no_progress,
) -> list[Suggestion]:
    """Those that take the most off the waiting list first, then relief for today, then shorter walks.

    Each stands alone, against `plan`. `today` must be of this very campus, and so not of one before a what-if.
    """
    zones, scope = Zones(campus), scope or usual_scope(campus)
    progress("Looking for spaces for those who wait", 0.05)
    found = [for_waiting(zones, plan, scope)]
    for name in _light_types(campus, plan, scope)[:MOST_TYPES_TRIED]:
        progress("Serving a permit type earlier", 0.4)
        found.append(_served_earlier(campus, plan, name))
    if today:
        progress("Looking at the permits that are out", 0.55)
        found.append(for_the_ceiling(zones, plan, scope, today))
    progress("Looking for shorter walks", 0.7)
    found.append(for_walks(zones, plan, scope))
    return sorted(
        filter(None, found),
        key=lambda each: (
            (each.waiting, each.lose_permit) if each.waiting < plan.waiting else (plan.waiting, 0)
        ),
    )


def _light_types(campus: Campus, plan: Plan, scope: Scope) -> list[str]:
    """Those that wait behind holders who take far more room in a section's worst period. The longest list first."""
    waiting, periods = Counter[str](), {period.name: number for number, period in enumerate(campus.periods)}
    for group in plan.waitlist:
        waiting[group.permit_type] += group.users * (group.cause in ("full", "choices"))
    light = {
        name
        for section, result in zip(campus.sections, plan.sections, strict=True)
        for period in [periods.get(result.period or "", 0)]
        for name in campus.users_of(section)
        for holder in result.holders
        if campus.rates[holder][period] >= LIGHTER * campus.rates[name][period]
        and max(campus.type_by_name[holder].priority, 2) <= campus.type_by_name[name].priority
    }
    names = (name for name in +waiting if name in light and name not in scope.permit_types)
    return sorted(names, key=lambda name: (-waiting[name], natural_key(name)))


def _served_earlier(campus: Campus, plan: Plan, name: str) -> Suggestion | None:
    if not (suggestion := planned(campus, plan, "priority", [SetPriority(name, 1)])):
        return None
    gain = -sum(effect.waiting for effect in suggestion.effects if effect.permit_type == name)
    costs = {e.permit_type: cost for e in suggestion.effects if (cost := max(e.waiting, e.without_it)) > 0}
    if any(campus.type_by_name[each].accessible for each in costs):
        return None
    return suggestion if gain >= max(PERMITS_FOR_ONE * sum(costs.values()), 1) else None
