"""A draft's permits as whole numbers that truly fit.

Classes are rounded one after another, so that what each loses is made up at the cost of later ones. The last in the
queue go last, and so bear the loss.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from allocation.planning.admitting.queue import admit, places_within
from allocation.planning.inputs.campus import Flags, Floats, Ints
from allocation.planning.mixing.capacity import limits_alone
from allocation.planning.mixing.holders import held_near
from allocation.planning.mixing.part import MixedPart
from allocation.planning.mixing.relaxation import Draft
from allocation.planning.mixing.shares import fullness, share_rows
from allocation.planning.rounding import in_proportion
from allocation.planning.solver.flow import fitted, permits_taken
from allocation.planning.solver.network import tally

MOST_TRIES = 5


class Quotas(NamedTuple):
    people: Flags
    permits: Ints  # of each slot
    levels: Floats


def rounded(part: MixedPart, draft: Draft) -> Quotas:
    people, levels = draft.decision.people, draft.decision.levels
    classes, rounder, tries = part.row_class[part.queue], _Rounder(part, draft), list[Quotas]()
    order, urgent = _class_order(part, people), set[int]()
    for _ in range(MOST_TRIES):
        permits = rounder.permits(people, order, urgent)
        placed = people.copy()
        placed[people] = admit(part.network, permits, part.queue[people])
        tries.append(Quotas(placed, permits, levels))
        lost = np.flatnonzero(people & ~placed)
        # Under equal risk a few are soon made up, by a permit more here and there.
        few = len(part.sections) // 4 if part.options.method == "equal-risk" else 0
        if len(lost) <= few or not placed[lost[0] :].any():
            break
        if (loser := int(classes[lost[0]])) not in urgent:
            urgent.add(loser)
            order = sorted(order, key=lambda each: each != loser)
        elif part.options.method == "ceiling":
            # Classes that are cut off at about the same place in the queue share the loss.
            ends = np.zeros(classes.max() + 1, dtype=np.int64)
            ends[classes[people]] = np.flatnonzero(people)
            is_cut = ends[classes] <= 2 * lost[-1] - lost[0] + 1
            people = people & ~(is_cut & (np.arange(len(people)) >= lost[len(lost) // 2]))
        else:
            break
    if part.options.method == "ceiling":
        return max(tries, key=lambda each: each.people.tobytes())
    return _with_room_for_all(part, max(tries, key=lambda each: each.people.sum())._replace(people=people))


def _class_order(part: MixedPart, people: Flags) -> list[int]:
    """By priority; within one, classes that are short come last, and light ones late, since they fill gaps best."""
    classes, count = part.row_class[part.queue], part.constraints.line_rates.shape[1]
    priority = np.zeros(count, dtype=np.int64)
    np.maximum.at(priority, classes[people], part.row_priority[part.queue[people]])
    is_short = np.bincount(classes[part.can_park & ~people], minlength=count) > 0
    return [each for each in np.lexsort((is_short, priority)).tolist() if priority[each]]


class _Rounder:
    def __init__(self, part: MixedPart, draft: Draft) -> None:
        self.part, self.levels = part, draft.decision.levels
        self.is_shared = part.is_mixed[part.slot_section]
        self.alone = limits_alone(part, self.levels)
        # In an area where the draft lets every holder stay, they keep slots that they are known to fit.
        held = held_near(part, draft.decision.held, draft.stays)
        all_stay = (abs(np.bincount(part.slot_area, held - draft.stays)) < 1e-3)[part.slot_area]
        self.held, stays = held * all_stay, np.where(all_stay, held, draft.stays)
        self.draft = draft._replace(permits=draft.permits - draft.stays + stays, stays=stays)
        self.down = np.floor(self.draft.permits + 1e-4).astype(np.int64)
        self.up = np.ceil(self.draft.permits - 1e-4).astype(np.int64)
        self.detour = _detours(part, draft)
        self.shares = share_rows(part, self.levels)
        self.walk_rank = np.full(part.constraints.line_rates.shape[1], np.inf)
        np.minimum.at(self.walk_rank, part.row_class, 0 if part.walk_ranks is None else part.walk_ranks)

    def permits(self, people: Flags, order: Sequence[int], urgent: set[int]) -> Ints:
        part, reach, demand = self.part, self.part.network.reach, self.part.count(people)
        is_later = self.is_shared & np.isin(part.slot_class, order)
        permits = np.where(self.is_shared, self.down * is_later, self.alone)
        for each in order:
            slots = np.flatnonzero(is_later & (part.slot_class == each))
            is_later[slots] = False
            beside = np.where(is_later, self.held, permits)
            beside[slots] = 0
            in_all = part.most(slots, beside, self.levels).clip(0)  # for its lots together
            most = np.minimum(in_all, np.maximum(self.shares.spare(beside), self.up)[slots]).astype(np.int64)
            permits[slots] = np.minimum(permits[slots], most)
            spare = self._cut_to(in_all, slots, permits)
            lacking = demand.sum() - fitted(reach, demand, permits).served
            slot = np.repeat(slots, np.minimum(most - permits[slots], lacking))
            # A class with a later walk rank claims no capacity beyond what its holders need.
            yields = (self.walk_rank[part.slot_class] > self.walk_rank[each]) & ~np.isin(
                part.slot_class, list(urgent)
            )
            claims = np.where(yields, self.draft.stays, self.draft.permits)
            self._take(
                self._best_first(slot, permits, np.where(is_later, claims, permits)), spare, demand, permits
            )
        return permits

    def _cut_to(self, in_all: Ints, slots: Ints, permits: Ints) -> Ints:
        """Lowers these slots' permits to what their sections can take, and returns what each section has left."""
        sections, count = self.part.slot_section[slots], len(self.part.sections)
        spare = -tally(sections, count, permits[slots])
        spare[sections] += in_all
        for section in np.flatnonzero(spare < 0):
            own = slots[sections == section]
            loose = (permits[own] - self.held[own]).clip(0)
            permits[own] -= in_proportion(
                loose if loose.sum() >= -spare[section] else permits[own], -spare[section]
            )
        return spare.clip(0)

    def _take(self, offers: Ints, spare: Ints, demand: Ints, permits: Ints) -> None:
        """Adds the offered permits that find a person. What one lot of a zone cannot use goes to the next."""
        reach, section = self.part.network.reach, self.part.slot_section
        while len(offers := offers[spare[section[offers]] > 0]):
            fits = places_within(section[offers]) < spare[section[offers]]
            taken = permits_taken(reach, demand, offers[fits], permits)
            permits += taken
            spare = spare - tally(section, len(spare), taken)
            offers = offers[~fits & (taken == tally(offers[fits], len(taken)))[offers]]

    def _best_first(self, slot: Ints, permits: Ints, claims: Floats) -> Ints:
        """Further permits: those that the draft had in part, then those that take nothing from later classes."""
        extra, draft = places_within(slot) + 1, self.draft
        count = permits[slot] + extra
        beside_floors, beside_ceilings = (
            extra <= draft.decision.capacity.shared.spare(each)[slot]
            for each in (np.floor(claims + 1e-4), np.ceil(claims - 1e-4))
        )
        was_begun, keeps_holder = count <= self.up[slot], count < draft.stays[slot] + 1 - 1e-4
        rank = np.select(
            [keeps_holder, was_begun & beside_floors, beside_ceilings, beside_floors, was_begun], range(5), 5
        )
        tie = np.where(was_begun, count - draft.permits[slot], self.detour[slot])
        return slot[np.lexsort((extra, tie, np.where(rank == 5, extra, 0), rank))]


def _detours(part: MixedPart, draft: Draft) -> Floats:
    """For each slot, the least extra walk of sending somebody there, at the draft's prices."""
    detours = np.full(len(part.wanted), np.inf)
    used = draft.permits > 1e-4
    for block in part.network.blocks:
        if not block.cost.size:
            continue
        cost = block.cost if part.walk_ranks is not None else block.cost - draft.prices.column[block.columns]
        usual = np.nan_to_num(
            np.where(used[block.columns], cost, np.inf).min(axis=1, keepdims=True), posinf=0
        )
        detours[block.columns] = np.minimum(detours[block.columns], (cost - usual).min(axis=0))
    return detours


def _with_room_for_all(part: MixedPart, quotas: Quotas) -> Quotas:
    """Under equal risk nobody waits: permits are added where the risk afterwards is least."""
    reach, constraints = part.network.reach, part.constraints
    demand, permits = part.count(quotas.people), quotas.permits.copy()
    while True:
        jam = fitted(reach, demand, permits)
        if not (lacking := demand.sum() - jam.served):
            break
        slots = np.flatnonzero(jam.receivers & (constraints.typed[part.slot_section] < 0))
        # One class at a time, since two added to a section at once would each look safer than they are.
        slots = slots[part.slot_class[slots] == part.slot_class[slots].min()]
        # And one lot of a zone: the emptiest.
        slots = slots[np.argsort(fullness(part, permits)[part.slot_column[slots]], kind="stable")]
        slots = np.sort(slots[np.unique(part.slot_section[slots], return_index=True)[1]])
        sizes = constraints.spaces[part.slot_section[slots]] * part.shares[part.slot_column[slots]]
        slot = np.repeat(
            slots, np.minimum(np.ceil(2 * lacking * sizes / sizes.sum()).astype(np.int64) + 1, lacking)
        )
        mixes = part.mixes(permits)[part.slot_section[slot]]
        mixes[np.arange(len(slot)), part.slot_class[slot]] += places_within(slot) + 1
        risk = constraints.risk(part.slot_section[slot], mixes, roughly=True)
        # Beyond a slot's last offer its next one might be the least, so the round stops there.
        enough = risk[np.append(slot[1:] != slot[:-1], True)].min()
        offers = slot[np.argsort(risk, kind="stable")[: (risk <= enough).sum()]]
        permits += permits_taken(reach, demand, offers, permits)
    levels, raised = quotas.levels.copy(), np.unique(part.slot_section[permits > quotas.permits])
    levels[raised] = np.maximum(levels[raised], constraints.risk(raised, part.mixes(permits)[raised]))
    return Quotas(quotas.people, permits, levels)
