from collections import Counter
from dataclasses import replace

from allocation.planning.inputs.campus import NO_BUILDING, PermitType, Person
from allocation.planning.inputs.readiness import missing_distances
from allocation.planning.inputs.whatif import AddLot, CloseLot, ScaleDemand
from tests.campuses import campus_of, with_type

NAN = float("nan")
CAMPUS = campus_of(
    [PermitType("Staff", show_up=0.7, wanted=40)],
    [("North", "Staff", 50), ("South", "Staff", 50)],
    {"Annex": {"Staff": 0}, "Arts": {"Staff": 60}},
    [[NAN, NAN], [10, 20]],
)
NORTH, SOUTH = ("North", "South"), ("South",)
LISTED = replace(
    CAMPUS,
    people=tuple(
        Person(
            str(n),
            NO_BUILDING,
            "Staff",
            rank=n,
            choices=NORTH if n < 30 else SOUTH,
            priority=2 if n < 30 else None,
        )
        for n in range(40)
    ),
)


def test_scaling_reaches_those_with_no_building_unless_one_is_named():
    assert ScaleDemand(10).apply(CAMPUS).demand == {("Arts", "Staff"): 66, (NO_BUILDING, "Staff"): 44}
    assert ScaleDemand(10, building="Arts").apply(CAMPUS).demand[NO_BUILDING, "Staff"] == 40
    assert ScaleDemand(-100).apply(CAMPUS).demand == {}


def test_stand_ins_keep_the_mix_of_choices_and_priorities():
    extras = ScaleDemand(20).apply(LISTED).people[40:]
    assert Counter((p.building, p.choices, p.priority, p.rank) for p in extras) == {
        (NO_BUILDING, NORTH, 2, None): 6,
        (NO_BUILDING, SOUTH, None, None): 2,
    }


def test_lowering_demand_drops_the_last_in_the_queue():
    assert [person.rank for person in ScaleDemand(-50).apply(LISTED).people] == [*range(10), *range(30, 40)]


def test_closing_a_lot_leaves_choices_alone():
    assert CloseLot("North").apply(LISTED).people == LISTED.people


def test_a_new_lot_does_not_take_over_the_choices_of_its_zone():
    campus = replace(
        CAMPUS,
        sections=tuple(replace(s, permit_zone="Green") for s in CAMPUS.sections),
        people=(Person("1", "Arts", "Staff", choices=("Green",)),),
    )
    assert AddLot("Green", ("Staff",), 5, beside="North").apply(campus).people[0].choices == ("Green zone",)


def test_an_empty_building_needs_no_distance_for_the_average():
    campus = with_type(CAMPUS, "Staff", wanted=5)
    campus = AddLot("Deck", ("Staff",), 5).apply(campus)
    assert missing_distances(campus).tolist() == [[False, False, False], [False, False, True]]
