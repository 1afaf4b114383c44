"""The figures and short tables against today that release 1.1's Summary and PDF showed, before `reports.brief`."""

from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

MOST_SHOWN = 6


class Figure(NamedTuple):
    label: str
    today: str
    planned: str
    level: str = ""  # of the plan's risk
    note: str = ""


def _size(self: Any) -> int:
    befores = self.today, self.in_force or self.today
    return (
        max((each - self.planned).total() + (self.planned - each).total() for each in befores) + self.excess
    )


def _today(module: ModuleType) -> None:
    counted = import_module("allocation.planning.phrases").counted

    def figures(self: Any) -> list[Figure]:
        table = self.table()
        labels = [column.label for column in table.columns]
        notes = [where_worst(self) if label == module.WORST_RISK else "" for label in labels]
        found = map(Figure, labels, *map(table.display, table.rows), table.levels(table.rows[1]), notes)
        return list(found)[1:]

    def where_worst(self: Any) -> str:
        notes = []
        if self.today.worst_risk >= module.LEAST_NAMED:
            worst = self._worst_today[0]
            when = module.permit_types.short_name(self.in_force) if self.in_force else "Today"
            notes.append(f"{when}: {self._label(worst)}, {counted(worst.spaces, 'space')}.")
        if self.report.plan.worst_risk >= module.LEAST_NAMED:
            section = self.report.worst_joint_section[0]
            notes.append(f"Plan: {section.label}, {counted(section.spaces or 0, 'space')}.")
        return "\n".join(notes)

    def largest(self: Any, most: int = MOST_SHOWN) -> Any:
        """The places that change most or run the worst risks. Without totals, unless that is all of them."""
        places = leading(self, most)
        is_nearly_all = len(self.changes()) <= max(most, len(places)) + 2
        return self.places() if is_nearly_all else self._some("The largest changes", places)

    def others(self: Any, most: int = MOST_SHOWN) -> Any:
        """Whatever `largest` leaves out."""
        rest = set() if largest(self, most).totals else self.changes().keys() - leading(self, most)
        return self._some(f"{self.table().title}, elsewhere", rest)

    def leading(self: Any, most: int) -> set[str]:
        changes = self.changes()
        by_size = sorted(changes, key=lambda place: -changes[place].size)
        places = {place for place in by_size[:most] if changes[place].size}
        risky = (each for each in self._worst_today if each.risk >= module.LEAST_NAMED)
        places |= {self._place(each.zone, each.lot) for each in risky}
        if self.report.plan.worst_risk >= module.LEAST_NAMED:
            places.add(self.report.worst_joint_section[0].lot)
        return places & changes.keys()

    vars(module).update(Figure=Figure, MOST_SHOWN=MOST_SHOWN)
    module.PlaceChange.size = property(_size)
    for method in figures, largest, others:
        setattr(module.AgainstToday, method.__name__, method)


ADAPTERS = {"reports.sections.today": _today}
