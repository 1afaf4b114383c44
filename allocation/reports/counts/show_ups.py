"""For each lot, the show-up that a plan will use (rate × turnout) beside the one that was counted."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from allocation.counts.learnt import Learnt, LearntSection
from allocation.planning.inputs.campus import Campus, Section
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import natural_key
from allocation.reports.bars import Bar, Bars, Part
from allocation.reports.table import WHOLE, Cell, Column, Kind, Table

SHARE = Kind("{:.1%}".format, "0.0%")
PLACES_CHARTED = 16


class Spaces(NamedTuple):
    """Sections that were counted as one, with a campus's values for them."""

    campus: Campus
    sections: list[Section]

    def rates(self, permit_type: str) -> tuple[float, ...]:
        """By period, in the section that names the type, or else in one that it may also use."""
        users_of = self.campus.users_of
        home = max(self.sections, key=lambda s: (permit_type in s.permit_types, permit_type in users_of(s)))
        return self.campus.rates_in(home, permit_type)

    def show_up(self, permits: Mapping[str, float]) -> float:
        """In the busiest period. Where the permits out are not known, that of the type that comes most."""
        if not permits:
            types = self.campus.type_by_name
            names = {n for s in self.sections for n in self.campus.users_of(s) if not types[n].reserved}
            own = names.intersection(n for s in self.sections for n in s.permit_types)
            return max(max(self.rates(name)) for name in own or names)
        return float(np.average(list(map(self.rates, permits)), axis=0, weights=list(permits.values())).max())


class CountedPlace(NamedTuple):
    name: str
    learnt: LearntSection  # of one of its sections
    now: Spaces
    proposed: Spaces

    @property
    def permits(self) -> dict[str, float]:
        return dict(self.learnt.seen.permits) if self.learnt.seen else {}


def places(before: Campus, after: Campus, learnt: Learnt) -> list[CountedPlace]:
    groups = defaultdict(list)
    for old, new in zip(Zones(before).joint_sections, Zones(after).joint_sections, strict=True):
        if new.section.spaces and not before.is_reserved(new.section):
            own = learnt.sections[old.members[0]]
            groups[own.seen or old.members].append((own, old.section, new.section))
    in_lot = Counter(new.lot for group in groups.values() for _, _, new in group)
    found = []
    for group in groups.values():
        own_learnt, olds, news = zip(*group, strict=True)
        here = Counter(new.lot for new in news)
        names = dict.fromkeys(new.lot if here[new.lot] == in_lot[new.lot] else new.label for new in news)
        now, proposed = Spaces(before, list(olds)), Spaces(after, list(news))
        found.append(CountedPlace(" + ".join(names), own_learnt[0], now, proposed))
    return sorted(found, key=lambda place: natural_key(place.name))


def of_type(places: Sequence[CountedPlace], name: str) -> tuple[float, float] | None:
    """Its highest rate now and as proposed, averaged over its permits in the places that gave an estimate."""
    if not (own := [each for each in places if each.learnt.turnout and name in each.permits]):
        return None
    rates = [(max(each.now.rates(name)), max(each.proposed.rates(name))) for each in own]
    now, proposed = np.average(rates, axis=0, weights=[each.permits[name] for each in own]).tolist()
    return now, proposed


def table(places: Sequence[CountedPlace], heading: str) -> Table:
    shares = "Counted", "Plan will use", "Now", "Turnout", "Swing"
    columns = [Column(heading), *(Column(label, SHARE) for label in shares)]
    columns += [Column("Days", WHOLE), Column("Days full", WHOLE), Column("How sure")]
    return Table(f"Show-up in each {heading.lower()}", columns, list(map(_row, places)))


def bars(places: Sequence[CountedPlace], heading: str) -> Bars:
    """Of many places, those where the learnt values are furthest from the counts."""
    found = [
        (place, Bar([seen.show_up, place.proposed.show_up(place.permits)], place.now.show_up(place.permits)))
        for place in places
        if (seen := place.learnt.seen)
    ]
    note = ""
    if len(found) > PLACES_CHARTED:
        note = f"The {PLACES_CHARTED} of {len(found):,} that differ most."
        found = sorted(found, key=lambda each: -abs(each[1].lengths[0] - each[1].lengths[1]))[:PLACES_CHARTED]
    columns = [Column(heading), Column("Counted", SHARE), Column("Predicted", SHARE)]
    return Bars(
        Table("Show-up, counted against predicted", columns, [_row(place)[:3] for place, _ in found]),
        [Part("Counted", "main"), Part("Predicted", "light")],
        [bar for _, bar in found],
        mark_label="Now",
        is_grouped=True,
        note=note,
    )


def _row(place: CountedPlace) -> list[Cell]:
    learnt, (after, sections) = place.learnt, place.proposed
    counted: Cell = None
    if seen := learnt.seen:
        counted = "over " * seen.was_full + SHARE.display(seen.show_up)
    return [
        place.name,
        counted,
        place.proposed.show_up(place.permits),
        place.now.show_up(place.permits),
        _span(section.turnout or 1.0 for section in sections),
        _span(map(after.swing_in, sections)),
        learnt.days,
        learnt.full_days,
        learnt.sureness or "▲ " * (learnt.floor is not None) + learnt.why_not,
    ]


def _span(values: Iterable[float]) -> str:
    in_order = sorted(values)
    return "–".join(dict.fromkeys(map(SHARE.display, (in_order[0], in_order[-1]))))
