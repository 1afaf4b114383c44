"""Writing what was learnt into a campus, as ordinary inputs."""

import math
from dataclasses import replace
from statistics import median

from allocation.counts.learnt import Learnt, LearntPeriod, LearntSection
from allocation.counts.obstacles import Obstacle
from allocation.planning.inputs.campus import MAX_TURNOUT, MIN_TURNOUT, Campus, Period, Section
from allocation.planning.inputs.periods import in_step, shared_types


def with_learnt(campus: Campus, learnt: Learnt) -> Campus:
    """Whatever has no evidence keeps the value that it has."""
    periods = [_period(campus, each) for each in learnt.periods]
    if learnt.not_counted:
        periods.append(_period(campus, LearntPeriod(learnt.not_counted, {})))
    swing = campus.swing if learnt.swing is None else learnt.swing
    rush = campus.rush if not learnt.rush or learnt.rush.value is None else learnt.rush.value
    after = in_step(replace(campus, periods=tuple(periods), swing=swing, rush=rush))
    found = {each.section.key: each for each in learnt.sections}
    sections = (_section(section, found.get(section.key), campus, after) for section in campus.sections)
    return replace(after, sections=tuple(sections))


def _period(campus: Campus, learnt: LearntPeriod) -> Period:
    # An empty cell means the show-up rate, and would follow it down to what was counted at other times.
    kept = {each.name: each.show_up for each in shared_types(campus) if each.show_up is not None}
    rates = kept | dict(learnt.period.rates) | {name: rate.value for name, rate in learnt.rates.items()}
    guessed = {each.name for each in campus.permit_types if each.is_guess} - learnt.period.rates.keys()
    guesses = tuple(sorted({*learnt.period.guesses, *guessed} - learnt.rates.keys()))
    return replace(learnt.period, rates=rates, guesses=guesses)


def _section(section: Section, learnt: LearntSection | None, before: Campus, after: Campus) -> Section:
    if learnt and learnt.turnout is not None:
        return replace(section, turnout=learnt.turnout, swing=learnt.swing)
    if not learnt or not learnt.is_counted_in_vain:
        return section
    # Other lots' counts must not make it look safer than its own show it to be, nor riskier if its own show room.
    may_rise = not learnt.has_room or learnt.floor is not None
    old, new = before.swing_in(section), after.swing_in(section)
    if (new < old and not learnt.between) or (new > old and not may_rise):
        section = replace(section, swing=old)
    now, kept = section.turnout or 1, _offsetting_turnout(section, learnt, before, after)
    if learnt.between:
        least, most = learnt.between
        kept = median([now, kept, min(max(kept, least), most)])
    turnout = min(max(learnt.floor or 0, kept, now if may_rise else MIN_TURNOUT), MAX_TURNOUT)
    return section if turnout == now else replace(section, turnout=turnout)


def _offsetting_turnout(section: Section, learnt: LearntSection, before: Campus, after: Campus) -> float:
    """Undoes the change in the rates, for the type there whose rate fell least.

    One turnout serves every type, so to undo more would raise that type's rate. Only a full lot gives reason to.
    """
    falls, now = _rate_falls(section, before, after), section.turnout or 1
    fall = max(falls) if learnt.why_not == Obstacle.ALWAYS_FULL else min(falls)
    return now if fall == 1 else math.ceil(round(now * fall * 1e6, 3)) / 1e6


def rate_fall(section: Section, before: Campus, after: Campus) -> float:
    """The old show-up rate over the new, for the type there whose rate fell most."""
    return max(_rate_falls(section, before, after))


def _rate_falls(section: Section, before: Campus, after: Campus) -> list[float]:
    users = before.users_of(section)
    show_ups = ((before.type_by_name[n].show_up, after.type_by_name[n].show_up) for n in users)
    return [old / new for old, new in show_ups if old and new] or [1]
