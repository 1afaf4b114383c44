"""A plan made by going down the queue one person at a time."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

import numpy as np

from allocation.planning.admission import decide_admission
from allocation.planning.admitting.queue import headcount_queue, people_queue
from allocation.planning.inputs.campus import ANY_LOT, Campus, Person
from allocation.planning.inputs.opening import at_its_busiest
from allocation.planning.inputs.zones import Zones
from allocation.planning.mixing.part import rates_mix
from allocation.planning.offers.ledger import ledgers_of
from allocation.planning.offers.lots import sections_given
from allocation.planning.offers.queue import Queue
from allocation.planning.offers.seats import Seats, Slot
from allocation.planning.offers.wishes import Wish, Wishes
from allocation.planning.plan import Options, Placements, Plan, WaitCause, Waiting
from allocation.planning.results import Placed, plan_of
from allocation.planning.rounding import in_proportion
from allocation.planning.solver.network import Group, build_network, int_array
from allocation.planning.waiting import cause_of_waiting


def goes_one_by_one(campus: Campus, options: Options) -> bool:
    """Otherwise every applicant has one permit type and takes any lot, and all are planned together."""
    if options.method != "ceiling" or options.rehouse:
        return False
    return (
        any(campus.fallbacks.values())
        or not campus.has_walks
        or follows_choices(campus, options)
        or (options.keep_current and any(each.held_type != each.permit_type for each in campus.people))
    )


def follows_choices(campus: Campus, options: Options) -> bool:
    return options.by_choice and options.method == "ceiling" and any(each.choices for each in campus.people)


def count_offers(campus: Campus, options: Options) -> int:
    return sum(map(bool, _served(at_its_busiest(campus, options), options, is_guided=False)[0].given))


def plan_offers(campus: Campus, options: Options) -> Plan:
    queue, order = _served(busiest := at_its_busiest(campus, options), options)
    sections = sections_given(busiest, options, queue)
    placed: Counter[tuple[str, str, str, int]] = Counter()
    waiting: Counter[tuple[str, str, WaitCause | None]] = Counter()
    for person, wish, better, section in zip(queue.people, queue.given, queue.better, sections, strict=True):
        if wish:
            placed[person.building, person.permit_type, wish.permit_type, section] += 1
        else:
            is_choosy = options.by_choice and person.choices and ANY_LOT not in person.choices
            waiting[
                person.building, person.permit_type, "choices" if is_choosy else "full" if better else None
            ] += 1
    waitlist = [
        Waiting(building, name, users, cause or cause_of_waiting(campus, building, name))
        for (building, name, cause), users in waiting.items()
    ]
    limits, overheld = _limits(busiest, queue.seats, placed)
    placements = _placements(campus, options, queue, order, sections) if campus.people else Placements()
    plan = plan_of(Zones(campus), options, placed, waitlist, limits, overheld, placements)
    met = Counter(filter(None, placements.choice))
    return replace(plan, choices_met=tuple(met[number + 1] for number in range(max(met, default=0))))


def _served(campus: Campus, options: Options, *, is_guided: bool = True) -> tuple[Queue, list[int]]:
    """And the index of each of its people among the campus's."""
    zones = Zones(campus)
    wishes, seats = Wishes(zones), Seats(ledgers_of(zones, options.max_risk))
    first_tries = _FirstTries(campus, seats)
    if is_guided and campus.has_walks and rates_mix(campus):
        first_tries.follow_plan_for_all(options)
    queue, people = Queue(seats, first_tries), campus.people
    if not people:
        for person in _heads(campus):
            queue.serve(person, wishes.of(person))
        return queue, []

    own = [wishes.of(person, options.by_choice) for person in people]
    pinned = [bool(each and each[0].lot and not each[0].choice) for each in own]
    line = people_queue(
        campus, replace(options, keep_current=False, protect_holders=False), np.array(pinned)
    ).tolist()

    def standing(index: int) -> tuple[bool, bool, int]:
        return not pinned[index], people[index].pinned_lot is None, campus.priority_of(people[index])

    # Protected holders take their places before anybody is served; other holders, one priority at a time.
    is_at_once, order = options.protect_holders or not options.keep_current, list[int]()
    for group in [line] if is_at_once else [list(each) for _, each in groupby(line, standing)]:
        held = {i: wishes.held(people[i]) for i in group if options.keep_current and people[i].current_lot}
        stays = {i: wish for i, wish in held.items() if wish and queue.hold(wish, options.protect_holders)}
        # A holder who has lost their place is ahead of newcomers. One who only wants a better place is not.
        if len(stays) < len(held):
            group.sort(key=lambda index: (standing(index), index in stays or index not in held))
        for index in group:
            queue.serve(people[index], own[index], stays.get(index))
        order += group
    return queue, order


def _heads(campus: Campus) -> Iterator[Person]:
    network = build_network(campus, {Group(*pair): count for pair, count in campus.demand.items()}, [])
    alike = [Person("", *group[:2]) for group in network.groups]
    return map(alike.__getitem__, headcount_queue(campus, network).tolist())


class _FirstTries:
    """Where somebody who named no lot is put for now: the nearest with room or, with no walks, the least risky."""

    def __init__(self, campus: Campus, seats: Seats) -> None:
        self.campus, self.seats = campus, seats
        self.nearest: dict[tuple[str, int], deque[Slot]] = {}
        self.planned: dict[tuple[str, str], list[Slot]] = defaultdict(list)

    def follow_plan_for_all(self, options: Options) -> None:
        """Where rates mix, which classes share a section decides how many fit and how far they walk.

        So if most people take any lot, they first try the one that planning everybody together gives them.
        """
        people = self.campus.people
        if options.by_choice and 2 * sum(bool(person.choices) for person in people) > len(people):
            return
        admission = decide_admission(self.campus, options)
        groups, pools = admission.network.groups, admission.network.pools
        for outcome in admission.mixed:
            for row, pool, users in zip(*(each.tolist() for each in outcome.flows), strict=True):
                if not groups[row].only_lot:
                    slot = self.seats.slot(groups[row].permit_type, pools[pool].section)
                    self.planned[groups[row][:2]] += [slot] * users

    def __call__(self, person: Person, wish: Wish, kind: int) -> Slot | None:
        campus, seats = self.campus, self.seats
        if not campus.has_walks:
            slots = filter(seats.is_open, seats.slots[kind])
            return min(slots, key=lambda slot: seats.ledgers[slot[0]].load(slot[1]), default=None)
        planned = None if wish.choice else self.planned.get((person.building, wish.permit_type))
        if planned and seats.is_open(slot := planned.pop()):
            return slot
        if (key := (person.building, kind)) not in self.nearest:
            lots = [campus.lot_index[campus.sections[index].lot] for index in wish.sections]
            order = campus.origin_walks[campus.origin_index[person.building], lots].argsort(kind="stable")
            self.nearest[key] = deque(
                seats.slot(wish.permit_type, wish.sections[each]) for each in order.tolist()
            )
        nearest = self.nearest[key]
        while nearest and not seats.is_open(nearest[0]):
            nearest.popleft()
        return nearest[0] if nearest else None


def _limits(campus: Campus, seats: Seats, placed: Placed) -> tuple[list[int], set[int]]:
    """Each section's permits and as many more as would fit of any type. And the sections that holders overfill."""
    limits, overheld = [0] * len(campus.sections), set[int]()
    counts = Counter[Slot]()
    for (_, _, name, index), users in placed.items():
        counts[seats.slot(name, index)] += users
        limits[index] += users
    for number, ledger in enumerate(seats.ledgers):
        for each, count in enumerate(ledger.counts):
            ledger.add(each, counts[number, each] - count)
        spare = ledger.spare(together=False)
        permits = int_array(limits[index] for index in ledger.members)
        spaces = int_array(campus.sections[index].spaces or 0 for index in ledger.members)
        more = in_proportion((in_proportion(spaces, permits.sum() + spare) - permits).clip(0), spare)
        for index, count in zip(ledger.members, more.tolist(), strict=True):
            limits[index] += count
        if not ledger.fits(ledger.counts):
            overheld.update(ledger.members)
    return limits, overheld


def _placements(
    campus: Campus, options: Options, queue: Queue, order: list[int], sections: list[int]
) -> Placements:
    places = np.argsort(order).tolist()
    given = [queue.given[place] for place in places]
    types = tuple(wish.permit_type if wish else None for wish in given)
    is_as_asked = all(name in (None, p.permit_type) for name, p in zip(types, campus.people, strict=True))
    return Placements(
        tuple(sections[place] for place in places),
        tuple(place + 1 for place in places),
        () if is_as_asked else types,
        tuple(wish.choice if wish else None for wish in given) if follows_choices(campus, options) else (),
    )
