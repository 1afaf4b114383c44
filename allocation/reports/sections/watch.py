"""Warnings that the other tabs bear out: people with no lot in reach, and a risk that hangs on a show-up rate."""

from collections import Counter, defaultdict

from allocation.planning.analysis import explain
from allocation.planning.phrases import counted, listed, people
from allocation.planning.plan import OUT_OF_REACH, Waiting
from allocation.reports import formats, overflow
from allocation.reports.report import Report

TYPES_NAMED = 4


def out_of_reach(report: Report) -> list[Waiting]:
    """Those whom no ceiling and no place in the queue would help."""
    return [group for group in report.plan.waitlist if group.cause in OUT_OF_REACH]


def reach_sentences(report: Report) -> list[str]:
    """One for each permit type and cause, the most people first."""
    alike = defaultdict(list)
    for group in sorted(out_of_reach(report), key=lambda group: -group.users):
        alike[group.permit_type, group.cause].append(group)
    largest = sorted(alike.values(), key=lambda groups: -sum(group.users for group in groups))
    sentences = [_no_lot(report, groups) for groups in largest[:TYPES_NAMED]]
    if rest := sum(group.users for groups in largest[TYPES_NAMED:] for group in groups):
        sentences.append(f"{counted(rest, 'more person has', 'more people have')} no lot within reach.")
    return sentences


def _no_lot(report: Report, groups: list[Waiting]) -> str:
    campus, name, cause = report.campus, groups[0].permit_type, groups[0].cause
    if name in campus.set_aside_types:
        why = "those spaces are set aside. Give them another permit type"
    elif cause == "no-section":
        why = "no lot has spaces for that type. Give it some"
    elif cause == "forbidden":
        why = "every lot that accepts that type is forbidden to them. Allow one, or open another to the type"
    else:
        longest = f"{campus.type_by_name[name].max_walk:,.10g} {campus.unit}"
        why = (
            f"no lot that they may use is within the type's longest walk of {longest}. Raise that limit, or open a "
            "nearer lot to the type"
        )
    who = people(sum(group.users for group in groups))
    if campus.has_walks:
        who += f" in {listed([group.building for group in groups], 3)}"
    return f"{who} can get no {name} permit: {why}."


def if_more_come(report: Report) -> list[str]:
    """The sensitive section whose risk rises most at the smallest error that the Overflow tab shows."""
    campus, plan, points = report.campus, report.plan, min(shift for shift in explain.SHIFTS if shift > 0)
    sections = explain.most_sensitive(campus, plan)
    risks = (explain.shifted_risks(campus, plan, sections, shift).tolist() for shift in (0, points))
    rises = zip(sections, *risks, strict=True)
    index, planned, higher = max(rises, key=lambda each: each[2] - each[1], default=(0, 0.0, 0.0))
    if higher - planned < overflow.FAR_WORSE:
        return []
    where = report.zones.as_sold(report.zones.joint_of[index]).label
    return [
        f"A show-up rate just {points:g} points higher takes the risk in {where} from {formats.percent(planned)} "
        f"to {formats.percent(higher)}."
        + " Count cars there before you sell the last permits."
        * (not plan.options.rehouse)
    ]


def room_that_nobody_listed(report: Report) -> list[str]:
    """People wait for their choices while spaces that they may use have room."""
    campus, room = report.campus, Counter[str]()
    waiting = {group.permit_type for group in report.plan.waitlist if group.cause == "choices"}
    types = waiting.union(*(campus.fallbacks[name] for name in waiting))
    parts = Counter(section.lot for section, _ in report.joint_sections if not campus.is_set_aside(section))
    for section, result in report.joint_sections:
        if types.intersection(campus.users_of(section)):
            name = section.label if parts[section.lot] > 1 else section.lot
            room[name] += result.limit - result.permits
    if not (room := +room):
        return []
    places = listed([name for name, _ in room.most_common()], 3)
    return [
        f"There is room for {counted(room.total(), 'more permit')} in {places}, which those who wait did not list. "
        "Ask them for more choices."
    ]
