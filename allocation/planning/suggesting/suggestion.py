"""A suggestion: some changes, and what planning the changed campus gave."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Literal, NamedTuple

from allocation.planning.analysis.revenue import prices_of, revenue_of
from allocation.planning.inputs.campus import MAX_CHOICES, Campus
from allocation.planning.inputs.whatif import ConvertSpaces, SetPriority, apply_changes
from allocation.planning.inputs.zones import Zones
from allocation.planning.plan import Plan, PlanningError, about_the_same
from allocation.planning.planner import make_plan

Aim = Literal["waiting", "walk", "ceiling", "priority"]

SAME_RISK = 0.005  # a difference that is not worth a word, or a new sign


class Scope(NamedTuple):
    """What the user wants left alone."""

    lots: Sequence[str] = ()
    permit_types: Sequence[str] = ()
    most_spaces: int | None = None  # to re-sign in one suggestion


class Effect(NamedTuple):
    """What a type's applicants have after the changes, less what they have in the run."""

    permit_type: str
    waiting: int
    without_it: int  # those who wait, or get a fallback
    walk: float  # of its holders, on average; 0 within the plans' bounds


class Relief(NamedTuple):
    """A section's risk with today's permits."""

    section: str
    before: float
    after: float


@dataclass(frozen=True)
class Suggestion:
    aim: Aim
    changes: Sequence[ConvertSpaces | SetPriority]
    # Of the changed campus's plan.
    waiting: int
    total_walk: float
    average_walk: float
    worst_risk: float
    walk_gap: float | None
    # Against the run's plan.
    effects: Sequence[Effect]
    lose_permit: int
    worse_choice: int
    must_move: int  # holders whom the run leaves where they are
    more_revenue: float
    reliefs: Sequence[Relief] = ()
    used_up: Sequence[str] = ()  # the types that give spaces, and with them their last spare permits

    @property
    def conversions(self) -> list[ConvertSpaces]:
        return [change for change in self.changes if isinstance(change, ConvertSpaces)]

    @property
    def spaces(self) -> int:
        return sum(change.spaces for change in self.conversions)


def planned(
    campus: Campus, plan: Plan, aim: Aim, changes: Sequence[ConvertSpaces | SetPriority]
) -> Suggestion | None:
    """With the options of `plan`. None if the changed campus has no plan, as by the published formula it may not."""
    try:
        after = make_plan(changed := apply_changes(campus, changes), plan.options, compare=False)
    except PlanningError:
        return None
    effects, fates = _effects(campus, plan, after), Counter(_fates(campus, plan, changed, after))
    old_revenue, new_revenue = (revenue_of(prices_of(campus), permits_of(each)) for each in (plan, after))
    donors = (name for c in changes if isinstance(c, ConvertSpaces) for name in c.permit_types)
    used_up = (n for n in donors if _has_spare(campus, plan, n) and not _has_spare(changed, after, n))
    return Suggestion(
        aim,
        tuple(changes),
        after.waiting,
        after.total_walk,
        after.average_walk,
        after.worst_risk,
        after.walk_gap,
        effects,
        lose_permit=fates["loses"] or sum(max(effect.waiting, 0) for effect in effects),
        worse_choice=fates["worse"],
        must_move=fates["moves"],
        more_revenue=round((new_revenue or 0) - (old_revenue or 0), 6),
        used_up=tuple(dict.fromkeys(used_up)),
    )


def permits_of(plan: Plan) -> Counter[str]:
    return sum((Counter(section.holders) for section in plan.sections), Counter[str]())


def _has_spare(campus: Campus, plan: Plan, name: str) -> bool:
    sections = zip(campus.sections, plan.sections, strict=True)
    return any(result.permits < result.limit and name in campus.users_of(own) for own, result in sections)


def _fates(campus: Campus, plan: Plan, changed: Campus, after: Plan) -> Iterator[str]:
    """Of the named people who are worse off. Somebody who moves up to a better choice is not."""
    old_zones, new_zones = Zones(campus), Zones(changed)
    old, new = (
        zip(p.section, p.choice or repeat(None), strict=False) for p in (plan.placements, after.placements)
    )
    for person, (was, old_choice), (now, new_choice) in zip(campus.people, old, new, strict=True):
        fall = (new_choice or MAX_CHOICES + 1) - (old_choice or MAX_CHOICES + 1)
        if was >= 0 and (now < 0 or fall > 0):
            yield "loses" if now < 0 else "worse"
        elif plan.options.keep_current and not fall and was in old_zones.home_of(person):
            yield "stays" if now in new_zones.home_of(person) else "moves"


def _effects(campus: Campus, before: Plan, after: Plan) -> list[Effect]:
    waiting, fell_back = Counter[str](), Counter[str]()
    for sign, plan in (-1, before), (1, after):
        for group in plan.waitlist:
            waiting[group.permit_type] += sign * group.users
        for row in plan.fell_back:
            fell_back[row.asked] += sign * row.users
    old, new = _average_walks(before), _average_walks(after)
    walks = {
        name: round(new[name] - old[name], 6)
        for name in old.keys() & new.keys()
        if not about_the_same(old[name], new[name], before.walk_gap, after.walk_gap)
    }
    effects = (
        Effect(name, waiting[name], waiting[name] + fell_back[name], walks.get(name, 0.0))
        for name in campus.type_by_name
    )
    return [effect for effect in effects if any(effect[1:])]


def _average_walks(plan: Plan) -> dict[str, float]:
    walks, permits = defaultdict[str, float](float), permits_of(plan)
    for row in plan.assignments:
        walks[row.permit_type] += row.users * row.walk / permits[row.permit_type]
    return walks
