"""The campus as it is today, with the permits that are out now, to set beside a plan."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

from allocation.planning.admitting.risk import week_loads
from allocation.planning.analysis.revenue import prices_of, revenue_of
from allocation.planning.analysis.spreading import Batch, spread
from allocation.planning.inputs.campus import Campus, Section
from allocation.planning.inputs.zones import Zones
from allocation.planning.plan import Plan

Permits = Mapping[tuple[str, str], int]  # by lot and permit type


@dataclass(frozen=True)
class SectionToday:
    """In a zone, the risk, the spaces and the cars turned away are those of its joint section."""

    lot: str
    permit_types: tuple[str, ...]
    zone: str
    holders: Mapping[str, int]
    risk: float
    spaces: int
    turned_away: float


class Stray(NamedTuple):
    """Permits for a lot that has no spaces for their type."""

    lot: str
    permit_type: str
    permits: int


@dataclass(frozen=True)
class Today:
    sections: tuple[SectionToday, ...]
    strays: tuple[Stray, ...]
    wanted: Mapping[str, int]  # by permit type; somebody who holds a fallback counts for that
    prices: Mapping[str, float]  # of the types that have one; a what-if may change them
    turned_away: float
    total_walk: float | None  # None unless people's current lots are known
    walkers: int  # the holders whose walks those are
    is_split_assumed: bool  # whether some lot's permits had to be spread over its sections

    @property
    def out(self) -> Counter[str]:
        """Permits by type."""
        out: Counter[str] = Counter()
        for section in self.sections:
            out.update(section.holders)
        for stray in self.strays:
            out[stray.permit_type] += stray.permits
        return out

    @property
    def waiting(self) -> int:
        return (Counter(self.wanted) - self.out).total()

    @property
    def revenue(self) -> float | None:
        return revenue_of(self.prices, dict.fromkeys(self.prices, 0) | self.out)

    @property
    def worst_risk(self) -> float:
        return max((section.risk for section in self.sections), default=0.0)

    @property
    def average_walk(self) -> float | None:
        return None if self.total_walk is None else self.total_walk / self.walkers


def held_by_people(campus: Campus) -> Permits:
    permits = map(attrgetter("current_lot", "current_type", "permit_type"), campus.people)
    held = Counter[tuple[str, str]]()
    for (lot, given, asked), count in Counter(permits).items():
        if lot:
            held[lot, given or asked] += count
    return held


def today_of(
    campus: Campus, permits: Permits, planned: Campus | None = None, plan: Plan | None = None
) -> Today | None:
    """`campus` is as it was before any what-if. None with no permits out.

    `plan` is the one that issued the permits, for the campus `planned`. It must not be the plan that today is set
    against, or today would change with that plan's options.
    """
    if not (permits := {key: count for key, count in sorted(permits.items()) if count}):
        return None
    zones = Zones(campus)
    as_planned = _as_planned(campus, permits, planned, plan) if planned and plan else {}
    holders = [Counter(as_planned.get(section, {})) for section in campus.sections]
    settled = {(section.lot, name) for section in as_planned for name in campus.users_of(section)}
    batches, strays = [], []
    for (lot, name, zone), count in _by_zone(campus, permits).items():
        if (lot, name) in settled:
            continue
        if home := sorted(zones.home(name, lot, zone), key=lambda index: campus.sections[index].label):
            # A permit is valid in all its zone: in the lot's own sections, and in joint sections with none there.
            own = [index for index in home if campus.sections[index].lot == lot]
            others = {
                zones.joint_of[index].members[0]
                for index in home
                if not set(own) & set(zones.joint_of[index].members)
            }
            batches.append(Batch(name, count, [*own, *(i for i in home if i in others)] if own else home))
        else:
            strays.append(Stray(lot, name, count))
    holders = spread(zones, holders, batches)

    weeks = week_loads(campus, [(joint.section, joint.holders(holders)) for joint in zones.joint_sections])
    loads = {
        i: week.load for joint, week in zip(zones.joint_sections, weeks, strict=True) for i in joint.members
    }
    return Today(
        tuple(
            SectionToday(
                section.lot,
                section.permit_types,
                zones.of_section[i],
                dict(holders[i]),
                loads[i].risk,
                zones.joint_of[i].section.spaces or 0,
                loads[i].turned_away,
            )
            for i, section in enumerate(campus.sections)
        ),
        tuple(strays),
        _wanted(campus, permits),
        prices_of(campus),
        math.fsum(week.load.turned_away for week in weeks),
        *_walks(campus),
        is_split_assumed=any(len({zones.joint_of[i] for i in batch.sections}) > 1 for batch in batches),
    )


def _wanted(campus: Campus, permits: Permits) -> dict[str, int]:
    """Permits out beyond a type's own applicants are taken to be held by those who missed a dearer type."""
    wanted, out = Counter[str](), Counter[str]()
    for (_, name), count in campus.demand.items():
        wanted[name] += count
    for (_, name), count in permits.items():
        out[name] += count
    for name, chain in sorted(campus.fallbacks.items(), key=lambda pair: (len(pair[1]), pair[0])):
        for fallback in chain:
            if (fell_back := min(wanted[name] - out[name], out[fallback] - wanted[fallback])) > 0:
                wanted.update({name: -fell_back, fallback: fell_back})
    return dict(wanted)


def _by_zone(campus: Campus, permits: Permits) -> dict[tuple[str, str, str], int]:
    """By lot, type and `current_zone`, which is known where the permits out are just those that people hold."""
    if held_by_people(campus) != Counter(permits):
        return {(*key, ""): count for key, count in permits.items()}
    held = Counter((p.current_lot, p.held_type, p.current_zone) for p in campus.people if p.current_lot)
    return dict(sorted(held.items()))


def _as_planned(
    campus: Campus, permits: Permits, planned: Campus, plan: Plan
) -> dict[Section, Mapping[str, int]]:
    """The plan's own split of a lot's shared, or reserved, permits, while those and their spaces are unchanged."""

    def layout(of: Campus, section: Section) -> tuple[object, ...]:
        return section.key, section.spaces, frozenset(of.users_of(section))

    sections: dict[tuple[str, bool], dict[object, Section]] = defaultdict(dict)
    for section in campus.sections:
        sections[section.lot, campus.is_reserved(section)][layout(campus, section)] = section
    out: dict[tuple[str, bool], Counter[str]] = defaultdict(Counter)
    for (lot, name), count in permits.items():
        out[lot, name not in campus.type_by_name or campus.type_by_name[name].reserved][name] = count
    splits: dict[tuple[str, bool], dict[object, Mapping[str, int]]] = defaultdict(dict)
    for section, result in zip(planned.sections, plan.sections, strict=True):
        splits[section.lot, planned.is_reserved(section)][layout(planned, section)] = result.holders
    return {
        sections[key][each]: holders
        for key, split in splits.items()
        if split.keys() == sections[key].keys()
        and sum(map(Counter, split.values()), Counter[str]()) == out[key]
        for each, holders in split.items()
    }


def _walks(campus: Campus) -> tuple[float | None, int]:
    """A holder whose pair is forbidden, or has no distance, is left out."""
    pairs = Counter((person.building, person.current_lot) for person in campus.people if person.current_lot)
    known = [(walk, count) for pair, count in pairs.items() if math.isfinite(walk := campus.walk(*pair))]
    walkers = sum(count for _, count in known)
    return math.fsum(walk * count for walk, count in known) if walkers and campus.has_walks else None, walkers
