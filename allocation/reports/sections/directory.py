"""Who parks where as a list, by building or by lot, which reads at any size."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from allocation.planning.names import natural_key
from allocation.planning.plan import Assignment
from allocation.reports.report import Report
from allocation.reports.sections import shuttles


class Link(NamedTuple):
    """The people between one building and one lot."""

    name: str
    people: int
    trip: str
    by_type: list[tuple[str, int]]


class Entry(NamedTuple):
    name: str
    people: int
    waiting: int
    average_walk: float | None
    links: list[Link]  # the most people first


class Directory:
    def __init__(self, report: Report, types: Collection[str], *, by_lot: bool) -> None:
        self.report, self.by_lot = report, by_lot
        self.rows: dict[str, list[Assignment]] = defaultdict(list)
        self.waiting: Counter[str] = Counter()
        for row in report.plan.assignments:
            if row.permit_type in types:
                self.rows[row.lot if by_lot else row.building].append(row)
        for group in () if by_lot else report.plan.waitlist:
            if group.permit_type in types:
                self.waiting[group.building] += group.users

    def names(self, search: str = "") -> list[str]:
        found = (name for name in {*self.rows, *self.waiting} if search.casefold() in name.casefold())
        return sorted(found, key=natural_key)

    def entry(self, name: str) -> Entry:
        rows = self.rows.get(name, [])
        others: dict[str, list[Assignment]] = defaultdict(list)
        for row in rows:
            others[row.building if self.by_lot else row.lot].append(row)
        links = [self._link(other, own) for other, own in others.items()]
        people = sum(link.people for link in links)
        walk = sum(row.users * row.walk for row in rows) / people if people else None
        links.sort(key=lambda link: (-link.people, natural_key(link.name)))
        return Entry(name, people, self.waiting[name], walk, links)

    def _link(self, name: str, rows: Sequence[Assignment]) -> Link:
        users: Counter[str] = Counter()
        for row in rows:
            users[row.permit_type] += row.users
        trip = shuttles.trip(self.report.campus, rows[0].building, rows[0].lot)
        return Link(name, users.total(), trip, users.most_common())
