"""Accessible spaces: who walks too far, and whether each lot has enough. It is advice, and changes no plan."""

from bisect import bisect_left
from collections import Counter
from typing import NamedTuple

from allocation.planning.inputs.campus import METRES_PER_UNIT, Campus, Section
from allocation.planning.names import natural_key
from allocation.planning.plan import Assignment, Plan, Waiting

LONG_WALK_METRES = 200
# Table 208.2 of the ADA standards: the most spaces that a lot may have with 0, 1, 2 ... accessible ones.
_MOST_SPACES = (0, 25, 50, 75, 100, 150, 200, 300, 400, 500)


class LotCheck(NamedTuple):
    lot: str
    spaces: int
    accessible: int
    required: int

    @property
    def short(self) -> int:
        return max(self.required - self.accessible, 0)


def required_spaces(total: int) -> int:
    if total <= _MOST_SPACES[-1]:
        return bisect_left(_MOST_SPACES, total)
    if total <= 1000:
        return -(-total // 50)
    return 20 + -(-(total - 1000) // 100)


def check_lots(campus: Campus) -> list[LotCheck]:
    """Each lot that has spaces, by all of them, set aside or not."""
    spaces: Counter[str] = Counter()
    accessible: Counter[str] = Counter()
    for section in campus.sections:
        spaces[section.lot] += section.spaces or 0
        accessible[section.lot] += (section.spaces or 0) * _is_accessible(campus, section)
    return [
        LotCheck(lot, spaces[lot], accessible[lot], required_spaces(spaces[lot]))
        for lot in sorted(+spaces, key=natural_key)
    ]


def is_too_far(campus: Campus, building: str, permit_type: str, lot: str) -> bool:
    return (
        campus.type_by_name[permit_type].accessible
        and campus.walk(building, lot) * METRES_PER_UNIT[campus.unit] > LONG_WALK_METRES
    )


def long_walks(campus: Campus, plan: Plan) -> list[Assignment]:
    """Of holders of accessible types, the longest first."""
    return sorted(
        (row for row in plan.assignments if is_too_far(campus, *row[:3])), key=lambda row: -row.walk
    )


def left_waiting(campus: Campus, plan: Plan) -> list[Waiting]:
    return [group for group in plan.waitlist if campus.type_by_name[group.permit_type].accessible]


def in_ordinary_spaces(campus: Campus, plan: Plan) -> int:
    """Holders of accessible types whose section is not kept for such types."""
    return sum(
        row.users
        for row in plan.assignments
        if campus.type_by_name[row.permit_type].accessible
        and row.section is not None
        and not _is_accessible(campus, campus.sections[row.section])
    )


def _is_accessible(campus: Campus, section: Section) -> bool:
    return all(campus.type_by_name[name].accessible for name in section.permit_types)
