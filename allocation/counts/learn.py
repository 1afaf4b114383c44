"""Estimates a campus's show-up rates, turnouts and swing from its counts."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from allocation.counts import advice
from allocation.counts.asides import Aside
from allocation.counts.check import Check, check
from allocation.counts.days import Counted, DayChoices, screen
from allocation.counts.evidence import Evidence, areas_of, gather
from allocation.counts.fit import Fit, Setting
from allocation.counts.hours import FULL
from allocation.counts.learnt import Learnt, LearntPeriod, LearntSection, Rate, all_rough, sureness
from allocation.counts.obstacles import Obstacle, floor, obstacles
from allocation.counts.off_peak import missed_peaks, misses_midday
from allocation.counts.peaks import PARTS, is_timed, periods_to_fit
from allocation.counts.places import Places, spaces_of
from allocation.counts.readings import FIRST_REAL_DATE, Issued, Series, date_of
from allocation.counts.seen import Averages, counted_rates
from allocation.counts.trend import Rush, opening_rush, trends
from allocation.counts.weekdays import fit_alike_together, parts_of_the_day
from allocation.planning.inputs.campus import (
    DAYS,
    MAX_PERIODS,
    MIN_SHOW_UP,
    Campus,
    Flags,
    Floats,
    Period,
    Section,
)
from allocation.planning.inputs.periods import shared_types
from allocation.planning.names import name_key
from allocation.planning.plan import PlanningError

FEWEST_DAYS = 3


def learn(
    campus: Campus,
    series: Sequence[Series],
    issued: Sequence[Issued],
    choices: DayChoices | None = None,
    term_starts: date | None = None,
) -> Learnt:
    """Raises PlanningError, saying what to do, where there is nothing to learn from.

    `term_starts` adds the opening rush, and changes no other value.
    """
    counted = _screened(campus, series, issued, choices or DayChoices())
    periods = periods_to_fit(campus)
    setting = _setting(campus, counted, periods)
    everything = gather(counted, periods)
    evidence = everything.only(counted.permits.total(everything) > 0)
    if (days := _days(evidence.only(evidence.is_main))) < FEWEST_DAYS:
        in_part = advice.counted_in_part(counted.places)
        raise PlanningError(*advice.why_so_few_days(campus, counted, days, FEWEST_DAYS), *in_part)

    places = counted.series
    set_aside = np.array([place.set_aside_spaces(campus) for place in places], dtype=float)
    off_peak = missed_peaks(counted.telling_hours, len(places))
    blocked = obstacles(everything, counted.permits, setting.areas, off_peak, set_aside)
    usable = evidence.only(np.array([not each for each in blocked])[setting.areas.of_series[evidence.series]])
    fitted = fit_alike_together(usable, setting) if len(usable) else None
    rates = [_rates(campus, fitted, setting, index) if fitted else {} for index in range(len(periods))]
    learnt_periods, not_counted = _periods(campus, periods, rates)
    estimated = _estimated_areas(campus, setting, blocked)
    with_room = _with_room(counted.places, everything, setting, off_peak)
    learnt = Learnt(
        swing=_typical(fitted.swing[estimated]) if fitted else None,
        measured_swing=_typical(fitted.measured_swing[estimated]) if fitted else None,
        days=days,
        periods=learnt_periods,
        not_counted=not_counted,
        sections=_sections(counted.places, evidence, fitted, setting, blocked, with_room),
        left_out=counted.left_out,
        check=check(fitted.evidence, setting) if fitted else Check(0),
        trends=trends(fitted, places) if fitted else [],
        alike=_alike(periods, fitted) if fitted else (),
        rush=(opening_rush(fitted, term_starts) if fitted else Rush(term_starts)) if term_starts else None,
        last_day=last if (last := date_of(evidence.day.max())) >= FIRST_REAL_DATE else None,
    )
    learnt = _with_advice(campus, counted, learnt)
    if fitted and misses_midday(counted.telling_hours, len(places)):
        return replace(all_rough(learnt), warnings=(advice.NO_MIDDAY, *learnt.warnings))
    return learnt


def _screened(
    campus: Campus, series: Sequence[Series], issued: Sequence[Issued], choices: DayChoices
) -> Counted:
    """The counts day by day. Refuses unless they cover shared permits that are known to be out."""
    if not (series := [each for each in series if len(each.minutes) and each.lot in campus.lot_index]):
        raise PlanningError(advice.NO_COUNTS)
    if not shared_types(campus):
        raise PlanningError(advice.NO_SHARED_TYPES)
    counted = screen(campus, series, issued, choices)
    in_part = advice.counted_in_part(counted.places)
    if not any(place.keys for place in counted.series):
        raise PlanningError(*in_part or [advice.ONLY_SET_ASIDE])
    if not counted.permits.holders.any():
        raise PlanningError(advice.NO_PERMITS, *in_part)
    return counted


def _estimated_areas(campus: Campus, setting: Setting, blocked: Sequence[Obstacle | None]) -> list[int]:
    """The areas that have shared spaces and usable counts. The campus's swing is the median of theirs."""
    return [
        area
        for area, sections in enumerate(setting.areas.sections)
        if not blocked[area] and not all(map(campus.is_reserved, sections))
    ]


def _with_room(places: Places, evidence: Evidence, setting: Setting, off_peak: Flags) -> list[bool]:
    """By area, whether its shared spaces had room at every peak, even if all the cars counted were in them."""
    is_reserved = places.layout.campus.is_reserved
    shared = np.array([spaces_of(s for s in each.sections if not is_reserved(s)) for each in places.all])
    may_be_full = (
        evidence.full | off_peak[evidence.series] | (evidence.cars >= FULL * shared[evidence.series])
    )
    area = setting.areas.of_series[evidence.series]
    return [
        _days(evidence.only(area == index)) >= FEWEST_DAYS and not may_be_full[area == index].any()
        for index in range(len(setting.areas))
    ]


def _with_advice(campus: Campus, counted: Counted, learnt: Learnt) -> Learnt:
    found = list(advice.warnings(campus, counted, learnt))
    return replace(
        learnt,
        warnings=tuple(each.text if isinstance(each, Aside) else each for each in found),
        asides=tuple(each for each in found if isinstance(each, Aside) and learnt.swing is not None),
    )


def _setting(campus: Campus, counted: Counted, periods: Sequence[Period]) -> Setting:
    reserved = np.array([each.reserved for each in campus.permit_types])
    typed = np.array([[p.rates.get(t.name, t.show_up or 1.0) for t in campus.permit_types] for p in periods])
    # A plan holds a space for every reserved permit, but those holders stay away too. To suppose that they all came
    # would leave too few of a lot's cars to its shared permits.
    typed[:, reserved] = _like_their_neighbours(counted, typed, reserved)
    areas, shared = areas_of(counted.places), np.ones(len(counted.series))
    for index, each in enumerate(counted.series):
        if not each.permit_type and (spaces := spaces_of(each.sections)):
            shared[index] = spaces_of(s for s in each.sections if not campus.is_reserved(s)) / spaces
    return Setting(counted.permits, areas, typed, reserved, shared, parts_of_the_day(periods))


def _like_their_neighbours(counted: Counted, typed: Floats, reserved: Flags) -> Floats:
    """Starting rates for reserved types (periods × types), from the shared type with the highest rate in their lots.

    Taking the highest rate on the whole campus would give a dean a resident's overnight rate.
    """
    holders, shared = counted.permits.holders.mean(axis=0), typed[:, ~reserved]
    is_beside = holders[:, ~reserved] > 0
    keenest = np.where(is_beside, shared.max(axis=0), -1).argmax(axis=1)
    weights = holders[:, reserved] * is_beside.any(axis=1, keepdims=True)
    total = weights.sum(axis=0)
    return np.where(
        total > 0, shared[:, keenest] @ weights / total.clip(1e-9), shared.max(axis=1, keepdims=True)
    )


def _days(evidence: Evidence) -> int:
    return len(np.unique(evidence.day))


def _typical(swings: Floats) -> float | None:
    return round(float(np.median(swings)), 3) if len(swings) else None


def _rates(campus: Campus, fitted: Fit, setting: Setting, period: int) -> dict[str, Rate]:
    evidence, rates = fitted.evidence.only(fitted.evidence.period == fitted.merged[period]), {}
    has_holders = (setting.permits.holders > 0)[evidence.record, evidence.series]
    is_alone, groups = has_holders.sum(axis=1) == 1, fitted.groups[period]
    gaps = abs(fitted.rates[period] - counted_rates(fitted, setting, period))
    for column, each in enumerate(campus.permit_types):
        if each.reserved or groups[column] < 0:
            continue
        rows = has_holders[:, column]
        days = _days(evidence.only(rows))
        full_days = days - _days(evidence.only(rows & ~evidence.full))
        tied = zip(campus.permit_types, groups == groups[column], strict=True)
        rates[each.name] = Rate(
            max(
                round(float(fitted.rates[period, column]), 3),
                MIN_SHOW_UP * bool(setting.typed[period, column]),
            ),
            days,
            sureness(days, full_days, is_indirect=not is_alone[rows].any(), gap=gaps[column]),
            tuple(other.name for other, is_tied in tied if is_tied and other is not each),
        )
    return rates


def _alike(periods: Sequence[Period], fitted: Fit) -> tuple[tuple[Period, ...], ...]:
    day_groups = (np.flatnonzero(fitted.merged == first).tolist() for first in np.unique(fitted.merged))
    return tuple(tuple(periods[index] for index in merged) for merged in day_groups if len(merged) > 1)


def _periods(
    campus: Campus, fitted: Sequence[Period], rates: Sequence[dict[str, Rate]]
) -> tuple[tuple[LearntPeriod, ...], Period | None]:
    """Every period that the campus will have, and the one that stands for its uncounted weekdays."""
    found = {name_key(p.name): LearntPeriod(p, each) for p, each in zip(fitted, rates, strict=True) if each}
    own = {name_key(period.name): LearntPeriod(period, {}) for period in campus.periods}
    periods = tuple((own | found).values())
    if len(periods) > MAX_PERIODS:
        raise PlanningError(advice.TOO_MANY_PERIODS)
    if campus.periods or not periods:
        return periods, None
    start, end = PARTS["day"]
    by_day = {each.period.days[0] for each in periods if is_timed(each.period) and each.period.start == start}
    missing = tuple(day for day in DAYS[:5] if day not in by_day)
    return periods, Period("Weekdays not counted", days=missing, start=start, end=end) if missing else None


def _sections(
    places: Places,
    evidence: Evidence,
    fitted: Fit | None,
    setting: Setting,
    blocked: Sequence[Obstacle | None],
    with_room: Sequence[bool],
) -> tuple[LearntSection, ...]:
    campus, layout, areas = places.layout.campus, places.layout, setting.areas
    rates = np.where(np.isnan(fitted.rates), setting.typed, fitted.rates) if fitted else setting.typed
    main, found = evidence.only(evidence.is_main), {}
    merged = replace(evidence, period=fitted.merged[evidence.period]) if fitted else evidence
    for area, sections in enumerate(areas.sections):
        own, obstacle = main.only(areas.of_series[main.series] == area), blocked[area]
        days, full_days = _days(own), _days(own.only(own.full))
        averages = Averages(merged.only(areas.of_series[merged.series] == area), setting, rates)
        seen, has_room = averages.busiest(area, list(campus.type_by_name)), with_room[area]
        set_aside = spaces_of(filter(campus.is_set_aside, sections))
        for section in sections:
            learnt = LearntSection(
                section, days, full_days, why_not=obstacle or "", seen=seen, has_room=has_room
            )
            if obstacle in advice.ONLY_A_FLOOR:
                learnt = replace(learnt, floor=floor(own, setting.permits, rates))
            elif obstacle == Obstacle.VISITORS and has_room:
                learnt = replace(learnt, between=averages.turnouts_allowed(set_aside))
            elif fitted and not obstacle:
                turnout = float(fitted.turnout[area])
                turnout = averages.held_to_the_counts(turnout) if has_room else turnout
                is_indirect = layout.count_joint_sections(sections) > 1
                learnt = replace(
                    learnt,
                    turnout=round(turnout, 3),
                    swing=round(float(fitted.swing[area]), 3),
                    sureness=sureness(days, full_days, is_indirect, averages.gap(turnout)),
                )
            found[section] = learnt

    counted_lots = {lot for place in places.all for lot in place.lots}

    def about(section: Section) -> LearntSection:
        if campus.is_reserved(section):
            why_not = Obstacle.SET_ASIDE if campus.is_set_aside(section) else Obstacle.RESERVED
            return LearntSection(section, why_not=why_not)
        zone = layout.zone_of[section]
        is_corner = zone in layout.corners and not counted_lots.isdisjoint(layout.spread[zone])
        why_not = Obstacle.CORNER if is_corner else Obstacle.NO_COUNTS
        why_not = Obstacle.IN_PART if zone in places.uncounted else why_not
        return found.get(section, LearntSection(section, why_not=why_not))

    return tuple(replace(about(section), zone=layout.zone_of[section]) for section in campus.sections)
