"""Where rates mix, nobody waits for room that people behind them in the queue have."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from allocation.planning.inputs.campus import Period, PermitType, Section
from allocation.planning.mixing import milp
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from tests.campuses import X, campus_of, with_people
from tests.planning import by_the_book
from tests.planning.brute_force import choices


def short_campus(seed):
    """More people than fit. Some hold a permit, and the last two lots may be a zone."""
    rng = random.Random(seed)
    rates = rng.sample([0.3, 0.45, 0.6, 0.75, 0.9], 3)
    types = [PermitType(n, show_up=r, priority=rng.randint(1, 3)) for n, r in zip("STU", rates, strict=True)]
    accepted = ["S;T;U", *rng.sample(["S;T", "T;U", "S;U", "S", "T", "U"], 3), "S;T", "S;T"]
    lots = [(f"L{number}", names, rng.randint(15, 60)) for number, names in enumerate(accepted)]
    buildings = {f"B{number}": {name: rng.randint(20, 70) for name in "STU"} for number in range(4)}
    walks = [rng.choice([X, *range(50, 900, 90)]) for _ in range(len(lots) * len(buildings))]
    campus = with_people(campus_of(types, lots, buildings, walks), seed)
    zone, share = rng.choice(["", "Green"]), rng.choice([0, 0.05, 0.3])
    people = (
        p._replace(current_lot=rng.choice(lots)[0] if rng.random() < share else None) for p in campus.people
    )
    return replace(
        campus,
        sections=(*campus.sections[:4], *(replace(s, permit_zone=zone) for s in campus.sections[4:])),
        people=tuple(people),
        periods=rng.choice([(), (Period("Day", {"T": 0.1}), Period("Evening", {"S": 0.1}))]),
    )


def passed_over(campus, plan):
    """Each who waits and would fit in a section or zone, were the people there who are behind them to leave."""
    queue = sorted(zip(plan.placements.queue_place, campus.people, plan.placements.section, strict=True))
    pool_of = [section.permit_zone or index for index, section in enumerate(campus.sections)]
    spaces, ahead, seen = Counter(), {pool: Counter() for pool in pool_of}, set()
    for pool, section in zip(pool_of, campus.sections, strict=True):
        spaces[pool] += section.spaces
    for _, person, section in queue:
        if section >= 0:
            ahead[pool_of[section]][person.permit_type] += 1
        elif (group := (person.building, person.permit_type)) not in seen:
            seen.add(group)
            # Somebody who can reach only part of a zone is held to those lots' shares of it.
            barred = {pool for index, pool in enumerate(pool_of) if index not in choices(campus, *group)}
            for pool in set(pool_of) - barred:
                mix = ahead[pool] + Counter([person.permit_type])
                pooled = Section("", tuple(mix), spaces[pool])
                if by_the_book.risk(campus, pooled, mix) < plan.options.max_risk - 1e-5:
                    yield person.id, pool


@pytest.mark.seeds(36)
@pytest.mark.slow
def test_nobody_waits_who_would_fit_if_those_behind_gave_way(seed, monkeypatch):
    """Most are only rounded, as a large campus is."""
    monkeypatch.setattr(milp, "MOST_ARCS", milp.MOST_ARCS * (seed % 12 == 4))
    rng, campus = random.Random(seed), short_campus(seed)
    keeps, by_priority, protects = (rng.random() < chance for chance in (0.7, 0.3, 0.6))
    options = Options("ceiling", rng.choice([0.02, 0.05, 0.1]), keeps, seed, by_priority, protects)
    assert not list(passed_over(campus, make_plan(campus, options, compare=False)))


def test_a_near_lots_last_room_goes_to_the_queue_and_not_to_a_shorter_walk(monkeypatch):
    monkeypatch.setattr(milp, "MOST_ARCS", 0)
    types = [PermitType("Staff", show_up=0.73), PermitType("Commuter", show_up=0.47, priority=2)]
    lots = [("Near", "Staff;Commuter", 220), ("Far", "Commuter", 380)]
    campus = with_people(campus_of(types, lots, {"Hall": {"Staff": 400, "Commuter": 900}}, [100, 900]))
    holder = next(person for person in campus.people if person.permit_type == "Staff")
    people = tuple(p._replace(current_lot="Near" if p is holder else None) for p in campus.people)
    plan = make_plan(replace(campus, people=people), Options("ceiling", protect_holders=True))
    most = max(n for n in range(220, 400) if by_the_book.fits(campus, campus.sections[0], {"Staff": n}, 0.05))
    assert plan.sections[0].holders["Staff"] == most
