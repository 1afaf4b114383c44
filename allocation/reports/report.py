"""What every page and file about a run is made from."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from allocation.planning.analysis.in_force import InForce, Renewal
from allocation.planning.analysis.more_spaces import Gain
from allocation.planning.analysis.today import Today
from allocation.planning.inputs.campus import Campus, Person, Section
from allocation.planning.inputs.zones import JointSection, Zones
from allocation.planning.names import natural_key
from allocation.planning.offers.planner import goes_one_by_one
from allocation.planning.plan import Plan, SectionResult
from allocation.planning.suggesting.suggestion import Suggestion
from allocation.reports.totals import LotTotal, totals_of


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
    today: Today | None = None  # None where the permits out were not known
    in_force: InForce | None = None  # when the run was asked for
    renewal: Renewal | None = None
    names_baseline: bool = True  # false for a run stored by 1.1, which goes on saying "today"
    suggestions: Sequence[Suggestion] | None = None  # the best first; None until they are worked out
    map_credit: str = ""  # of the map file that gave the coordinates
    lacks_second_plans: bool = False  # so far: its other ceilings, and the warnings that take another plan

    @property
    def baseline(self) -> Today | None:
        """What the summary compares the plan with."""
        return self.in_force or self.today

    def sections(self) -> Iterator[tuple[Section, SectionResult]]:
        return zip(self.campus.sections, self.plan.sections, strict=True)

    def lots_of_people(self) -> Iterator[tuple[Person, str | None]]:
        lots = [*(section.lot for section in self.campus.sections), None]  # -1 is for those who wait
        return zip(self.campus.people, map(lots.__getitem__, self.plan.placements.section), strict=False)

    @cached_property
    def types_given(self) -> list[str | None]:
        """To each named person; None while they wait."""
        return self.plan.placements.types_given(person.permit_type for person in self.campus.people)

    @property
    def is_by_choice(self) -> bool:
        return bool(self.plan.placements.choice)

    @property
    def is_one_by_one(self) -> bool:
        """Whether permits were given down the queue one at a time. It is known without the people."""
        return self.is_by_choice or goes_one_by_one(self.campus, self.plan.options)

    @cached_property
    def zones(self) -> Zones:
        return Zones(self.campus)

    @cached_property
    def joint_sections(self) -> list[tuple[Section, SectionResult]]:
        """The spaces as permits are sold for them: a zone's sections for the same types as one, named after it.

        The closed sections of a zone are left out, unless all of it is closed.
        """
        zones = self.zones
        closed = {
            index
            for indexes in zones.sections.values()
            if any(self.campus.sections[index].spaces for index in indexes)
            for index in indexes
            if not self.campus.sections[index].spaces
        }
        joint_sections = sorted(zones.joint_sections, key=lambda joint: min(joint.members))
        return [
            (zones.as_sold(joint), self._result(joint))
            for joint in joint_sections
            if joint.members[0] not in closed
        ]

    @property
    def worst_joint_section(self) -> tuple[Section, SectionResult]:
        return max(self.joint_sections, key=lambda pair: pair[1].risk)

    @cached_property
    def place_totals(self) -> list[LotTotal]:
        """What permits are sold for: each zone, then each lot's spaces that are in none."""
        if not self.zones:
            return totals_of(self.campus, self.in_order(self.campus.lot_index), self.sections())
        return totals_of(
            self.campus,
            self.in_order({section.lot for section, _ in self.joint_sections}),
            self.joint_sections,
        )

    def in_order(self, places: Iterable[str]) -> list[str]:
        """Zones first."""
        return sorted(places, key=lambda place: (place in self.campus.lot_index, natural_key(place)))

    def _result(self, joint: JointSection) -> SectionResult:
        results = [self.plan.sections[index] for index in joint.members]
        holders = sum((Counter(result.holders) for result in results), Counter[str]())
        return replace(
            max(results, key=lambda result: result.risk),
            limit=sum(result.limit for result in results),
            holders=dict(holders),
            turned_away=sum(result.turned_away for result in results),
            parked=sum(result.parked for result in results),
            period_cars=tuple(map(sum, zip(*(result.period_cars for result in results), strict=True))),
        )

    @property
    def place_heading(self) -> str:
        return "Zone or lot" if self.zones else "Lot"
