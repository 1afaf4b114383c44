"""Counts from a campus whose true values are known, drawn from the definitions alone.

Each day draws one standard normal Z. A holder then comes with the chance rate × turnout × (1 + swing·Z), held within 0
and 1, and parks if their section has room.
"""

import csv
import io
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta

import numpy as np

from allocation.counts.readings import Issued, Series
from allocation.planning.inputs.campus import DAYS, Building, Campus, Lot, Period, PermitType, Section

MONDAY = date(2025, 9, 1)
WEEKDAY = Period("Weekday", {"Staff": 0.72, "Student": 0.5}, DAYS[:5], 7 * 60, 17 * 60)
EVENING = Period("Evening", {"Staff": 0.12, "Student": 0.3}, DAYS[:4], 17 * 60, 22 * 60)


@dataclass(frozen=True)
class World:
    truth: Campus
    issued: list[Issued]
    holidays: frozenset[int] = frozenset()  # days from the start
    stuck: dict[str, range] = field(default_factory=dict)  # by lot
    by_type: frozenset[str] = frozenset()  # lots that are counted type by type
    reserved_rate: float = 0.65
    growth: float = 0.0  # from the first day to the last
    shared_luck: float = 1.0  # the share of a day's variance that all lots have in common
    rush: float = 0.0  # in the first four weeks

    def as_typed(self, show_up=0.6, keep_periods=True):
        """What an office that has not counted yet would have."""
        types = (t if t.reserved else replace(t, show_up=show_up) for t in self.truth.permit_types)
        return replace(
            self.truth,
            permit_types=tuple(types),
            sections=tuple(replace(s, turnout=None, swing=None) for s in self.truth.sections),
            periods=tuple(replace(p, rates={}) for p in self.truth.periods if keep_periods),
            swing=0.0,
        )

    def counts(self, weeks, seed, start=MONDAY, every=60):
        """A reading every so many minutes, through each period."""
        random, readings = np.random.default_rng(seed), {}
        for number in range(weeks * 7):
            day = start + timedelta(number)
            luck, own = random.normal(), random.normal(size=len(self.truth.lots))
            lucks = luck * self.shared_luck**0.5 + own * (1 - self.shared_luck) ** 0.5
            level = 0.2 if number in self.holidays else 1 + self.growth * (number / (weeks * 7 - 1) - 0.5)
            level *= 1 + self.rush * (number < 28)
            for period in (p for p in self.truth.periods if DAYS[day.weekday()] in p.days):
                offsets = np.arange(0, (period.end - period.start) % 1440, every)
                minutes = (day - date(1970, 1, 1)).days * 1440 + period.start + offsets
                shape = np.minimum(1, 0.3 + 2.2 * np.minimum(offsets, offsets[::-1]) / offsets[-1])
                for lot, z in zip(self.truth.lots, lucks, strict=True):
                    parked = self._parked(random, lot.name, day, period, level, z)
                    if lot.name not in self.by_type:
                        parked = {"": sum(parked.values())}
                    for name, peak in parked.items():
                        is_stuck = number in self.stuck.get(lot.name, ())
                        cars = np.full(len(shape), 77.0) if is_stuck else np.rint(peak * shape)
                        readings.setdefault((lot.name, name), []).append((minutes, cars))
        return [self._series(*key, parts) for key, parts in readings.items()]

    def _parked(self, random, lot, day, period, level, z):
        begun = [record for record in self.issued if (record.since or date.min) <= day]
        permits, parked = (begun or self.issued[:1])[-1].permits, {}
        for section in (s for s in self.truth.sections if s.lot == lot):
            swing = self.truth.swing if section.swing is None else section.swing
            came = []
            for name in section.permit_types:
                rate = min(period.rates.get(name, self.reserved_rate) * (section.turnout or 1), 1)
                chance = min(max(rate * level * (1 + swing * z), 0), 1)
                came.append(random.binomial(permits.get((lot, name), 0), chance))
            if sum(came) > section.spaces:
                came = random.multivariate_hypergeometric(came, section.spaces)
            parked |= dict(zip(section.permit_types, came, strict=True))
        return parked

    def _series(self, lot, name, parts):
        spaces = sum(s.spaces for s in self.truth.sections if s.lot == lot and name in ("", *s.permit_types))
        return series(lot, *map(np.concatenate, zip(*parts, strict=True)), spaces, name)


def series(lot, minutes, cars, spaces, permit_type=""):
    minutes, first = np.unique(np.asarray(minutes, dtype=np.int64), return_index=True)
    cars, spaces = (np.broadcast_to(each, len(cars))[first].astype(float) for each in (cars, spaces))
    return Series(lot, permit_type, minutes, cars, spaces, np.zeros(len(minutes), dtype=bool))


def world(lots, periods=(WEEKDAY, EVENING), swing=0.1, turnouts=None, **quirks):
    """`lots` gives each its spaces and its permits by type. A type named Reserved gets a section of its own."""
    names = list(dict.fromkeys(name for _, permits in lots.values() for name in permits))
    types = tuple(
        PermitType(name, True)
        if name == "Reserved"
        else PermitType(name, show_up=max(p.rates[name] for p in periods))
        for name in names
    )
    sections = []
    for lot, (spaces, permits) in lots.items():
        if shared := tuple(name for name in permits if name != "Reserved"):
            sections.append(Section(lot, shared, spaces, turnout=(turnouts or {}).get(lot)))
        if "Reserved" in permits:
            sections.append(Section(lot, ("Reserved",), permits["Reserved"]))
    out = {(lot, name): count for lot, (_, permits) in lots.items() for name, count in permits.items()}
    wanting = {name: sum(count for key, count in out.items() if key[1] == name) for name in names}
    truth = Campus(
        "Simulated",
        permit_types=types,
        lots=tuple(map(Lot, lots)),
        sections=tuple(sections),
        buildings=(Building("Main Hall", wanting),),
        distances=100.0 * np.arange(1, len(lots) + 1)[None, :],
        swing=swing,
        periods=tuple(replace(p, rates={n: r for n, r in p.rates.items() if n in names}) for p in periods),
    )
    return World(truth, [Issued(None, out)], **quirks)


def awkward_world(**changes):
    """Mixed lots, one that is full on about a third of its days, two holidays and a stuck sensor."""
    lots = {
        "North": (400, {"Staff": 400}),
        "South": (420, {"Student": 600}),
        "East": (380, {"Staff": 300, "Student": 150}),
        "West": (360, {"Staff": 100, "Student": 400}),
        "Library": (226, {"Staff": 300}),
        "Stadium": (500, {"Staff": 200, "Student": 450}),
    }
    return world(lots, **{"holidays": frozenset({7, 31}), "stuck": {"East": range(15, 19)}} | changes)


def with_odd_day(day, factor):
    """A lot for each type, and one weekday whose rates are so many times the others'."""
    usual = replace(WEEKDAY, days=tuple(each for each in WEEKDAY.days if each != day))
    odd = replace(WEEKDAY, name=day, days=(day,), rates={n: r * factor for n, r in WEEKDAY.rates.items()})
    return world({"North": (400, {"Staff": 400}), "South": (600, {"Student": 600})}, periods=[usual, odd])


def counts_csv(all_series):
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["lot", "time", "cars"])
    for each in all_series:
        times = (datetime(1970, 1, 1) + timedelta(minutes=minute) for minute in each.minutes.tolist())
        writer.writerows(
            (each.lot, f"{t:%Y-%m-%d %H:%M}", int(n)) for t, n in zip(times, each.cars, strict=True)
        )
    return text.getvalue().encode()


def issued_csv(campus, issued):
    text, names = io.StringIO(), list(campus.type_by_name)
    rows = ([lot.name, *(issued.permits.get((lot.name, name), 0) for name in names)] for lot in campus.lots)
    csv.writer(text).writerows([["lot", *names], *rows])
    return text.getvalue().encode()
