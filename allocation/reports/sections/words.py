"""The answer in plain words."""

import math
from dataclasses import replace

from allocation.planning.analysis.in_force import InForce
from allocation.planning.inputs.campus import NO_BUILDING, USUAL_SWING, Campus, Section
from allocation.planning.inputs.options import reported_switches
from allocation.planning.inputs.periods import with_its_equals
from allocation.planning.phrases import counted, listed, people
from allocation.planning.plan import Method, Options, Plan
from allocation.reports import formats, overflow
from allocation.reports.report import Report
from allocation.reports.sections import (
    accessible,
    assumed,
    choices,
    estimates,
    forecasts,
    permit_types,
    rehousing,
    shuttles,
    watch,
)
from allocation.reports.sections.lots import outside_zones

METHOD_NAMES: dict[Method, str] = {
    "equal-risk": "Equal risk",
    "ceiling": "Risk ceiling",
    "published": "The paper's formula",
}
METHOD_SENTENCES: dict[Method, str] = {
    "equal-risk": "Gives a permit to everyone it can, and spreads the chance of overflow evenly over the "
    "shared lots.",
    "ceiling": "Issues only as many permits as keep each lot's chance of overflow under a figure that you "
    "choose. Everyone else waits.",
    "published": "Oversells by the formula of Joel, Sawyerr and Adewumi (2013). Some lots may overflow far "
    "more often than others.",
}
COMPARISON_RULE = (
    "The comparison places the same people and issues the same permits per lot, but lets any permit type use "
    "any space. Within a building, types take the nearest lots in order of priority. It shows what the policy "
    "costs, and is not a plan that you can use."
)


def method_label(options: Options) -> str:
    name = METHOD_NAMES[options.method]
    return f"{name} of {formats.as_percentage(options.max_risk):g}%" if options.method == "ceiling" else name


def options_label(options: Options) -> str:
    if options.method != "ceiling":  # these then have no effect, and the run warns of it
        options = replace(options, by_choice=False, opening_weeks=False)
    phrases = (switch.phrase for switch, is_on in reported_switches(options).items() if is_on)
    return ", ".join([method_label(options), *phrases])


def headline(report: Report) -> str:
    """Who gets a permit, and then the bad news."""
    plan = report.plan
    if plan.options.rehouse:
        return rehousing.headline(report)
    news = [*_frequent_overflow(report), *losses(plan)]
    if not news:
        return _placed(plan)
    return f"{_placed(plan)} {'But ' * (not plan.waiting)}{'; '.join(news)}."


def stakes(report: Report) -> list[str]:
    """What goes right under the headline: the permits to take back, the revenue, and those with no lot in reach."""
    stranded = sum(group.users for group in watch.out_of_reach(report))
    reach = f"Of those waiting, {counted(stranded, 'has', 'have')} no lot within reach."
    if report.plan.options.rehouse:  # it sells nothing, and its headline has the losses
        return []
    caveats = [*permit_types.same_demand(report), *permit_types.in_doubt(report)]
    return [*_against_baseline(report), *caveats, *[reach] * bool(stranded)]


def _against_baseline(report: Report) -> list[str]:
    """Only the permits out can be withdrawn, whichever the baseline is."""
    if not (baseline := report.baseline):
        return []
    plan, out = report.plan, (report.today or baseline).out
    more, fewer = permit_types.more_and_fewer(report, out)
    revenue, earned = [], permit_types.revenue(report)
    if earned is not None and baseline.revenue is not None and (gain := round(earned - baseline.revenue, 2)):
        amount = permit_types.money(report).display(abs(gain))
        revenue = [f"Revenue {'rises' if gain > 0 else 'falls'} by {amount}."]
    permits = _more_or_fewer(plan.placed - baseline.out.total(), "permit", "permits")
    if report.in_force:
        waiting = _more_or_fewer(plan.waiting - baseline.waiting, "person waiting", "people waiting")
        changes = listed([permits or "as many permits", *filter(None, [waiting])])
        withdraw = [f"Of the {counted(out.total(), 'permit')} out today, {fewer:,} must be withdrawn."]
        return [
            f"Against {plan_name(report.in_force)}, this plan has {changes}.",
            *revenue,
            *withdraw * bool(fewer),
        ]
    if not (fewer or more or revenue):
        return []
    if fewer and more:
        action = f": withdraw {fewer:,} of some types, and sell {more:,} more of others"
    else:
        action = ", so some must be withdrawn" * bool(fewer)
    net = f"{permits} than" if permits else "as many permits as"
    today = f"the {out.total():,} out today" if report.names_baseline else "today"
    return [f"The plan has {net} {today}{action}.", *revenue]


def _more_or_fewer(change: int, one: str, many: str) -> str:
    way = "more" if change > 0 else "fewer"
    return counted(abs(change), f"{way} {one}", f"{way} {many}") if change else ""


def plan_name(in_force: InForce) -> str:
    """With its run, since two plans may have been published under one name."""
    return f"{in_force.name} (run {in_force.number})"


def losses(plan: Plan) -> list[str]:
    """One clause, or none."""
    return [f"{counted(plan.lost, 'holder loses', 'holders lose')} their permit"] if plan.lost else []


def _frequent_overflow(report: Report) -> list[str]:
    """Names the section that turns most cars away, so that a few bays do not hide a large lot."""
    often = [(section, result) for section, result in report.joint_sections if overflow.level(result.risk)]
    if not often:
        return []
    section, result = max(often, key=lambda pair: (round(pair[1].turned_away, 6), pair[1].risk))
    others = f", and {counted(len(often) - 1, 'other place often does', 'other places often do')}"
    return [f"{_sized(report, section)} {formats.how_often(result.risk)}{others * (len(often) > 1)}"]


def _sized(report: Report, section: Section) -> str:
    """Its name, with its spaces if they are a small part of the lot or zone."""
    place = next(place for place in report.place_totals if place.name == section.lot)
    is_small = section.spaces and section.spaces <= overflow.SMALL * place.permit_spaces
    size = f", {counted(section.spaces or 0, 'space')}" if is_small else ""
    return f"{section.lot} ({section.types_label}{size})" if size else section.label


def _placed(plan: Plan) -> str:
    if not plan.placed:
        return (
            f"Nobody gets a permit, and {_waits(plan.waiting)}." if plan.waiting else "Nobody needs a permit."
        )
    if not plan.waiting:
        return (
            f"All {people(plan.placed)} get a permit." if plan.placed > 1 else "The one person gets a permit."
        )
    gets = "gets" if plan.placed == 1 else "get"
    return f"{plan.placed:,} of {people(plan.placed + plan.waiting)} {gets} a permit, and {_waits(plan.waiting)}."


def what_if(report: Report) -> list[str]:
    return [f"This is a what-if: {'. '.join(report.what_if)}."] if report.what_if else []


def explanation(report: Report) -> list[str]:
    """The sentences that follow the headline."""
    return [*walks(report), *to_issue(report), *to_watch(report), *comparison(report), *nearness(report)]


def walks(report: Report) -> list[str]:
    lengths = walk_lengths(report)
    return [*lengths, *shuttles.sentences(report), *choices.cost(report)] if lengths else []


def walk_lengths(report: Report) -> list[str]:
    plan, unit = report.plan, report.campus.unit
    sentence = (
        f"The average walk is {formats.walk(plan.average_walk, unit)} and the longest is "
        f"{formats.walk(plan.longest_walk, unit)}."
    )
    return [sentence] if plan.placed and report.campus.has_walks else []


def to_issue(report: Report) -> list[str]:
    return [_permits(report)] if report.plan.placed and not report.plan.options.rehouse else []


def to_watch(report: Report) -> list[str]:
    plan = report.plan
    if not plan.placed:
        return watch.reach_sentences(report)
    return [
        *watch.reach_sentences(report),
        *watch.room_that_nobody_listed(report),
        _overflow(report),
        *forecasts.opening_weeks(report),
        *forecasts.whole_campus(report),
        *watch.if_more_come(report),
        *with_swing(plan),
        *assumed.guesses(report.campus),
        *_moves(report),
        *estimates.sentences(report),
        *accessible.sentences(report),
    ]


def comparison(report: Report) -> list[str]:
    """The paper's measure, which is a total."""
    total = f"All the walks together come to {formats.length(report.plan.total_walk, report.campus.unit)}."
    return [total, policy_cost(report)] if report.plan.placed and report.campus.has_walks else []


def comparison_rule(report: Report) -> str:
    return COMPARISON_RULE + " It follows nobody's choices." * report.is_by_choice


def walk_rule(report: Report) -> str:
    plan, options = report.plan, report.plan.options
    by_choice = "Each person down the queue gets their best choice that has room. " * report.is_by_choice
    if not report.campus.has_walks:
        spread = "Those who listed no choices are" if by_choice else "People are"
        moving = ", after moving as few holders as possible" * options.keep_current
        return f"{by_choice}{spread} spread over the lots so that the risks are even{moving}."
    if by_choice:
        return (
            f"{by_choice}Only those who take any lot are placed to shorten walks, in the room that is left."
        )
    if options.by_priority:
        rule = (
            "Nearer lots go by priority: within those limits the walk of priority 1 is made shortest, then that "
            "of priority 2, and so on"
        )
    elif report.is_one_by_one:
        rule = "Permits are given one at a time down the queue, and then placed to make the total walk short"
    elif plan.walk_gap:
        rule = f"Within those limits the total walk is within {_gap(plan)} of the shortest possible"
    else:
        rule = "Within those limits the total walk is as short as it can be"
    rule += ", after moving as few holders as possible." if options.keep_current else "."
    first = " Holders of accessible permits come first for near spaces."
    return rule + first * accessible.has_accessible_permits(report.campus)


def queue_rule(report: Report) -> str:
    if report.plan.options.rehouse:
        return (
            "Rehousing issues no new permits. Where holders must leave a lot, the last in the queue go first."
        )
    order = "by the priority of the permit type"
    order += ", with every building sharing a shortage in proportion" * report.campus.has_walks
    if report.plan.moved is not None:
        options = report.plan.options
        first = "protected holders before everybody, then " * options.protect_holders
        holders = f"{'other' if options.protect_holders else 'current'} holders, " * options.keep_current
        if report.is_one_by_one:  # holders start in their places, and queue like anybody for a better one
            first, holders = "", "holders who have lost their place, " * options.keep_current
        priority = (
            "a person's own priority or else their type's"
            if report.plan.has_own_priorities
            else "the type's priority"
        )
        first += "people whose lot was assigned by hand"
        order = f"{first}, then {priority}, {holders}rank, and a lottery (draw number {options.seed})"
    decides = "who gets their choice and who waits" if report.is_by_choice else "who waits"
    rule = f"queue decides {decides}{', never distance' * report.campus.has_walks}: {order}."
    if not (stranded := sum(group.users for group in watch.out_of_reach(report))):
        return f"A {rule}"
    who = counted(stranded, "person has", "people have")
    others = "A" if report.is_from_first_release else "For everybody else a"
    return f"{who} no lot within reach, and would wait however short the queue. {others} {rule}"


def protection(options: Options) -> list[str]:
    rule = (
        "Holders are protected: whoever has a lot or zone that is open and allowed keeps that permit, whatever the "
        "priorities or the ceiling. Spaces that they alone put over a limit take nobody more."
    )
    return [rule] * options.protect_holders


def distance_sources(campus: Campus) -> str:
    wording = {
        "routed": "routed along paths",
        "estimated": f"estimated as {campus.detour_factor:g} × the straight line",
        "shuttle": "taken as a shuttle ride",
    }
    parts = [
        f"{count:,} {wording.get(source, source)}"
        for source, count in campus.source_counts().items()
        if count
    ]
    average = " People with no fixed building walk the average of the buildings' walks to a lot."
    is_averaged = any(building == NO_BUILDING for building, _ in campus.demand)
    return f"Distances: {listed(parts)}.{average * is_averaged}" if parts else ""


def policy_cost(report: Report) -> str:
    plan, unit = report.plan, report.campus.unit
    total, rule = plan.total_walk, "Keeping each permit type to its own spaces"
    if plan.walk_without_choices is not None:
        total = plan.walk_without_choices
        rule = f"Without choices they could come to {formats.length(total, unit)}. Of that, {rule.lower()}"
    else:
        if plan.options.keep_current and plan.moved is not None:
            rule += ", and holders in their current lots,"
        if plan.options.by_priority:
            rule = f"{rule.removesuffix(',')}, with nearer lots going by priority,"
    cost = total - plan.walk_without_reserved
    if cost < 0.5:
        return f"{rule} costs no extra walking."
    return (
        f"{rule} costs {formats.length(cost, unit)} of walking, or {cost / plan.placed:,.1f} {unit} a person: "
        f"without it the total would be {formats.length(plan.walk_without_reserved, unit)}."
    )


def moves(plan: Plan) -> tuple[int, int]:
    """How many holders move up to something that they prefer, and how many must move."""
    up = sum(move.users for move in plan.moves if move.is_up)
    return up, sum(move.users for move in plan.moves) - up if up else plan.moved or 0


def _moves(report: Report) -> list[str]:
    plan, lost = report.plan, losses(report.plan)
    if plan.moved is None or plan.options.rehouse or not (plan.moved or lost or plan.options.keep_current):
        return []
    up, moved = moves(plan)
    ups = [f"{counted(up, 'holder moves', 'holders move')} up to a permit that they prefer"] * bool(up)
    must = (
        f"{counted(moved, 'holder')} must move to another {report.place_heading.lower()}"
        if moved
        else "No holder has to move"
    )
    return ["; ".join([*ups, *[must] * bool(moved or not up), *lost]) + "."]


def with_swing(plan: Plan) -> list[str]:
    if plan.risk_with_swing is None:
        return []
    return [
        f"This plan takes all days to be alike. At the typical daily swing of {USUAL_SWING:.0%}, with some days "
        f"busier than others, its worst risk would be {formats.percent(plan.risk_with_swing)}."
    ]


def nearness(report: Report) -> list[str]:
    return bounds(report.plan) if report.campus.has_walks else []


def bounds(plan: Plan) -> list[str]:
    """How near the best a plan is, where it is not exact."""
    if plan.walk_gap is None or not (plan.walk_gap > 0 or plan.placed_gap > 0):
        return []
    return [
        "Permits with different show-up rates share spaces, so this plan is not proven to be the best, but its walk "
        f"is within {_gap(plan)} of the best possible"
        + (
            f", and about {plan.placed_gap:,} of those waiting might get a permit in the best plan."
            if plan.placed_gap
            else "."
        )
    ] + ["Its worst risk is kept a little above the least possible, which spares long walks."] * (
        plan.options.method == "equal-risk" and 0 < plan.worst_risk < formats.NEARLY_ALWAYS
    )


def _gap(plan: Plan) -> str:
    """Rounded up, since it is a promise."""
    return f"{max(math.ceil(round((plan.walk_gap or 0) * 1000, 9)), 1) / 10:g}%"


def _waits(count: int) -> str:
    return f"{count:,} {'waits' if count == 1 else 'wait'}"


def _permits(report: Report) -> str:
    places = [place for place in report.place_totals if place.permits]
    lots = [place for place in places if place.name in report.campus.lot_index]
    zones = places[: len(places) - len(lots)]
    names = {lot: f"{lot} ({types})" for lot, types in outside_zones(report).items()}
    amounts = [(place.permits, names.get(place.name, place.name)) for place in places]
    if len(places) > 8 and 0 < len(zones) <= 7:
        rest = sum(lot.permits for lot in lots), f"spaces outside zones in {len(lots):,} lots"
        amounts[len(zones) :] = [rest]
    elif len(places) > 8:
        where = [counted(len(each), noun) for each, noun in ((zones, "zone"), (lots, "lot")) if each]
        spaces = sum(place.permit_spaces for place in places)
        amounts = [(report.plan.placed, f"the {spaces:,} spaces in {listed(where)}")]
    (permits, first), *others = amounts
    parts = [
        f"{counted(permits, 'permit')} for {first}",
        *(f"{count:,} for {name}" for count, name in others),
    ]
    return f"Issue {listed(parts, most=8)}."


def _overflow(report: Report) -> str:
    section, result = report.worst_joint_section
    if not result.risk:
        return "No lot can overflow."
    when = f", in the period {with_its_equals(report.campus, result.period)}" if result.period else ""
    return f"The worst risk is in {_sized(report, section)}{when}: it {formats.how_often(result.risk)}."
