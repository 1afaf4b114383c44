"""Writes the people and the counts of the Prairie example, from its other tables.

.venv/bin/python -m scripts.invent_prairie
"""

import csv
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np

from allocation.planning.inputs.campus import DAYS, Campus, Period, Person, Section
from allocation.planning.inputs.zones import Zones
from allocation.tables.load import read_campus

FOLDER = Path(__file__).parents[1] / "allocation" / "example" / "prairie"
# What the office sold, by type and then zone or lot. The rest of each type are waiting.
SOLD = {
    "Staff": {"Zone A": 670, "Central Garage": 370, "Zone C": 170},
    "Hybrid": {"Zone A": 110, "Central Garage": 70, "Zone C": 140},
    "EV": {"Zone EV": 38, "Zone C": 13},
    "Commuter": {"Zone C": 1810, "Central Garage": 440, "Stadium Remote": 60},
    "Resident": {"Zone R": 770, "Stadium Remote": 45},
    "Economy": {"Stadium Remote": 270},
    "Evening": {"Zone A": 210, "Central Garage": 120},
    "Motorcycle": {"Zone M": 66},
}
PINS = {
    ("Public Safety", "Staff"): ("Central Garage", "On call at night"),
    ("Health Center", "Reserved"): ("A2 Library", "Carries clinic supplies"),
}
# Where the two largest groups may ask to park. A minority of commuters would rather wait than ride the shuttle.
CHOICES = {"Staff": ("Zone A", "Central Garage", "Zone C"), "Commuter": ("Zone C", "Central Garage")}
REMOTE, ACCEPT_REMOTE, LIST_NONE = "Stadium Remote", 0.6, 0.15
FIRST_DAY, WEEKS, FALL_BREAK = date(2025, 9, 8), 6, (date(2025, 10, 13),)
ROUNDS = {9: 0.8, 11: 1.0, 14: 0.93, 19: 1.0, 22: 1.0}  # by starting hour, the share of the period's peak
MINUTES_A_LOT = 6
# What the counts will show: more come to Zone C than the typed rates say, and fewer to the shuttle lot.
TURNOUTS = {"Zone C": 1.12, "Stadium Remote": 0.85}
RESERVED_COME, VISITORS_COME = 0.9, 0.6  # as a share of the staff's rate
COUNTED_APART = ("Visitor", "Metered", "Motorcycle")

Holders = dict[Section, Counter[str]]  # by pool


def invent_people(campus: Campus, random: np.random.Generator) -> tuple[list[Person], Holders]:
    groups = [(b.name, name) for b in campus.buildings for name, n in b.headcounts.items() for _ in range(n)]
    zones, people, pins = Zones(campus), [], dict(PINS)
    holders: Holders = {pool.section: Counter() for pool in zones.pools}
    left = {name: Counter(places) for name, places in SOLD.items()}
    for section in (s for s in campus.sections if campus.is_reserved(s) and not campus.is_set_aside(s)):
        left.setdefault(section.permit_types[0], Counter())[section.lot] = round(0.9 * (section.spaces or 0))
    for rank, index in enumerate(random.permutation(len(groups)), 1):
        building, name = groups[index]
        lot, (pinned, reason) = None, pins.pop((building, name), (None, ""))
        choices = [
            at
            for at, section in enumerate(campus.sections)
            if name in campus.users_of(section) and left[name][zones.place(at)]
        ]
        if choices:
            # People ask for what was near when they first came, so only some are well placed.
            walks = np.array([campus.walk(building, campus.sections[at].lot) for at in choices])
            walks = walks * random.lognormal(0, 0.5, len(choices))
            lot = pinned or campus.sections[choices[walks.argmin()]].lot
            at = min(
                (at for at in choices if campus.sections[at].lot == lot),
                key=lambda at: campus.sections[at].permit_types == ("Commuter",),
            )
            left[name][zones.place(at)] -= 1
            holders[zones.joint_of[at].section][name] += 1
        people.append(Person(f"P{index + 1:04}", building, name, "", "", rank, lot, pinned, reason))
    return sorted(people), holders


def invent_choices(campus: Campus, people: list[Person], random: np.random.Generator) -> Iterator[Person]:
    """Most put the nearest first, and holders list what they hold. Some list none, as all other types do."""
    zones = Zones(campus)
    for person in people:
        if random.random() < LIST_NONE:
            yield person
            continue
        lots = {
            place: zones.lots(place) if place in zones.sections else [place]
            for place in CHOICES.get(person.permit_type, ())
        }
        walks = {
            place: min(campus.walk(person.building, lot) for lot in own) * random.lognormal(0, 0.3)
            for place, own in lots.items()
        }
        rides = person.permit_type == "Commuter" and (
            random.random() < ACCEPT_REMOTE or person.current_lot == REMOTE
        )
        yield person._replace(choices=(*sorted(walks, key=walks.__getitem__), *[REMOTE] * rides))


def invent_counts(campus: Campus, holders: Holders, random: np.random.Generator) -> Iterator[list[object]]:
    for day in (FIRST_DAY + timedelta(number) for number in range(7 * WEEKS)):
        luck = random.normal()
        for period in (each for each in campus.periods if DAYS[day.weekday()] in each.days):
            assert period.start is not None and period.end is not None
            peak = dict(_came(campus, holders, period, luck, 0.35 if day in FALL_BREAK else 1, random))
            for hour, share in ROUNDS.items():
                if (60 * hour - period.start) % 1440 < (period.end - period.start) % 1440:
                    yield from _round(
                        campus, peak, share, datetime(day.year, day.month, day.day, hour), random
                    )


def _came(
    campus: Campus, holders: Holders, period: Period, luck: float, level: float, random: np.random.Generator
) -> Iterator[tuple[Section, int]]:
    staff = period.rates["Staff"]
    for pool, held in holders.items():
        swing = campus.swing if pool.swing is None else pool.swing
        today = level * TURNOUTS.get(pool.lot, 1) * (1 + swing * (0.85 * luck + 0.5 * random.normal()))
        if campus.is_set_aside(pool):
            yield pool, random.binomial(pool.spaces or 0, min(VISITORS_COME * today * staff / 0.72, 1))
        else:
            rates = [min(period.rates.get(name, RESERVED_COME * staff) * today, 1) for name in held]
            yield pool, int(random.binomial(list(held.values()), rates).sum()) if held else 0


def _round(
    campus: Campus, peak: dict[Section, int], share: float, start: datetime, random: np.random.Generator
) -> Iterator[list[object]]:
    """A zone's lots nearest the middle of campus fill first, all but a few spaces."""
    cars, walks = Counter[tuple[str, str]](), campus.walks.mean(axis=0)
    for pool in Zones(campus).pools:
        stays = 1 if pool.section.permit_types == ("Resident",) else share
        left = min(round(peak[pool.section] * stays), pool.section.spaces or 0)
        sections = sorted(
            (campus.sections[at] for at in pool.members), key=lambda s: walks[campus.lot_index[s.lot]]
        )
        for done, section in enumerate(sections, 1):
            beyond = sum(each.spaces or 0 for each in sections[done:])
            here = max(min(left, (section.spaces or 0) - int(random.integers(3))), left - beyond)
            left -= here
            cars[section.lot, ""] += here
            if section.permit_types[0] in COUNTED_APART:
                cars[section.lot, section.permit_types[0]] += here
    for (lot, name), count in sorted(cars.items()):
        if name or lot != "Visitor Center":
            when = start + timedelta(minutes=MINUTES_A_LOT * campus.lot_index[lot])
            yield [lot, f"{when:%Y-%m-%d %H:%M}", count, name]


def write(name: str, header: str, rows: Iterable[Iterable[object]]) -> None:
    with (FOLDER / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(), *rows])


def main() -> None:
    (FOLDER / "people.csv").unlink(missing_ok=True)
    campus, random = read_campus(FOLDER).campus, np.random.default_rng(2025)
    people, holders = invent_people(campus, random)
    header = "id building permit_type rank current_lot pinned_lot pin_reason"
    people = list(invent_choices(campus, people, np.random.default_rng(2026)))
    rows = ([*(getattr(p, name) for name in header.split()), ";".join(p.choices)] for p in people)
    write("people", f"{header} choices", rows)
    write("counts", "lot time cars permit_type", invent_counts(campus, holders, random))


if __name__ == "__main__":
    main()
