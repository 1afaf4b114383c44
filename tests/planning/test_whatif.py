import random

import pytest

from allocation.planning import whatif
from allocation.planning.differences import differences
from allocation.planning.plan import PlanningError
from tests.campuses import X, mixed, shuffled, westville, with_people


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
