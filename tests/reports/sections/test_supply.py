"""Supply against demand never promises what a run then contradicts."""

import random
import re
from collections import Counter
from dataclasses import replace

import pytest

from allocation.planning.inputs.campus import Period, PermitType
from allocation.planning.inputs.periods import in_step
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.sections.supply import supply_and_demand
from tests.campuses import X, campus_of, shared_campus, westville, with_people, with_section


def outlooks(campus):
    return {row[0]: row[4] for row in supply_and_demand(campus).rows}


def one_lot(staff, students, student_priority=2):
    types = [PermitType("Staff", show_up=0.8), PermitType("Student", show_up=0.8, priority=student_priority)]
    return campus_of(
        types, [("Main", "Staff;Student", 100)], {"Hall": {"Staff": staff, "Student": students}}, [9]
    )


def test_westville_keeps_its_words():
    assert outlooks(westville()) == {
        "Reserved": "A space for everyone.",
        "Unreserved": "About 639 cars a day, so it can be oversold.",
    }


@pytest.mark.parametrize(
    ("staff", "students", "for_staff", "for_students"),
    [
        (60, 40, "A space for everyone. Other types use 100 spaces", "A space for everyone."),
        (
            90,
            20,
            "A permit for everyone, thanks to its priority.",
            "About 16 cars a day, so it can be oversold.",
        ),
        (90, 30, "A permit for everyone", "▲ With Staff, about 96 cars a day for 100 spaces: some may wait"),
        (
            150,
            50,
            "▲ About 120 cars a day: more",
            "▲ With Staff, about 160 cars a day for 100 spaces: more than",
        ),
    ],
)
def test_other_types_count_against_the_same_spaces(staff, students, for_staff, for_students):
    said = outlooks(one_lot(staff, students))
    assert (said["Staff"][: len(for_staff)], said["Student"][: len(for_students)]) == (
        for_staff,
        for_students,
    )


def test_periods_turnout_swing_and_typed_limits_count():
    def said(campus):
        return outlooks(campus)["Student"]

    crowded = one_lot(100, 100, student_priority=1)
    apart = replace(crowded, periods=(Period("Day", {"Student": 0}), Period("Night", {"Staff": 0.05})))
    assert said(crowded).startswith("▲ With Staff, about 160 cars a day")
    assert said(apart).startswith("About 80 cars in the period Night, so it can be oversold")
    assert said(with_section(apart, 0, turnout=1.2)).startswith(
        "▲ With Staff, about 102 cars in the period Night"
    )
    assert "some may wait under a ceiling of 5%" in said(replace(apart, swing=0.2))
    limited = with_section(one_lot(30, 30), 0, permit_limit=50)
    assert said(limited) == "▲ At least 10 people will wait. Staff is served first."


def test_a_shortage_in_one_corner_names_its_lot():
    campus = campus_of(
        [PermitType("Staff", show_up=0.8, max_walk=300)],
        [("Main", "Staff", 500), ("Clinic", "Staff", 35)],
        {"Hall": {"Staff": 100}, "Ward": {"Staff": 50}},
        [50, 900, 900, 50],
    )
    assert outlooks(campus)["Staff"] == (
        "▲ About 40 cars a day for 35 spaces in Clinic, where some must park: more than the spaces."
    )


def test_room_in_each_period_apart_is_not_room_for_a_permit():
    types = [
        PermitType("Day", show_up=1),
        PermitType("Night", show_up=1),
        PermitType("Both", show_up=1, priority=2),
    ]
    sections = [("A", "Day;Both", 50), ("B", "Night;Both", 50)]
    campus = campus_of(types, sections, {"Hall": {"Day": 50, "Night": 50, "Both": 30}}, [1, 2])
    campus = replace(campus, periods=(Period("Day", {"Night": 0}), Period("Night", {"Day": 0})))
    assert outlooks(campus)["Both"].startswith("▲")


def test_where_walks_are_too_many_to_follow_nothing_is_promised(monkeypatch):
    monkeypatch.setattr("allocation.planning.analysis.outlook.MOST_EDGES", 1)
    said = outlooks(one_lot(90, 20))
    assert said["Staff"].startswith("Enough spaces, if they are within reach")
    assert said["Student"].startswith("About 16 cars a day, which fit if the spaces are within reach.")


def random_campus(seed):
    rng = random.Random(seed)
    types = [
        PermitType(name, False, rng.choice([0.3, 0.6, 0.9]), rng.randint(1, 3), rng.choice([None, None, 500]))
        for name in "ABC"
    ] + [PermitType(name, True, priority=rng.randint(1, 2)) for name in "RS"]
    sections = [
        (f"L{n}", ";".join(rng.sample(names, rng.randint(1, len(names)))), rng.randint(3, 60), limit)
        for n, names in enumerate(["ABC", "ABC", "ABC", "ABC", "RS", "RS"])
        for limit in [rng.choice([None, None, None, 3])]
    ]
    buildings = {name: {t.name: rng.randint(0, 35) for t in types} for name in "HK"}
    campus = campus_of(types, sections, buildings, [rng.choice([X, *range(100, 700, 50)]) for _ in range(12)])
    campus = with_section(campus, 0, turnout=rng.choice([None, 0.8, 1.3]))
    if seed % 2:
        periods = tuple(Period(p, {name: rng.choice([0.05, 0.4, 0.9]) for name in "ABC"}) for p in "PQ")
        campus = in_step(replace(campus, periods=periods, swing=rng.choice([0, 0.1])))
    if seed % 3 == 0:
        people = with_people(campus).people
        pinned = (p._replace(pinned_lot=f"L{rng.randrange(6)}") if rng.random() < 0.1 else p for p in people)
        campus = replace(campus, people=tuple(pinned))
    return campus


@pytest.mark.seeds(60)
@pytest.mark.slow
def test_runs_bear_it_out(seed):
    assert_borne_out(random_campus(seed))


@pytest.mark.parametrize("name", ["commuter", "evening", "hierarchy", "prairie", "priority", "unequal"])
@pytest.mark.slow
def test_runs_bear_it_out_where_everybody_fits(name):
    campus = shared_campus(name)
    assert "▲" not in "".join(outlooks(campus).values())
    assert_borne_out(campus)


def assert_borne_out(campus):
    said = outlooks(campus)
    for method in "ceiling", "equal-risk":
        waiting = Counter()
        for group in make_plan(campus, Options(method), compare=False).waitlist:
            waiting[group.permit_type] += group.users
        for name, text in said.items():
            if "for everyone." in text or "for everyone," in text or "oversold. Other types" in text:
                assert waiting[name] == 0, (method, name, text)
            if least := re.search(r"At least (\d+)", text):
                assert waiting[name] >= int(least[1]), (method, name, text)
