"""Why a person did not get a better choice, or the type that they asked for."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby

from allocation.planning.inputs.campus import ANY_LOT, Person
from allocation.planning.names import name_key
from allocation.planning.offers.wishes import Wish, Wishes
from allocation.planning.phrases import listed
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.sections.outcomes import Outcome


class Refusals:
    def __init__(self, report: Report) -> None:
        self.report, self.campus, self.wishes = report, report.campus, Wishes(report.zones)
        self.last: dict[tuple[str, int], int] = {}  # by type and section, the last place newly given a permit
        self.used = {index for index, result in enumerate(report.plan.sections) if result.permits}
        if report.is_by_choice or report.plan.fell_back:
            self._find_last()
        self._full, self._barred = cache(self._why_full), cache(self._why_barred)

    def sentences(self, row: Outcome) -> Iterator[str]:
        person, options = row.person, self.report.plan.options
        is_choosy = self.report.is_by_choice and person.choices
        if row.is_fallback:
            yield f"They asked for {person.permit_type}, and get {row.permit_type} instead."
        if options.rehouse or options.method != "ceiling" or not (is_choosy or row.is_fallback):
            return
        found = self.wishes.refused(person, row.permit_type, row.section, options)
        refused = {number: tuple(each) for number, each in groupby(found, lambda wish: wish.choice)}
        if not is_choosy:
            if why := self._full(tuple(found)):
                yield f"{why[0].upper()}{why[1:]}."
            return
        is_pinned = row.lot and not row.choice and self.report.zones.keeps_pin(row.as_given, row.section)
        for number, choice in enumerate(() if is_pinned else person.choices[: row.choice], 1):
            label = f"{'Any other lot' if choice == ANY_LOT else choice} ({formats.ordinal(number)} choice)"
            if number in refused:
                yield f"{label}: {self._full(refused[number])}."
            elif number != row.choice or row.is_fallback:
                types = (
                    person.permit_type,
                    *self.campus.fallbacks[person.permit_type] * (number != row.choice),
                )
                yield f"{label} {self._barred(choice, types)}."

    def _find_last(self) -> None:
        report, placements = self.report, self.report.plan.placements

        def stays(person: Person, given: str, section: int) -> bool:
            is_kept = report.plan.options.keep_current and given == person.held_type
            return is_kept and section in report.zones.home_of(person)

        rows = zip(
            self.campus.people, report.types_given, placements.section, placements.queue_place, strict=False
        )
        for person, given, section, place in rows:
            if given and not stays(person, given, section):
                self.last[given, section] = max(self.last.get((given, section), 0), place)

    def _why_full(self, wishes: tuple[Wish, ...]) -> str:
        parts = []
        for name, sections, *_ in wishes:
            if last := max(self.last.get((name, index), 0) for index in sections):
                parts.append(f"the last {name} permit went to number {last:,}")
            elif any(name in self.report.plan.sections[index].holders for index in sections):
                parts.append(f"current holders keep all the {name} permits")
            elif self.used.isdisjoint(sections):
                parts.append(f"the limit allows no {name} permit")
            else:
                parts.append(f"other permit types fill the spaces open to {name}")
        return listed(parts, len(parts))

    def _why_barred(self, choice: str, types: tuple[str, ...]) -> str:
        """For a choice that gave them no option of these types."""
        campus, sections = self.campus, list(self.campus.sections)
        if choice in campus.lot_index:
            sections = [section for section in sections if section.lot == choice]
        elif choice != ANY_LOT:
            zone = self.wishes.zone_by_key.get(name_key(choice), "")
            sections = [sections[index] for index in self.report.zones.sections.get(zone, ())]
        if not (opened := [section for section in sections if section.spaces]):
            return "is closed"
        if any(name in campus.users_of(section) for section in opened for name in types):
            return "is forbidden for their building, or beyond their longest walk"
        return f"has no {' or '.join(types)} spaces"
