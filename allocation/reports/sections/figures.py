"""The paper's Figures 1 to 3: the plan beside the comparison without the reserved rule."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from allocation.planning.names import natural_key
from allocation.planning.plan import Assignment
from allocation.reports.report import Report
from allocation.reports.table import WHOLE, Column, Table

LotAndType = tuple[str, str]


class Matrix(NamedTuple):
    """People from some buildings (rows) in each lot, by type (columns)."""

    lots: list[tuple[str, int]]  # with how many columns each spans
    types: list[str]
    rows: list[tuple[str, list[int], int]]  # building, cells, total
    totals: list[int]  # over all buildings, not only those shown
    total: int


class PolicyRow(NamedTuple):
    lot: str
    permit_type: str
    spaces: int
    with_rule: int
    without_rule: int
    excess: int  # permits beyond what the sections that accept this type may issue

    @property
    def breach(self) -> str:
        if not self.excess:
            return ""
        return f"▲ {self.excess:,} over the limit" if self.spaces else "▲ no spaces for this type"


def has_reserved_permits(report: Report) -> bool:
    return any(each.reserved and not each.set_aside for each in report.campus.permit_types)


def matrix(assignments: Sequence[Assignment], buildings: Sequence[str], by_type: bool = True) -> Matrix:
    """Only the columns that these buildings use, which keeps 150 lots readable."""
    shown = set(buildings)
    if not by_type:
        assignments = [row._replace(permit_type="") for row in assignments]
    cells: Counter[tuple[str, str, str]] = Counter()
    for row in assignments:
        if row.building in shown:
            cells[row.building, row.lot, row.permit_type] += row.users
    columns = _in_order({key[1:] for key in cells})
    totals = _users_by_lot_and_type(assignments)
    rows = [(name, [cells.get((name, *column), 0) for column in columns]) for name in buildings]
    return Matrix(
        lots=list(Counter(lot for lot, _ in columns).items()),
        types=[permit_type for _, permit_type in columns] if by_type else [],
        rows=[(name, counts, sum(counts)) for name, counts in rows],
        totals=[totals[column] for column in columns],
        total=totals.total(),
    )


def policy_rows(report: Report) -> list[PolicyRow]:
    """A section that accepts several types counts in full for each of them."""
    spaces: Counter[LotAndType] = Counter()
    limits: Counter[LotAndType] = Counter()
    for section, result in report.sections():
        for name in report.campus.users_of(section):
            spaces[section.lot, name] += section.spaces or 0
            limits[section.lot, name] += result.limit
    planned = _users_by_lot_and_type(report.plan.assignments)
    compared = _users_by_lot_and_type(report.plan.without_reserved)
    return [
        PolicyRow(*key, spaces[key], planned[key], compared[key], max(compared[key] - limits[key], 0))
        for key in _in_order({*spaces, *compared})
    ]


def policy_table(rows: Sequence[PolicyRow]) -> Table:
    return Table(
        "Comparison",
        [
            Column("Lot"),
            Column("Permit type"),
            Column("Spaces", WHOLE),
            Column("With the rule", WHOLE),
            Column("Without the rule", WHOLE),
            Column("Breach without the rule"),
        ],
        [[*row[:5], row.breach] for row in rows],
    )


def _users_by_lot_and_type(assignments: Sequence[Assignment]) -> Counter[LotAndType]:
    users: Counter[LotAndType] = Counter()
    for row in assignments:
        users[row.lot, row.permit_type] += row.users
    return users


def _in_order(keys: set[LotAndType]) -> list[LotAndType]:
    return sorted(keys, key=lambda key: (natural_key(key[0]), natural_key(key[1])))
