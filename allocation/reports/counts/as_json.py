"""What was learnt, for scripts. Keys may be added, never renamed or removed."""

from typing import Any

from allocation.counts.advice import check_sentences
from allocation.counts.days import REASONS, LeftOut, day_text
from allocation.counts.learnt import Learnt, LearntPeriod, LearntSection
from allocation.counts.readings import FIRST_REAL_DATE
from allocation.planning.inputs.campus import Campus, Period
from allocation.planning.inputs.periods import shared_types, time_text


def learnt_json(after: Campus, learnt: Learnt) -> dict[str, Any]:
    """`after` is the campus with the learnt values."""
    periods = {period.name: period for period in after.periods}
    return {
        "swing": learnt.swing,
        "measured_swing": learnt.measured_swing,
        "days": learnt.days,
        "periods": [_period(after, periods[each.period.name]) | _evidence(each) for each in learnt.periods],
        "not_counted": learnt.not_counted and _period(after, periods[learnt.not_counted.name]),
        "sections": list(map(_section, learnt.sections)),
        "left_out": list(map(_left_out, learnt.left_out)),
        "check": {
            "weeks": learnt.check.weeks,
            "levels": [level._asdict() | {"share": level.share} for level in learnt.check.levels],
            "summary": " ".join(check_sentences(learnt.check)),
        },
        "trends": [{"lot": trend.lot or None, "change": round(trend.change, 3)} for trend in learnt.trends],
        "warnings": list(learnt.warnings),
    } | ({"rush": learnt.rush.value} if learnt.rush else {})


def _period(campus: Campus, period: Period) -> dict[str, Any]:
    return {
        "period": period.name,
        "days": list(period.days),
        "from": time_text(period.start) or None,
        "to": time_text(period.end) or None,
        "show_up": {each.name: period.rates.get(each.name) for each in shared_types(campus)},
    }


def _evidence(period: LearntPeriod) -> dict[str, Any]:
    return {
        "learnt": {
            name: {"days": rate.days, "sure": rate.sureness, "tied_to": list(rate.tied_to)}
            for name, rate in period.rates.items()
        }
    }


def _section(learnt: LearntSection) -> dict[str, Any]:
    return {
        "lot": learnt.section.lot,
        "permit_types": list(learnt.section.permit_types),
        "turnout": learnt.turnout,
        "swing": learnt.swing,
        "days": learnt.days,
        "full_days": learnt.full_days,
        "sure": learnt.sureness or None,
        "turnout_at_least": learnt.floor,
        "why_not": learnt.why_not or None,
        "permit_zone": learnt.zone or None,
    }


def _left_out(each: LeftOut) -> dict[str, Any]:
    return {
        "date": each.day.isoformat() if each.day >= FIRST_REAL_DATE else None,
        "day": day_text(each.day),
        "lot": each.lot or None,
        "cause": each.reason.name.lower(),
        "reason": REASONS[each.reason],
    }
