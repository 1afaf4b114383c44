"""The first four weeks of term, which are busier than the rates say by the campus's rush."""

from dataclasses import replace

from allocation.planning.inputs.campus import Campus
from allocation.planning.plan import Options


def in_opening_weeks(campus: Campus) -> Campus:
    """Every shared rate is multiplied by 1 + rush, up to 1."""

    def busier(rate: float) -> float:
        return min(rate * (1 + campus.rush), 1.0)

    types = (replace(each, show_up=each.show_up and busier(each.show_up)) for each in campus.permit_types)
    periods = (
        replace(p, rates={name: busier(rate) for name, rate in p.rates.items()}) for p in campus.periods
    )
    return replace(campus, permit_types=tuple(types), periods=tuple(periods), rush=0.0)


def holds_in_opening_weeks(campus: Campus, options: Options) -> bool:
    return options.opening_weeks and options.method == "ceiling" and campus.rush > 0


def at_its_busiest(campus: Campus, options: Options) -> Campus:
    """The campus on which the ceiling must hold."""
    return in_opening_weeks(campus) if holds_in_opening_weeks(campus, options) else campus
