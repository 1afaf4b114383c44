"""Re-signing spaces so that fewer wait, or walks are shorter: the program proposes, and a real plan judges."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from allocation.planning.analysis.more_spaces import is_quick, is_small
from allocation.planning.inputs.campus import Campus, Flags
from allocation.planning.inputs.whatif import ConvertSpaces
from allocation.planning.inputs.zones import Zones
from allocation.planning.plan import Plan, about_the_same
from allocation.planning.solver.network import section_order
from allocation.planning.suggesting.conversions import (
    MOST_CHANGES,
    candidates,
    is_a_downgrade,
    lets_others_in,
    signs_for,
)
from allocation.planning.suggesting.program import SPACES_A_PERMIT, Program, Proposal
from allocation.planning.suggesting.suggestion import SAME_RISK, Aim, Scope, Suggestion, permits_of, planned

SHARE_FOR_WALKS = 0.05  # of the planned spaces, at most
LEAST_SAVING = 0.01  # of the average walk
SLIVER = 0.1  # of a proposal's spaces
SLIVERS_WORTH = 0.05  # the share of the gain that may be given up to be rid of one
WEIGHINGS = 3
TRIES, QUICK_TRIES = 2, 12  # the most plans for one suggestion
DONORS = 4  # the sections that a small campus tries alone, where the best proposal fails
NEARLY = 0.9  # of a proposal's spaces

Changes = tuple[ConvertSpaces, ...]
Tried = dict[Changes, Suggestion | None]


def for_waiting(zones: Zones, plan: Plan, scope: Scope) -> Suggestion | None:
    campus = zones.campus
    waiting = {group.permit_type for group in plan.waitlist if group.cause != "rehousing"}
    # Spaces for a type that parks in theirs make room for them too.
    helpers = {name for name, used in campus.may_use.items() if used & waiting}
    possible = candidates(zones, scope, signs_for(campus, helpers))
    if not (conversions := [change for change in possible if lets_others_in(campus, change)]):
        return None
    tried = _tried(zones, plan, _to_place_more(zones, plan, scope, conversions), "waiting")
    helpful = (each for each in tried.values() if each and any(e.waiting < 0 for e in each.effects))
    if failed := next((each for each in helpful if not _is_sound(plan, each)), None):
        _retreat(zones, plan, scope, conversions, failed, tried)
    return _best(plan, tried)


def for_walks(zones: Zones, plan: Plan, scope: Scope) -> Suggestion | None:
    campus = zones.campus
    # A reserved space that somebody holds is their own, however much others would gain by it.
    owned = {
        p.held_type for p in campus.people if p.current_lot and campus.type_by_name[p.held_type].reserved
    }
    scope = scope._replace(permit_types=(*scope.permit_types, *owned))
    possible = candidates(zones, scope, signs_for(campus, permits_of(plan)))
    conversions = [c for c in possible if lets_others_in(campus, c) and not is_a_downgrade(campus, c)]
    most = int(SHARE_FOR_WALKS * sum(campus.sections[index].spaces or 0 for index in section_order(campus)))
    if not (conversions and most and plan.total_walk):
        return None
    program = Program(zones, plan, conversions, min(most, scope.most_spaces or most), for_walks=True)
    # Where most people choose or keep their lot, signs do not decide the walks.
    is_free = 2 * program.rows.people[program.rows.is_free].sum() >= plan.placed
    return _best(plan, _tried(zones, plan, program, "walk")) if is_free else None


def _to_place_more(zones: Zones, plan: Plan, scope: Scope, conversions: Sequence[ConvertSpaces]) -> Program:
    most = scope.most_spaces or sum(change.spaces for change in conversions)
    program = Program(zones, plan, conversions, most, for_walks=False)
    program.close_unused_room()
    return program


def _leader(plan: Plan, tried: Tried) -> Suggestion | None:
    return min(filter(None, tried.values()), key=partial(_merit, plan), default=None)


def _best(plan: Plan, tried: Tried) -> Suggestion | None:
    return leader if (leader := _leader(plan, tried)) and _is_sound(plan, leader) else None


def _tried(zones: Zones, plan: Plan, program: Program, aim: Aim) -> Tried:
    """Where the real plan falls short of a proposal, the program is corrected and asked once more."""
    campus, tried = zones.campus, Tried()
    for _ in range(TRIES):
        if not (proposal := _propose(program)) or (changes := program.changes(proposal.spaces)) in tried:
            break
        real = tried[changes] = planned(campus, plan, aim, changes)
        if not real or not _correct(program, plan, proposal, real):
            break
    # The program has fractions of a permit where a plan rounds, so a space more or less may be better.
    while is_quick(campus) and len(tried) < QUICK_TRIES and (leader := _leader(plan, tried)):
        untried = (each for each in _a_space_away(campus, plan, leader, program.most) if each not in tried)
        if leader.walk_gap is not None or not (changes := next(untried, ())):
            break
        tried[changes] = planned(campus, plan, aim, changes)
    return tried


def _retreat(
    zones: Zones,
    plan: Plan,
    scope: Scope,
    conversions: Sequence[ConvertSpaces],
    failed: Suggestion,
    tried: Tried,
) -> None:
    """Adds simpler and smaller conversions to those `tried`, until one is sound and no other is much larger.

    A type at the back of the queue gets only the room that rounding leaves in each shared section. The program cannot
    see that, so any new size of such a section may cost that type a few permits.
    """
    campus = zones.campus
    donors, plans = (DONORS, QUICK_TRIES) if is_small(campus) else (1, TRIES)
    most = len(tried) + plans
    alone = (
        _to_place_more(zones, plan, scope, own)
        for own in _by_donor(campus, plan, conversions, failed)[:donors]
    )
    proposed = [(each.cost, program.changes(each.spaces)) for program in alone if (each := _propose(program))]
    starts = [changes for _, changes in sorted(proposed, key=lambda pair: pair[0])]
    for start in *starts, tuple(failed.conversions):
        for changes in _variants(zones, scope, start, failed):
            best = _best(plan, tried)
            if len(tried) >= most or (best and best.spaces >= NEARLY * sum(c.spaces for c in start)):
                break
            if changes not in tried:
                tried[changes] = planned(campus, plan, "waiting", changes)
            if (real := tried[changes]) and _is_sound(plan, real):
                break


def _by_donor(
    campus: Campus, plan: Plan, conversions: Sequence[ConvertSpaces], failed: Suggestion
) -> list[list[ConvertSpaces]]:
    """The conversions of each section. First those with most to give, by the plan or by the proposal that failed."""
    spare = {
        section.key: (section.spaces or 0) * (1 - result.permits / max(result.limit, 1))
        for section, result in zip(campus.sections, plan.sections, strict=True)
    }
    for change in failed.conversions:
        spare[change.lot, frozenset(change.permit_types)] += change.spaces
    own: dict[tuple[str, frozenset[str]], list[ConvertSpaces]] = {}
    for change in conversions:
        own.setdefault((change.lot, frozenset(change.permit_types)), []).append(change)
    return [own[key] for key in sorted(own, key=lambda key: -spare[key])]


def _variants(zones: Zones, scope: Scope, start: Changes, failed: Suggestion) -> Iterator[Changes]:
    """As it is, then a little smaller, then signed for one type alone, which enlarges no shared section."""

    def smaller(changes: Changes, fewer: int, share: float = 1) -> Changes:
        return tuple(replace(c, spaces=max(int(share * c.spaces) - fewer, 1)) for c in changes)

    yield from (smaller(start, fewer) for fewer in range(3))
    name = min(failed.effects, key=lambda effect: effect.waiting).permit_type
    alone = {(c.lot, c.permit_types): c for c in candidates(zones, scope, [(name,)])}
    narrowed = tuple(
        replace(alone.get((c.lot, c.permit_types), c), spaces=c.spaces) if name in c.to_types else c
        for c in start
    )
    yield from (narrowed, smaller(narrowed, 0, NEARLY))


def _propose(program: Program) -> Proposal | None:
    """A few whole blocks. None if converting nothing is about as good."""
    proposal = program.solve(program.is_allowed)
    if not (proposal and proposal.spaces.any() and (nothing := program.solve(_largest(proposal, 0)))):
        return None
    proposal = _in_few_blocks(program, proposal, nothing)
    if not proposal or (program.for_walks and proposal.walk > (1 - LEAST_SAVING) * nothing.walk):
        return None
    chosen = proposal.spaces > 0
    for _ in range(WEIGHINGS):
        program.weigh(last := proposal.spaces)
        if not (proposal := program.solve(chosen, whole=True)) or (proposal.spaces == last).all():
            break
    return proposal if proposal and proposal.spaces.any() else None


def _in_few_blocks(program: Program, proposal: Proposal, nothing: Proposal) -> Proposal | None:
    while (used := int(np.count_nonzero(proposal.spaces))) > MOST_CHANGES:
        if not (simpler := program.solve(_largest(proposal, max(used // 2, MOST_CHANGES)))):
            return None
        proposal = simpler
    while ((spaces := proposal.spaces[proposal.spaces > 0]) < SLIVER * spaces.sum()).any():
        simpler = program.solve(_largest(proposal, len(spaces) - 1))
        if not (simpler and _is_nearly_as_good(simpler, proposal, nothing)):
            break
        proposal = simpler
    return proposal


def _largest(proposal: Proposal, count: int) -> Flags:
    return np.isin(np.arange(len(proposal.spaces)), np.argsort(-proposal.spaces, kind="stable")[:count])


def _is_nearly_as_good(simpler: Proposal, proposal: Proposal, nothing: Proposal) -> bool:
    reopens_the_list = proposal.waiting.sum() < 0.5 <= simpler.waiting.sum()
    gain, loss = nothing.cost - proposal.cost, simpler.cost - proposal.cost
    return loss <= SLIVERS_WORTH * gain and not reopens_the_list


def _correct(program: Program, plan: Plan, proposal: Proposal, real: Suggestion) -> bool:
    """Tells the program how the real plan differed. Returns whether asking it again is worth a plan."""
    kinds, permits = list(program.campus.type_by_name), permits_of(plan)
    if not _is_fair(real):
        for effect in real.effects:
            kind, holders = kinds.index(effect.permit_type), max(permits[effect.permit_type], 1)
            program.scale[:, kind] *= 1 + max(effect.waiting, effect.without_it, 0) / holders
            program.walks[kind] -= 2 * max(effect.walk, 0) * holders
        return _is_worth_it(plan, real)
    if program.for_walks:
        return False
    gain, hoped = plan.waiting - real.waiting, program.to_place - proposal.waiting.sum()
    if not gain:
        program.is_allowed &= proposal.spaces == 0
    elif proposal.waiting.sum() < 0.5 <= real.waiting:  # others moved up into the new spaces
        program.rows.people[~program.rows.is_placed] *= min(plan.waiting / gain, 2)
    else:
        return False
    return gain < hoped


def _a_space_away(campus: Campus, plan: Plan, suggestion: Suggestion, most: int) -> Iterator[Changes]:
    """Reserved spaces need no rounding, and a saving in walk is not worth the search."""
    changes = suggestion.conversions
    types = (name for change in changes for name in (*change.permit_types, change.to_type))
    if all(campus.type_by_name[name].reserved for name in types):
        return
    if suggestion.aim == "walk" and _is_sound(plan, suggestion):
        return
    steps = np.vstack([np.ones(len(changes), dtype=int), np.eye(len(changes), dtype=int)])
    for step in np.vstack([-steps, steps]).tolist():
        near = (replace(c, spaces=c.spaces + more) for c, more in zip(changes, step, strict=True))
        if (kept := tuple(c for c in near if c.spaces)) and suggestion.spaces + sum(step) <= most:
            yield kept


def _is_fair(suggestion: Suggestion) -> bool:
    """No type places fewer, and where walks are the aim none walks farther."""
    return all(
        max(effect.waiting, effect.without_it, effect.walk * (suggestion.aim == "walk")) <= 0
        for effect in suggestion.effects
    )


def _is_sound(plan: Plan, suggestion: Suggestion) -> bool:
    is_safe = suggestion.worst_risk <= max(plan.options.max_risk, plan.worst_risk) + SAME_RISK
    return is_safe and _is_fair(suggestion) and _is_worth_it(plan, suggestion)


def _is_worth_it(plan: Plan, suggestion: Suggestion) -> bool:
    if suggestion.aim == "waiting":
        return (plan.waiting - suggestion.waiting) * SPACES_A_PERMIT >= suggestion.spaces
    before, after = plan.average_walk, suggestion.average_walk
    is_noise = about_the_same(before, after, plan.walk_gap, suggestion.walk_gap)
    return after < (1 - LEAST_SAVING) * before and not is_noise


def _merit(plan: Plan, suggestion: Suggestion) -> tuple[float, ...]:
    """Less is better."""
    losses = sum(max(effect.without_it, 0) for effect in suggestion.effects)
    gain = suggestion.average_walk if suggestion.aim == "walk" else suggestion.waiting
    return not _is_sound(plan, suggestion), losses, gain, suggestion.spaces, suggestion.total_walk
