"""What every page and file about a run is made from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from allocation.planning.campus import Campus, Person, Section
from allocation.planning.more_spaces import Gain
from allocation.planning.plan import Plan, SectionResult


@dataclass(frozen=True)
class Report:
    campus: Campus
    plan: Plan
    title: str = ""
    author: str = ""
    created_at: datetime | None = None
    what_if: Sequence[str] = ()
    gains: Sequence[Gain] | None = None
    is_from_first_release: bool = False  # such a run says what it said then

    def sections(self) -> Iterator[tuple[Section, SectionResult]]:
        return zip(self.campus.sections, self.plan.sections, strict=True)

    def lots_of_people(self) -> Iterator[tuple[Person, str | None]]:
        lots = [*(section.lot for section in self.campus.sections), None]  # -1 is for those who wait
        return zip(self.campus.people, map(lots.__getitem__, self.plan.placements.section), strict=False)
