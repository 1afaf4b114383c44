"""The counts since a plan came into force, against what that plan predicted."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc, ndtr

from allocation.counts.cells import expected_cars
from allocation.counts.days import QUIET, Counted
from allocation.counts.evidence import Evidence, gather
from allocation.counts.hours import FULL, means_by
from allocation.counts.peaks import WHOLE_DAY, is_timed
from allocation.counts.places import Place
from allocation.counts.readings import day_number
from allocation.planning.inputs.campus import DAYS, USUAL_SWING, Campus, Floats
from allocation.planning.plan import Plan

BUSIER, OFTEN_FULL, QUIETER = DRIFTED = (
    "Busier than planned",
    "Full more often than planned",
    "Quieter than planned",
)
AS_PLANNED, TOO_SOON = "As planned", "Too few days"
FEWEST_DAYS = 5
WORTH_SAYING = 0.05  # of the cars
STANDARD_ERRORS = 3  # so that among 150 lots hardly one is flagged by chance


class Drift(NamedTuple):
    lot: str  # or a zone
    permit_type: str  # empty where all the lot's cars were counted
    days: int
    predicted: float  # the average peak that a count could show, so never over the spaces
    counted: float
    predicted_full_days: float
    full_days: int
    verdict: str

    @property
    def has_drifted(self) -> bool:
        return self.verdict in DRIFTED


def drift(
    planned: Campus,
    plan: Plan,
    counted: Counted,
    since: date,
    lots_now: Mapping[str, str] | None = None,
    types_now: Mapping[str, str] | None = None,
) -> list[Drift]:
    """Lots that have drifted come first, the busier before the quieter.

    `planned` is the campus as the plan saw it, and the mappings give its names as they are now, if those have changed.
    """
    timed = [index for index, period in enumerate(planned.periods) if is_timed(period)]
    weekdays = [replace(WHOLE_DAY, days=(day,)) for day in DAYS]
    evidence = gather(counted, [planned.periods[index] for index in timed] or weekdays)
    evidence = evidence.only(evidence.is_main & (evidence.day >= day_number(since)))
    found = []
    for index in np.unique(evidence.series):
        series, own = counted.series[index], evidence.only(evidence.series == index)
        if prediction := _prediction(planned, plan, series, lots_now or {}, types_now or {}):
            mean, deviation = prediction
            if not timed:
                # Without times to go by, a plan speaks only of its busiest period, and so of the busy weekdays.
                usual = means_by(own.period, own.cars)[own.period]
                own = own.only(usual >= QUIET * usual.max())
            period = np.array(timed)[own.period] if timed else np.full(len(own), mean.argmax())
            visitors = series.set_aside_spaces(counted.places.layout.campus)
            found.append(_compared(series, own, mean[period], deviation[period], visitors))
    order = [*DRIFTED, AS_PLANNED, TOO_SOON]
    return sorted(found, key=lambda each: (order.index(each.verdict), -abs(each.counted - each.predicted)))


def _prediction(
    campus: Campus, plan: Plan, series: Place, lots_now: Mapping[str, str], types_now: Mapping[str, str]
) -> tuple[Floats, Floats] | None:
    """The mean and standard deviation of its cars in each period; None if the plan gave it no shared permits."""
    rates: list[Sequence[float]] = []
    holders, swings, tally = [], [], Counter[bool]()
    for section, result in zip(campus.sections, plan.sections, strict=True):
        for name, count in result.holders.items():
            if count and series.holds(lots_now.get(section.lot, section.lot), types_now.get(name, name)):
                tally[campus.is_reserved(section)] += count
                if not campus.is_reserved(section):
                    holders.append(count)
                    rates.append(campus.rates_in(section, name))
                    swings.append(campus.swing_in(section))
    if not holders:
        return None
    by_period = np.array(rates).T
    # As in learning, reserved holders are taken to come as often as the rest.
    scaled = np.tile(holders, (len(by_period), 1)) * tally.total() / tally[False]
    swing = np.full(len(by_period), np.average(swings, weights=holders))
    model = expected_cars(scaled, by_period, swing)
    return model.mean, model.deviation(swing)


def _compared(series: Place, evidence: Evidence, mean: Floats, deviation: Floats, visitors: int) -> Drift:
    """As many as `visitors` of the cars may be in set-aside spaces, of which a plan says nothing."""
    days, full_days = len(evidence), int(evidence.full.sum())
    room = (evidence.spaces - mean) / deviation
    turned_away = deviation * (np.exp(-(room**2) / 2) / np.sqrt(2 * np.pi) - room * ndtr(-room))
    predicted = float((mean - turned_away).mean())
    seen = float(np.minimum(evidence.cars, evidence.spaces).mean())
    chance_full = float(ndtr((mean + visitors - FULL * evidence.spaces) / deviation).mean())
    # A plan without a swing promises days more alike than any are.
    error = np.sqrt((np.maximum(deviation, USUAL_SWING * mean) ** 2).mean() / days)
    margin = max(WORTH_SAYING * predicted, STANDARD_ERRORS * error)
    # A full lot caps the average, so being full too often is a sign of its own.
    too_often = full_days >= 3 and bdtrc(full_days - 1, days, chance_full) < ndtr(-STANDARD_ERRORS)
    if days < FEWEST_DAYS:
        verdict = TOO_SOON
    elif seen > predicted + visitors + margin:
        verdict = BUSIER
    elif too_often and not series.permit_type:  # a type may be crowded out by others
        verdict = OFTEN_FULL
    else:
        verdict = QUIETER if seen < predicted - margin else AS_PLANNED
    return Drift(
        series.lot, series.permit_type, days, predicted, seen, chance_full * days, full_days, verdict
    )
