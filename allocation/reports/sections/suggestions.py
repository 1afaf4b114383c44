"""Each suggestion as one sentence: what to do, its gain, and its cost. All are against the run's own plan."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from allocation.planning.inputs.campus import METRES_PER_UNIT
from allocation.planning.inputs.whatif import ConvertSpaces, SetPriority, apply_changes
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import natural_key
from allocation.planning.phrases import counted, listed, people
from allocation.planning.suggesting.suggestion import SAME_RISK, Effect, Scope, Suggestion
from allocation.reports import formats
from allocation.reports.report import Report
from allocation.reports.sections.permit_types import money
from allocation.reports.table import WHOLE, Cell, Column, Table

NOTHING = "No re-signing of spaces or change of priority was found that is worth making."
MOST_SPELT_OUT = 3  # pairs of an old sign and a new one
SAME_WALK = 10  # metres; less is not worth a word


def sentences(report: Report) -> list[str]:
    """The best first. Empty if nothing is worth doing, or they have not been worked out."""
    return [sentence(report, suggestion) for suggestion in report.suggestions or ()]


def sentence(report: Report, suggestion: Suggestion) -> str:
    gains = list(_gains(report, suggestion))
    losses, costs = list(_losses(suggestion)), list(_other_costs(report, suggestion))
    if losses:
        return f"{action(suggestion)}: {_clauses(gains)}, but {_clauses(losses + costs)}."
    but = f", but {_clauses(costs)}" * bool(costs)
    return f"{action(suggestion)}: {', '.join(gains)}, and nobody loses a permit{but}."


def action(suggestion: Suggestion) -> str:
    if isinstance(first := suggestion.changes[0], SetPriority):
        return f"Serve {first.permit_type} earlier, at priority {first.priority}"
    by_signs: dict[tuple[str, str], list[ConvertSpaces]] = {}
    for change in suggestion.conversions:
        by_signs.setdefault((_sign(change.permit_types), _sign(change.to_types)), []).append(change)
    if len(by_signs) > MOST_SPELT_OUT:
        old, new = max(by_signs, key=lambda signs: sum(each.spaces for each in by_signs[signs]))
        return f"Re-sign {suggestion.spaces:,} spaces in {_lots(suggestion.conversions)}, the most from {old} to {new}"
    parts = [
        f"{counted(sum(each.spaces for each in changes), 'space')} in {_lots(changes)} from {old} to {new}"
        for (old, new), changes in by_signs.items()
    ]
    return f"Re-sign {_clauses(parts)}"


def left_out(scope: Scope) -> str:
    names = [*scope.permit_types, *scope.lots]
    limit = f"At most {counted(scope.most_spaces, 'space')} may be re-signed." if scope.most_spaces else ""
    return f"{f'Left alone: {listed(names, 12)}. ' * bool(names)}{limit}".strip()


def resigning(report: Report, place: str) -> Suggestion | None:
    """The suggestion at this place in the list, from 1, if it changes signs."""
    numbered = enumerate(report.suggestions or (), 1)
    return next((each for number, each in numbered if str(number) == place and each.conversions), None)


def by_lot(suggestion: Suggestion) -> list[dict[str, object]]:
    """For the map."""
    parts = (
        replace(suggestion, changes=[change for change in suggestion.conversions if change.lot == lot])
        for lot in dict.fromkeys(change.lot for change in suggestion.conversions)
    )
    return [
        {"lot": each.conversions[0].lot, "spaces": each.spaces, "text": f"{action(each)}."} for each in parts
    ]


def signs_table(report: Report, suggestion: Suggestion) -> Table:
    """For whoever moves the signs."""
    after = apply_changes(report.campus, suggestion.changes)
    zone_of = dict(zip((s.key for s in after.sections), Zones(after).of_section, strict=True))
    spaces = Counter({section.key: section.spaces or 0 for section in after.sections})
    changes = sorted(suggestion.conversions, key=lambda change: natural_key(change.lot))
    has_zones = any(zone_of[change.lot, frozenset(change.to_types)] for change in changes)

    def row(change: ConvertSpaces) -> list[Cell]:
        old, new = ((change.lot, frozenset(types)) for types in (change.permit_types, change.to_types))
        signs = _sign(change.permit_types), _sign(change.to_types)
        return [
            change.lot,
            change.spaces,
            *signs,
            *[zone_of[new] or None] * has_zones,
            spaces[old],
            spaces[new],
        ]

    columns = [
        Column("Lot"),
        Column("Spaces to re-sign", WHOLE),
        Column("Old sign"),
        Column("New sign"),
        *[Column("In the zone")] * has_zones,
        Column("Left with the old sign", WHOLE),
        Column("In all with the new sign", WHOLE),
    ]
    return Table("Signs to change", columns, list(map(row, changes)))


def _clauses(parts: Sequence[str]) -> str:
    """With a comma before the last, since each may have an "and" of its own."""
    return ", and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def _sign(permit_types: Sequence[str]) -> str:
    return " + ".join(permit_types)


def _lots(changes: Sequence[ConvertSpaces]) -> str:
    names = sorted({change.lot for change in changes}, key=natural_key)
    return listed(names) if len(names) <= 3 else f"{len(names)} lots"


def _gains(report: Report, suggestion: Suggestion) -> Iterator[str]:
    """A shorter waiting list comes first, whatever the aim."""
    if gainers := [effect for effect in suggestion.effects if effect.waiting < 0]:
        is_named = suggestion.aim == "priority" or any(effect.waiting > 0 for effect in suggestion.effects)
        yield (
            _wait(-sum(effect.waiting for effect in gainers), "fewer") + f" for {_types(gainers)}" * is_named
        )
    if suggestion.aim == "walk":
        old, new = (formats.length(p.average_walk, report.campus.unit) for p in (report.plan, suggestion))
        yield f"the average walk falls from {old} to {new}"
    if suggestion.aim == "ceiling":
        first, *others = suggestion.reliefs
        text = (
            f"with today's permits, the risk in {first.section} falls from "
            f"{formats.percent(first.before)} to {formats.percent(first.after)}"
        )
        names = listed([each.section for each in others], 2)
        yield text + f", with {names} under the ceiling too" * bool(others)


def _losses(suggestion: Suggestion) -> Iterator[str]:
    losers = [effect for effect in suggestion.effects if effect.waiting > 0]
    if more := sum(effect.waiting for effect in losers):
        yield f"{_wait(more, 'more')} for {_types(losers)}"
    if (others := suggestion.lose_permit - more) > 0:
        yield f"{people(others)} {_verb(others, 'lose')} a permit to others"
    fall_back = [effect for effect in suggestion.effects if effect.without_it > max(effect.waiting, 0)]
    if more := sum(effect.without_it - max(effect.waiting, 0) for effect in fall_back):
        yield f"{more:,} more {_verb(more, 'fall')} back from {_types(fall_back)}"


def _other_costs(report: Report, suggestion: Suggestion) -> Iterator[str]:
    if count := suggestion.worse_choice:
        yield f"{people(count)} {_verb(count, 'get')} a later choice"
    if count := suggestion.must_move:
        yield f"{counted(count, 'holder')} must change lot"
    # A type that gains permits has newcomers in its average, so that says nothing of its holders.
    least = SAME_WALK / METRES_PER_UNIT[report.campus.unit]
    if farther := [each for each in suggestion.effects if each.walk >= least and each.without_it >= 0]:
        who = f"{_types(farther)} holders" if len(farther) <= 2 else f"the holders of {len(farther)} types"
        most = formats.length(max(each.walk for each in farther), report.campus.unit)
        yield f"{who} walk {'up to ' * (len(farther) > 1)}{most} farther on average"
    short = {effect.permit_type for effect in suggestion.effects if effect.without_it > 0}
    if names := [name for name in suggestion.used_up if name not in short]:
        yield f"no {listed(names)} permits are left spare"
    if suggestion.worst_risk > report.plan.worst_risk + SAME_RISK:
        old, new = map(formats.percent, (report.plan.worst_risk, suggestion.worst_risk))
        yield f"the plan's worst risk rises from {old} to {new}"
    if suggestion.more_revenue < 0:
        yield f"revenue falls by {money(report).display(-suggestion.more_revenue)}"


def _types(effects: Sequence[Effect]) -> str:
    return listed([effect.permit_type for effect in effects], len(effects))


def _wait(count: int, how: str) -> str:
    return f"{count:,} {how} {_verb(count, 'wait')}"


def _verb(count: int, plural: str) -> str:
    return plural + "s" * (count == 1)
