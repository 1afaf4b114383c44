"""What the counts could not show, and what to do about it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from allocation.counts.applying import rate_fall, with_learnt
from allocation.counts.asides import About, Aside, Grave
from allocation.counts.check import FEWEST_WEEKS, Check, Level
from allocation.counts.days import Counted, Reason, span_text
from allocation.counts.hours import means_by
from allocation.counts.learnt import Learnt, LearntPeriod
from allocation.counts.obstacles import Obstacle
from allocation.counts.peaks import PARTS, is_timed, minutes_in
from allocation.counts.places import Place, Places
from allocation.counts.trend import Trend
from allocation.planning.inputs.campus import MAX_PERIODS, MAX_TURNOUT, Campus, Section
from allocation.planning.inputs.periods import days_text, shared_types
from allocation.planning.phrases import counted as number_of
from allocation.planning.phrases import listed

NO_COUNTS = "There are no counts yet. Count the cars at the busiest hour each day for a week, and add them."
NO_SHARED_TYPES = (
    "Counts teach the show-up rates of shared permits, and this campus has none. Add a shared permit type."
)
NO_PERMITS = (
    "No permits are recorded as issued for the lots that were counted, so their cars cannot be turned into rates. "
    "Fill in the permits that were out in each lot (the issued table), or give people their current lots."
)
ONLY_SET_ASIDE = (
    "Only set-aside spaces were counted. To learn rates, count the lots where permit holders park."
)
NO_MIDDAY = Grave(
    "Nothing was counted between 10:00 and 15:00, when most lots are fullest. If yours fill further then, these rates "
    "are too low and a plan made with them will overflow. Count at the busiest hour before you rely on them."
)
IN_ONE_ROUND = "A zone's day is used only if all its lots were counted within three hours of each other."
COUNT_AGAIN = (
    "Counts cannot foresee a change from one year to the next, so count again in the first week of term."
)
TOO_MANY_PERIODS = f"That would make over {MAX_PERIODS} periods. Give your own periods days and times."
ADVICE = {
    Obstacle.NO_PERMITS: "No permits are recorded as issued for {}, so nothing was learnt there. Fill in the "
    "permits that were out when the cars were counted.",
    Obstacle.MORE_CARS: "There were often more cars than permits in {}. Check the permits that were out, and "
    "whether visitors or other lots' holders were counted too. Until then, no rate is learnt from those cars.",
    Obstacle.ALWAYS_FULL: "Counts of {} are nearly always full, which shows only that at least so many came. The "
    "show-up there is set so that a plan expects no fewer, and may be higher still. Count the cars turned away, "
    "or issue fewer permits there and count again.",
    Obstacle.OFF_PEAK: "Counts of {} were taken only at hours when other lots are well short of their fullest, so "
    "they show only that at least so many came. Count there at the busiest hour.",
    Obstacle.VISITORS: "Too many of the cars in {} may be in set-aside spaces, so nothing was learnt there. Count "
    "the set-aside spaces separately too, under their permit type.",
    Obstacle.CORNER: "Nothing was learnt about {}, which has only a few spaces in each lot. Count its permit "
    "types separately, in every lot where they may park.",
    Obstacle.NO_DAYS: "There are no usable days for {}, so nothing was learnt there. Look at the days left out, "
    "and check that the spaces are right.",
    Obstacle.NO_COUNTS: "There are no counts of {}. The rates learnt in other lots will apply there, so count "
    "there too if you can.",
}
ONLY_A_FLOOR = Obstacle.MORE_CARS, Obstacle.ALWAYS_FULL, Obstacle.OFF_PEAK


def permits_not_known(counted: Counted) -> str:
    """Empty where every counted day has its permits."""
    if not (days := counted.without_permits):
        return ""
    return (
        f"The permits out are not known for {number_of(len(days), 'counted day')}, {span_text(days[0], days[-1])}, "
        "so those cars cannot be turned into rates."
    )


def why_so_few_days(campus: Campus, counted: Counted, days: int, fewest: int) -> Iterator[str]:
    yield from _about_permits(counted)
    if (with_permits := days + len(counted.without_permits)) < fewest:
        yield _too_few(campus, counted, with_permits, fewest)


def _about_permits(counted: Counted) -> Iterator[str]:
    if cause := permits_not_known(counted):
        yield f"{cause} Fill in the permits that were out then, under Permits out or in the issued table."


def _too_few(campus: Campus, counted: Counted, days: int, fewest: int) -> str:
    text = f"There are too few counts: {number_of(days, 'usable day')}, and it takes at least {fewest}. "
    reasons = set(counted.reasons.tolist())
    if Reason.OUTSIDE_TERM in reasons:
        text += "Some counts are outside the dates of term, so check those dates. "
    if Reason.IMPOSSIBLE in reasons:
        text += "Some counts are below zero or far over the spaces, so check each lot's spaces. "
    if reasons & {Reason.STUCK, Reason.BY_USER}:
        text += "Some days were left out, as stuck or by choice. "
    if Reason.IN_PART in reasons:
        text += f"{IN_ONE_ROUND} "
    if _share_outside_periods(campus, counted):
        text += "Some counts fall in none of your periods, so check their days and times. "
    return text + "Count at the busiest hour each day for a week; three weeks or more also allow a check."


def counted_in_part(places: Places) -> list[str]:
    zones = defaultdict(list)
    for zone, lots in places.uncounted.items():
        zones[listed(lots, 12)].append(zone)
    return [
        f"Nothing can be learnt about {listed(names)} until you also count all the cars in {lots}. A zone's permits "
        "are valid in all its lots, so count them in one round."
        for lots, names in zones.items()
    ]


def warnings(campus: Campus, counted: Counted, learnt: Learnt) -> Iterator[str | Aside]:
    yield from _about_permits(counted)
    yield from _about_trends(learnt)
    if is_too_hopeful(learnt.check):
        yield Grave(
            "Busy days came more often than these values predict, so real risks may be higher than a plan says. "
            "Leave out days with special events, narrow the dates of term, or plan with a lower ceiling."
        )
    if learnt.swing is not None and learnt.check.weeks < FEWEST_WEEKS:
        yield (
            f"With only {number_of(learnt.days, 'day')} of counts these values are rough, so the swing is set wide "
            f"to be safe. Count for {FEWEST_WEEKS} weeks or more to narrow it and to check the values."
        )
    for obstacle, text in ADVICE.items():
        if lots := _unique(s.place for s in learnt.sections if s.why_not == obstacle and s.section.spaces):
            warning = (Grave if obstacle in ONLY_A_FLOOR else str)(text.format(listed(lots)))
            yield Aside(warning, About.NO_ESTIMATE, lots) if obstacle == Obstacle.CORNER else warning
    yield from counted_in_part(counted.places)
    yield from _about_falls(campus, learnt)
    days = counted.days.series
    in_part = means_by(days, counted.reasons == Reason.IN_PART, len(counted.series)) > 0.25
    if zones := _unique(
        each.lot for each, often in zip(counted.series, in_part, strict=True) if often and each.zones
    ):
        yield f"Many days of {listed(zones)} were left out. {IN_ONE_ROUND}"
    yield from _about_types(campus, learnt)
    yield from _about_periods(campus, counted, learnt)
    yield from _about_sections(campus, counted, learnt)


def _about_trends(learnt: Learnt) -> Iterator[str]:
    yield from map(trend_sentence, (trend for trend in learnt.trends if not trend.lot))
    for word, sign in ("rose", 1), ("fell", -1):
        if lots := [trend.lot for trend in learnt.trends if trend.lot and trend.change * sign > 0]:
            yield (Grave if sign > 0 else str)(
                f"There is a trend in {listed(lots)}: cars {word} there compared with other lots. If something "
                "changed, set the dates of term to the weeks since."
            )


def trend_sentence(trend: Trend) -> str:
    if trend.change > 0:
        return Grave(
            f"There is a rising trend: cars rose by about {trend.change:.0%} from the first count to the last. These "
            "values are an average, so coming weeks may be busier than they say. Set the dates of term to the latest "
            "weeks, or plan with a lower ceiling."
        )
    return (
        f"There is a falling trend: cars fell by about {-trend.change:.0%} from the first count to the last. These "
        "values are an average, so the start of a term may be busier than they say. The opening rush, which is learnt "
        "from the first day of term, allows for that."
    )


def is_too_hopeful(check: Check) -> bool:
    """Whether busy days came far more often than predicted. Lots are busy together, so the margin is wide."""
    return any(
        level.passed >= 5 and level.passed > (1.5 * level.risk + 0.025) * level.days for level in check.levels
    )


def check_sentences(check: Check) -> list[str]:
    if not check.weeks:
        return ["No lot gave values that could be checked."]
    if not check.levels:
        return [f"It takes counts from {FEWEST_WEEKS} weeks or more to check how well these values predict."]
    sentences = [
        f"We learnt from every other week of the {check.weeks}, and tested on the weeks between, both ways round.",
        *map(_level_sentence, check.levels),
    ]
    if unknown := check.levels[0].unknown:
        sentences.append(
            f"Another {number_of(unknown, 'daily peak')} could not be tested at the higher level, since the lot "
            "fills before reaching it."
        )
    return sentences


def _level_sentence(level: Level) -> str:
    name = "a very busy level" if level.risk < 0.1 else "a busy level"
    expected = f"We expected {level.risk * 100:.0f} days in 100 above {name}"
    if level.share is None:
        return f"{expected}, but the lots fill before reaching it."
    return f"{expected}; it happened on {level.share * 100:.0f} ({level.passed:,} of {level.days:,} daily peaks)."


def _about_falls(campus: Campus, learnt: Learnt) -> Iterator[str | Aside]:
    """What lower rates, or a lower swing, do to the places that gave no estimate."""
    after, kept, beyond, following = with_learnt(campus, learnt), [], [], []
    for each, new in zip(learnt.sections, after.sections, strict=True):
        if not new.spaces or each.between:
            continue
        fall = rate_fall(each.section, campus, after)
        if each.is_counted_in_vain and (each.section.turnout or 1) * fall > MAX_TURNOUT:
            beyond.append(each.place)
        elif (each.why_not == Obstacle.NO_COUNTS and fall > 1) or (
            each.is_counted_in_vain and _still_falls(campus, each.section, after, new)
        ):
            following.append(each.place)
        elif each.is_counted_in_vain and (
            fall > 1 or after.swing_in(each.section) < campus.swing_in(each.section)
        ):
            kept.append(each.place)
    if names := _unique(place for place in kept if place not in following):
        yield Aside(
            f"The counts of {listed(names, 12)} gave no estimate, so what fell in other lots does not fall there. Each "
            "such place is taken to stay as busy as it is now.",
            About.NO_ESTIMATE,
        )
    if names := _unique(beyond):
        yield Grave(
            f"The counts of {listed(names, 12)} gave no estimate, and even scaling the rates there to "
            f"{MAX_TURNOUT:.0%} cannot offset their fall in other lots. Count there again before you sell more "
            "permits there."
        )
    if names := _unique(following):
        yield Grave(
            f"The rates fall in {listed(names, 12)} on other lots' counts alone, so a plan may sell more permits "
            "there than fit. Count there first, or scale its rates up with Turnout, in the lot's details."
        )


def _still_falls(before: Campus, old: Section, after: Campus, new: Section) -> bool:
    """Whether a type's rate there falls by over a point, though its turnout offsets what it can."""
    return any(
        max(before.rates_in(old, n)) - max(after.rates_in(new, n)) > 0.01 for n in before.users_of(old)
    )


def _about_types(campus: Campus, learnt: Learnt) -> Iterator[str | Aside]:
    order = list(campus.type_by_name)
    tied = _unique(
        listed(sorted([name, *rate.tied_to], key=order.index), 8)
        for period in learnt.periods
        for name, rate in period.rates.items()
        if any(not campus.type_by_name[other].reserved for other in rate.tied_to)
    )
    for names in tied:
        yield Aside(
            f"The counts cannot tell {names} apart, since they park together in much the same mix, so the ratio "
            "between the rates that you typed is kept. Count each permit type separately to learn their own rates.",
            About.COUNTED_TOGETHER,
        )
    fitted, missing = [period for period in learnt.periods if period.rates], defaultdict(list)
    for each in shared_types(campus):
        missing[tuple(p.period.name for p in fitted if each.name not in p.rates)].append(each.name)
    for periods, types in missing.items():
        if periods:
            when = f" in {listed(periods)}" * (len(periods) < len(fitted))
            yield (
                f"Nothing was learnt about {listed(types)}{when}, so the rates that you typed are kept. Count a lot "
                "where those permits park."
            )


def _about_periods(campus: Campus, counted: Counted, learnt: Learnt) -> Iterator[str]:
    if any(each.rates for each in learnt.periods):
        yield from _periods_not_learnt(learnt)
        yield from _busiest_at_weekends(campus, learnt)
        yield from _hours_not_covered(campus, counted, learnt)


def _periods_not_learnt(learnt: Learnt) -> Iterator[str]:
    kept = [each.period for each in learnt.periods if not each.rates]
    if names := [period.name for period in kept if not is_timed(period)]:
        yield (
            f"No days and times are set for {listed(names)}, so the rates that you typed there are kept, and still "
            "limit a plan. Fill in the days and times to learn them."
        )
    if names := [period.name for period in kept if is_timed(period)]:
        yield f"There are no counts in {listed(names)}, so the rates that you typed there are kept. Count then too."
    if learnt.not_counted:
        yield (
            f"There are no daytime counts on {days_text(learnt.not_counted.days)}, so a period named "
            f"“{learnt.not_counted.name}” keeps the rates that you typed. Count then too, or lower its rates if "
            "you know that it is quieter."
        )


def _busiest_at_weekends(campus: Campus, learnt: Learnt) -> Iterator[str]:
    weekend = [each for each in learnt.periods if set(each.period.days) <= {"Sat", "Sun"}]
    week = [each for each in learnt.periods if each not in weekend]
    if names := [name for name in campus.type_by_name if _highest(weekend, name) > _highest(week, name) > 0]:
        yield (
            f"The highest rate of {listed(names)} is at the weekend. It follows the lots that are busiest then, but "
            "limits every lot. If events or visitors fill them, leave those days out."
        )


def _hours_not_covered(campus: Campus, counted: Counted, learnt: Learnt) -> Iterator[str]:
    starts = {each.period.start for each in learnt.periods}
    parts = {"in the evening": PARTS["evening"][0], "at night": PARTS["night"][0]}
    if not campus.periods and (times := [words for words, start in parts.items() if start not in starts]):
        yield (
            f"Nothing was counted {' or '.join(times)}, which is taken to be no busier than the times that "
            "were. If some permits are busiest then, as residents' are, count then too or add a period for it."
        )
    if _share_outside_periods(campus, counted, only_peaks=True) > 0.25:
        yield Grave(
            "Lots were often at their fullest outside your periods, and those counts were not used. Add a period "
            "for those hours, or delete every period to have them proposed afresh."
        )


def _about_sections(campus: Campus, counted: Counted, learnt: Learnt) -> Iterator[Aside]:
    estimated = {each.section for each in learnt.sections if each.turnout}
    totals = [
        each for each in counted.series if not each.permit_type and estimated.intersection(each.sections)
    ]
    yield from _counted_with_set_aside(campus, totals)
    yield from _zones_added_up(counted.places, totals)
    by_type = {section for each in counted.series if each.permit_type for section in each.sections}
    only_totals = [each for each in totals if by_type.isdisjoint(counted.places.speaks_for(each))]
    yield from _counted_with_reserved(campus, only_totals)
    yield from _sections_counted_together(counted.places, only_totals, estimated)


def _counted_with_set_aside(campus: Campus, totals: list[Place]) -> Iterator[Aside]:
    if mixed := {each.lot: spaces for each in totals if (spaces := each.set_aside_spaces(campus))}:
        yield Aside(
            f"The counts of {listed(list(mixed))} include {number_of(sum(mixed.values()), 'set-aside space')}. Cars "
            "in those were taken for permit holders', so the values there err on the high side. Count the set-aside "
            "spaces separately too, under their permit type, and their cars will be taken off.",
            About.COUNTED_TOGETHER,
            list(mixed),
        )


def _zones_added_up(places: Places, totals: list[Place]) -> Iterator[Aside]:
    for each in totals:
        if len(each.zones) > 1:
            links = [lot for lot in each.lots if len(places.layout.links[lot]) > 1]
            yield Aside(
                f"{listed(each.zones)} share {listed(links)}, so their cars were added up. They are taken to be "
                "equally busy, and if one of them filled unnoticed the rates are too low. Where they are for different "
                f"permit types, count {listed(links)} type by type to tell them apart.",
                About.COUNTED_TOGETHER,
                links,
                may_hide_risk=True,
            )


def _counted_with_reserved(campus: Campus, totals: list[Place]) -> Iterator[Aside]:
    if lots := _unique(
        each.lot
        for each in totals
        if any(s.spaces and campus.is_reserved(s) and not campus.is_set_aside(s) for s in each.sections)
    ):
        yield Aside(
            f"The counts of {listed(lots)} include reserved spaces. Unless other lots show otherwise, their holders "
            "are taken to come as often as the rest. If they come less often, the shared spaces there will overflow "
            "more than a plan says. Count each permit type separately to be surer.",
            About.COUNTED_TOGETHER,
            lots,
            may_hide_risk=True,
        )


def _sections_counted_together(
    places: Places, totals: list[Place], estimated: set[Section]
) -> Iterator[Aside]:
    if lots := [
        each.lot
        for each in totals
        if len(each.zones) < 2
        and places.layout.count_joint_sections(estimated.intersection(places.speaks_for(each))) > 1
    ]:
        yield Aside(
            f"The spaces for different permit types in {listed(lots)} were counted together, so they are taken to be "
            "equally busy, and some may have filled unnoticed. Count each permit type separately to be surer.",
            About.COUNTED_TOGETHER,
            lots,
            may_hide_risk=True,
        )


def _share_outside_periods(campus: Campus, counted: Counted, only_peaks: bool = False) -> float:
    hours, timed = counted.telling_hours, list(filter(is_timed, campus.periods))
    if not timed or not len(hours):
        return 0.0
    inside = np.any([minutes_in(period) for period in timed], axis=0)[hours.minute_of_week]
    if not only_peaks:
        return float(1 - inside.mean())
    most = np.zeros((len(counted.series), 2))
    np.maximum.at(most, (hours.series, inside.astype(int)), hours.cars)
    return float((most[:, 0] > 1.1 * most[:, 1]).mean())


def _highest(periods: Iterable[LearntPeriod], name: str) -> float:
    return max((each.rates[name].value for each in periods if name in each.rates), default=0)


def _unique(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))
