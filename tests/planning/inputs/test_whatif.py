import random
from dataclasses import replace

import pytest

from allocation.planning.inputs import whatif
from allocation.planning.inputs.campus import Period, PermitType
from allocation.planning.inputs.differences import differences
from allocation.planning.plan import PlanningError
from tests.campuses import X, campus_of, mixed, shuffled, westville, with_people


def changed(*changes, campus=None):
    campus = campus or westville()
    found = differences(campus, whatif.apply_changes(campus, changes))
    return [row[1:] for row in found.listed]


def test_closing_a_lot_empties_its_sections():
    assert changed(whatif.CloseLot("lot  3")) == [
        ("changed", "Lot 3 (Reserved)", "spaces", "27", "0"),
        ("changed", "Lot 3 (Unreserved)", "spaces", "99", "0"),
    ]


def test_converting_spaces_may_open_a_section():
    assert changed(whatif.ConvertSpaces("Lot 2", ("Reserved",), "Unreserved", 38)) == [
        ("changed", "Lot 2 (Reserved)", "spaces", "138", "100"),
        ("added", "Lot 2 (Unreserved)", "", "", "spaces 38"),
    ]


def test_spaces_and_show_up_rates_change():
    changes = whatif.SetSpaces("L2", ("Student", "Staff"), 70), whatif.SetShowUp("Staff", 0.57)
    assert changed(*changes, campus=mixed()) == [
        ("changed", "Staff", "show-up rate", "75%", "57%"),
        ("changed", "L2 (Staff + Student)", "spaces", "7", "70"),
    ]


def test_a_new_lot_takes_typed_walks_and_then_its_neighbours():
    lot = whatif.AddLot("New", ("Reserved",), 5, beside="Lot 1", farther=-100, distances={"Building 2": X})
    walks = lot.apply(westville()).walks[:, -1]
    assert (walks[0], walks[1], walks[6]) == (125, X, 0)


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize(("percent", "total"), [(1, 922), (-50, 456), (-100, 0)])
def test_demand_scales_as_a_total(named, percent, total):
    campus = with_people(westville()) if named else westville()
    scaled = whatif.ScaleDemand(percent, "Unreserved").apply(campus)
    assert sum(scaled.demand.values()) == 377 + total
    assert len({person.id for person in scaled.people}) == (377 + total if named else 0)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (whatif.CloseLot("Lott 3"), "Did you mean Lot 3?"),
        (whatif.ConvertSpaces("Lot 1", ("Reserved",), "Unreserved", 41), "has only 40 spaces"),
        (whatif.AddLot("LOT 1", ("Reserved",), 1), "already a lot"),
        (whatif.SetShowUp("Reserved", 0.5), "is reserved"),
    ],
)
def test_an_impossible_change_is_named(change, message):
    with pytest.raises(PlanningError, match=f"cannot be done: .*{message}"):
        changed(change)


def test_row_order_is_no_difference():
    campus = with_people(mixed())
    assert not differences(campus, shuffled(campus, random.Random(1)))


def test_every_difference_is_counted_though_few_are_listed():
    after = westville()
    after.distances[:] += 1
    after.distances[0, 0] = float("nan")
    found = differences(westville(), after, most=5)
    assert (str(found), len(found.listed), found.unlisted) == (
        "71 distances changed and 1 distance removed",
        5,
        67,
    )


def busy_lot():
    types = [PermitType("Dean", True), *(PermitType(name, show_up=0.8) for name in "ABC")]
    sections = [("L", "Dean", 50), ("L", "A", 10, None, 1.2, 0.2), ("L", "B", 30, None, 0.9)]
    campus = campus_of(types, sections, {"Hall": {"A": 5}}, [10])
    return replace(
        campus, swing=0.1, periods=(Period("Day"), Period("Night", {"A": 0.2, "B": 0}, guesses=("A",)))
    )


@pytest.mark.parametrize(
    ("change", "turnout_and_swing"),
    [
        (whatif.ConvertSpaces("L", ("A",), "C", 5), (1.2, 0.2)),
        (whatif.ConvertSpaces("L", ("Dean",), "C", 5), (0.9, None)),
        (whatif.SetSpaces("L", ("C",), 5), (0.9, None)),
        (whatif.AddLot("New", ("C",), 5, beside="L"), (None, None)),
    ],
)
def test_new_spaces_in_a_lot_are_used_like_those_there(change, turnout_and_swing):
    campus = change.apply(busy_lot())
    assert (campus.sections[-1].turnout, campus.sections[-1].swing) == turnout_and_swing
    assert (campus.sections[1].turnout, campus.swing, campus.periods) == (1.2, 0.1, busy_lot().periods)


def test_a_show_up_rate_scales_the_periods():
    campus = whatif.apply_changes(busy_lot(), [whatif.SetShowUp("A", 0.4), whatif.SetShowUp("B", 1)])
    assert [campus.rates[name] for name in "ABC"] == [(0.4, 0.1), (1, 0), (0.8, 0.8)]
    assert campus.periods[1].guesses == ("A",)


def test_a_new_swing_leaves_a_sections_own():
    campus = whatif.SetSwing(0.3).apply(busy_lot())
    assert list(map(campus.swing_in, campus.sections)) == [0, 0.2, 0.3]
