"""Supply against demand, before any run."""

from collections import Counter

import numpy as np

from allocation.planning.analysis.outlook import Crowd, Outlook, Pins
from allocation.planning.inputs.campus import Campus, Section
from allocation.planning.inputs.periods import with_its_equals
from allocation.planning.phrases import counted, listed, people
from allocation.planning.plan import DEFAULT_MAX_RISK
from allocation.reports.formats import as_percentage
from allocation.reports.table import HUNDREDTHS, WHOLE, Cell, Column, Table, ratio


def supply_and_demand(campus: Campus, max_risk: float = DEFAULT_MAX_RISK, pins: Pins | None = None) -> Table:
    """`pins` are for a campus that was loaded without its people."""
    pins = pins or Counter((p.building, p.permit_type, p.pinned_lot) for p in campus.people if p.pinned_lot)
    outlook = Outlook(campus, max_risk, pins)
    demand: Counter[str] = Counter()
    for (_, name), count in campus.demand.items():
        demand[name] += count * (name not in campus.set_aside_types)
    rows: list[list[Cell]] = []
    for permit_type in campus.permit_types:
        if permit_type.set_aside:
            continue
        sections = [s for s in campus.sections if s.spaces and permit_type.name in campus.users_of(s)]
        wanted, spaces = demand[permit_type.name], sum(s.spaces or 0 for s in sections)
        known = permit_type.reserved or permit_type.show_up is not None
        said = _outlook(outlook, permit_type.name, wanted, sections, max_risk) if known else ""
        rows.append([permit_type.name, wanted, spaces, ratio(wanted, spaces), said])
    spaces = sum(section.spaces or 0 for section in campus.sections if not campus.is_set_aside(section))
    return Table(
        "Supply and demand",
        [
            Column("Permit type"),
            Column("People", WHOLE),
            Column("Spaces", WHOLE),
            Column("People per space", HUNDREDTHS),
            Column("Outlook"),
        ],
        rows,
        ["Total", demand.total(), spaces, ratio(demand.total(), spaces), ""],
    )


def _outlook(outlook: Outlook, name: str, wanted: int, sections: list[Section], max_risk: float) -> str:
    campus = outlook.campus
    if not wanted:
        return "Nobody wants one yet."
    if not sections:
        return "▲ No spaces accept this type."
    rivals, priority = outlook.rivals(name), campus.type_by_name[name].priority
    in_common = sum(s.spaces or 0 for s in sections if set(rivals) & set(campus.users_of(s)))
    others = f" Other types use {counted(in_common, 'space')} of these too." if in_common else ""
    if outlook.ignores_walks and outlook.has_permits(name):
        return f"Enough spaces, if they are within reach: only a run can tell on a campus this large.{others}"
    if outlook.has_spaces(name):
        return f"A space for everyone.{others}"
    if outlook.has_permits(name):
        return f"A permit for everyone, thanks to its priority.{others}"
    ahead = [rival for rival in rivals if campus.type_by_name[rival].priority < priority]
    first = f" {listed(ahead)} {'is' if len(ahead) == 1 else 'are'} served first." if ahead else ""
    if waiting := outlook.sure_to_wait(name):
        return f"▲ At least {people(waiting)} will wait.{first}"
    if campus.type_by_name[name].reserved:
        return f"▲ Some may wait: there are too few spaces for everyone who may use them.{first}"

    spaces, crowd = sum(s.spaces or 0 for s in sections), outlook.crowd(name)
    rates = np.average(
        [campus.rates_in(s, name) for s in sections], axis=0, weights=[s.spaces or 0 for s in sections]
    )
    own = Crowd([name], spaces, wanted * rates.max(), int(rates.argmax()))
    is_alone = crowd is None or crowd.permit_types == [name]
    if is_alone and own.cars > spaces:
        return f"▲ About {_cars(campus, own)}: more than the spaces."
    # With spaces of its own and no swing, overselling them is all that is promised.
    is_plain = not rivals and not any(campus.swing_in(s) or s.permit_limit is not None for s in sections)
    if crowd is None and outlook.ignores_walks:
        return f"About {_cars(campus, own)}, which fit if the spaces are within reach.{others}"
    if crowd is None or (is_plain and crowd.spaces == spaces):
        return f"About {_cars(campus, own)}, so it can be oversold.{others}"
    company = [other for other in crowd.permit_types if other != name]
    load = f"With {listed(company)}, about" if company else "About"
    load += f" {_cars(campus, crowd)} for {counted(crowd.spaces, 'space')}"
    if crowd.lots and any(section.lot not in crowd.lots for section in sections):
        where = listed(crowd.lots) if len(crowd.lots) <= 3 else counted(len(crowd.lots), "lot")
        load += f" in {where}, where some must park"
    if crowd.cars > crowd.spaces:
        return f"▲ {load}: more than the spaces.{first}"
    return f"▲ {load}: some may wait under a ceiling of {as_percentage(max_risk):g}%.{first}"


def _cars(campus: Campus, crowd: Crowd) -> str:
    period = campus.periods and with_its_equals(campus, campus.periods[crowd.period].name)
    when = f"in the period {period}" if period else "a day"
    return f"{crowd.cars:,.0f} cars {when}"
