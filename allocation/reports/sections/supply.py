"""Supply against demand, before any run."""

from collections import Counter

import numpy as np

from allocation.planning.analysis.outlook import Crowd, Outlook, Pins
from allocation.planning.inputs.campus import Campus, Section
from allocation.planning.inputs.periods import with_its_equals
from allocation.planning.phrases import counted, listed, people
from allocation.planning.plan import DEFAULT_MAX_RISK
from allocation.reports.bars import Bar, Bars, Part
from allocation.reports.formats import as_percentage
from allocation.reports.table import HUNDREDTHS, WHOLE, Cell, Column, Table, ratio

SHORT = "▲\N{NO-BREAK SPACE}"
ALSO_USES, CARS = "May also use", "Cars"


def supply_and_demand(campus: Campus, max_risk: float = DEFAULT_MAX_RISK, pins: Pins | None = None) -> Table:
    """A type's spaces are those that name it. `pins` are for a campus that was loaded without its people."""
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
        own = sum(s.spaces or 0 for s in sections if permit_type.name in s.permit_types)
        cars = _own_crowd(campus, permit_type.name, wanted, sections).cars if known and sections else None
        rows.append([permit_type.name, wanted, own, ratio(wanted, own), said, spaces - own, cars])
    spaces = sum(section.spaces or 0 for section in campus.sections if not campus.is_set_aside(section))
    return Table(
        "Supply and demand",
        [
            Column("Permit type"),
            Column("People", WHOLE),
            Column("Spaces", WHOLE),
            Column("People per space", HUNDREDTHS),
            Column("Outlook"),
            Column(ALSO_USES, WHOLE),
            Column(CARS, WHOLE),
        ],
        rows,
        ["Total", demand.total(), spaces, ratio(demand.total(), spaces), "", "", ""],
    )


def supply_bars(supply: Table) -> Bars:
    rows, bars = list[list[Cell]](), []
    for name, wanted, own, _, outlook, others, cars in supply.rows:
        rows.append([SHORT * str(outlook).startswith("▲") + str(name), wanted, cars, own, others])
        bars.append(Bar([float(wanted or 0), float(cars or 0)], float(own or 0)))
    is_shared = sum(bar.mark or 0 for bar in bars) > float(supply.totals[2] or 0)
    labels = ["People", CARS, "Spaces", *[ALSO_USES] * any(row[-1] for row in rows)]
    columns = [Column("Permit type"), *(Column(label, WHOLE) for label in labels)]
    return Bars(
        Table(supply.title, columns, [row[: len(columns)] for row in rows]),
        [Part("People", "light"), Part("Their cars at the busiest time", "main")],
        bars,
        mark_label="Spaces signed for it",
        is_grouped=True,
        note="▲ may run short. " * any(str(row[0]).startswith(SHORT) for row in rows)
        + "Spaces that types share count for each of them." * is_shared,
    )


def _outlook(outlook: Outlook, name: str, wanted: int, sections: list[Section], max_risk: float) -> str:
    """Its own applicants are counted alone, so what fallbacks add to that is only named."""
    fallback, dearer = outlook.campus.type_by_name[name].fallback, listed(outlook.falling_back(name))
    if not wanted:
        return f"Only for those who miss {dearer}." if dearer else "Nobody wants one yet."
    said = _for_applicants(outlook, name, wanted, sections, max_risk)
    if fallback and said.startswith("▲"):
        said += f" Its fallback is {fallback}."
    if dearer and sections:
        said += f" Those who miss {dearer} compete for it too."
    return said


def _for_applicants(
    outlook: Outlook, name: str, wanted: int, sections: list[Section], max_risk: float
) -> str:
    if not sections:
        return "▲ No spaces accept this type."
    if good := _all_get_permits(outlook, name):
        return good + _shared_with_others(outlook, name, sections)
    if bad := _too_few_spaces(outlook, name):
        return bad + _served_first(outlook, name)
    return _if_oversold(outlook, name, wanted, sections, max_risk)


def _all_get_permits(outlook: Outlook, name: str) -> str:
    if outlook.ignores_walks and outlook.has_permits(name):
        return "Enough spaces, if they are within reach: only a run can tell on a campus this large."
    who = "its own applicants" if outlook.falling_back(name) else "everyone"
    if outlook.has_spaces(name):
        return f"A space for {who}."
    return f"A permit for {who}, thanks to its priority." if outlook.has_permits(name) else ""


def _too_few_spaces(outlook: Outlook, name: str) -> str:
    if waiting := outlook.sure_to_wait(name):
        return f"▲ At least {people(waiting)} will {_wait(outlook, name)}."
    if outlook.campus.type_by_name[name].reserved:
        return f"▲ Some may {_wait(outlook, name)}: there are too few spaces for everyone who may use them."
    return ""


def _if_oversold(outlook: Outlook, name: str, wanted: int, sections: list[Section], max_risk: float) -> str:
    """Compares the cars expected with the spaces, for a shared type that has more people than spaces."""
    campus, crowd, own = (
        outlook.campus,
        outlook.crowd(name),
        _own_crowd(outlook.campus, name, wanted, sections),
    )
    is_alone = crowd is None or crowd.permit_types == [name]
    if is_alone and own.cars > own.spaces:
        return f"▲ About {_cars(campus, own)}: more than the spaces."
    # A type with spaces of its own, no swing and no typed limit is only told that it can be oversold.
    is_plain = not outlook.rivals(name) and not any(
        campus.swing_in(s) or s.permit_limit is not None for s in sections
    )
    others = _shared_with_others(outlook, name, sections)
    if crowd is None and outlook.ignores_walks:
        return f"About {_cars(campus, own)}, which fit if the spaces are within reach.{others}"
    if crowd is None or (is_plain and crowd.spaces == own.spaces):
        return f"About {_cars(campus, own)}, so it can be oversold.{others}"
    load, first = _load(campus, name, crowd, sections), _served_first(outlook, name)
    if crowd.cars > crowd.spaces:
        return f"▲ {load}: more than the spaces.{first}"
    return (
        f"▲ {load}: some may {_wait(outlook, name)} under a ceiling of {as_percentage(max_risk):g}%.{first}"
    )


def _wait(outlook: Outlook, name: str) -> str:
    return "miss it" if outlook.campus.type_by_name[name].fallback else "wait"


def _own_crowd(campus: Campus, name: str, wanted: int, sections: list[Section]) -> Crowd:
    """This type's cars alone, in its busiest period."""
    spaces = [section.spaces or 0 for section in sections]
    rates = np.average([campus.rates_in(section, name) for section in sections], axis=0, weights=spaces)
    return Crowd([name], sum(spaces), wanted * rates.max(), int(rates.argmax()))


def _load(campus: Campus, name: str, crowd: Crowd, sections: list[Section]) -> str:
    company = [other for other in crowd.permit_types if other != name]
    load = f"With {listed(company)}, about" if company else "About"
    load += f" {_cars(campus, crowd)} for {counted(crowd.spaces, 'space')}"
    if crowd.lots and any(section.lot not in crowd.lots for section in sections):
        where = listed(crowd.lots) if len(crowd.lots) <= 3 else counted(len(crowd.lots), "lot")
        load += f" in {where}, where some must park"
    return load


def _shared_with_others(outlook: Outlook, name: str, sections: list[Section]) -> str:
    rivals = set(outlook.rivals(name))
    in_common = sum(s.spaces or 0 for s in sections if rivals & set(outlook.campus.users_of(s)))
    return f" Other types use {counted(in_common, 'space')} of these too." if in_common else ""


def _served_first(outlook: Outlook, name: str) -> str:
    types = outlook.campus.type_by_name
    ahead = [rival for rival in outlook.rivals(name) if types[rival].priority < types[name].priority]
    return f" {listed(ahead)} {'is' if len(ahead) == 1 else 'are'} served first." if ahead else ""


def _cars(campus: Campus, crowd: Crowd) -> str:
    period = campus.periods and with_its_equals(campus, campus.periods[crowd.period].name)
    when = f"in the period {period}" if period else "a day"
    return f"{crowd.cars:,.0f} cars {when}"
