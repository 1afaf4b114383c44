"""What-ifs and readiness on a campus with zones, links, set-aside spaces, a shuttle and prices."""

from dataclasses import replace

import numpy as np
import pytest

from allocation.planning.inputs import whatif
from allocation.planning.inputs.campus import Lot, PermitType
from allocation.planning.inputs.readiness import gaps
from allocation.planning.plan import PlanningError
from tests.campuses import campus_of, with_section, with_type

NAN = float("nan")


def modern():
    types = [
        PermitType("Dean", reserved=True, accessible=True),
        PermitType("Staff", show_up=0.8, also_uses=("Student",), price=300),
        PermitType("Student", show_up=0.5, price=100),
        PermitType("Visitor", reserved=True, set_aside=True),
    ]
    sections = [
        ("A", "Student", 40, None, None, None, "Green"),
        ("A", "Visitor", 10),
        ("A", "Dean", 4),
        ("B", "Student", 60, None, None, None, "Green"),
        ("Gate", "Visitor", 86),
    ]
    campus = campus_of(types, sections, {"Arts": {"Staff": 20, "Student": 90}}, [100, 2000, NAN])
    return replace(campus, lots=(Lot("A"), Lot("B", shuttle_minutes=10), Lot("Gate")), ada_check=True)


def messages(campus):
    return [gap.message for gap in gaps(campus)]


@pytest.mark.parametrize(
    "change",
    [
        whatif.CloseLot("A"),
        whatif.CloseLot("green"),
        whatif.SetSpaces("A", ("Student",), 7),
        whatif.ConvertSpaces("A", ("Visitor",), "Staff", 5),
        whatif.ConvertSpaces("A", ("Student",), "Visitor", 40),
        whatif.AddLot("C", ("Student",), 20, beside="B", permit_zone="Green"),
        whatif.ScaleDemand(10),
        whatif.SetShowUp("Staff", 0.6),
        whatif.SetSwing(0.2),
    ],
    ids=str,
)
def test_every_change_keeps_the_other_inputs_and_the_order_of_sections(change):
    def inputs(campus):
        return (
            [(t.set_aside, t.also_uses, t.price, t.accessible) for t in campus.permit_types],
            [(section.key, section.permit_zone) for section in campus.sections[:5]],
            (campus.lots[:3], campus.ada_check),
        )

    after = change.apply(modern())
    assert (inputs(after), messages(after)) == (inputs(modern()), [])


def test_a_zone_is_closed_by_its_name_unless_a_lot_has_it():
    assert [s.spaces for s in whatif.CloseLot("Green zone").apply(modern()).sections] == [0, 10, 4, 0, 86]
    assert [s.spaces for s in whatif.CloseLot("GREEN").apply(modern()).sections] == [0, 10, 4, 0, 86]
    namesake = with_section(modern(), 0, permit_zone="B")
    assert [s.spaces for s in whatif.CloseLot("B").apply(namesake).sections] == [40, 10, 4, 0, 86]
    with pytest.raises(PlanningError, match=r"no lot or zone called Grean\. Did you mean Green"):
        whatif.CloseLot("Grean").apply(modern())


@pytest.mark.parametrize(
    ("lot", "source", "target", "zone"),
    [
        ("A", "Visitor", "Student", "Green"),
        ("A", "Visitor", "Staff", "Green"),
        ("B", "Student", "Staff", "Green"),
        ("B", "Student", "Dean", ""),
        ("B", "Student", "Visitor", ""),
        ("Gate", "Visitor", "Student", ""),
    ],
)
def test_converted_spaces_join_the_zone_of_their_kind(lot, source, target, zone):
    after = whatif.ConvertSpaces(lot, (source,), target, 6).apply(modern())
    [section] = [s for s in after.sections if s.key == (lot, frozenset([target]))]
    assert (section.permit_zone, sum(s.spaces for s in after.sections)) == (zone, 200)


def test_a_new_lot_takes_its_neighbours_walk_on_foot_and_its_shuttle():
    after = whatif.AddLot("C", ("Student",), 20, beside="B", farther=50).apply(modern())
    assert (after.on_foot[0, 3], after.walk("Arts", "C")) == (2050, 800)
    after = whatif.AddLot("C", ("Student",), 20, shuttle_minutes=5).apply(modern())
    assert (after.walk("Arts", "C"), messages(after)) == (400, [])
    with pytest.raises(PlanningError, match="no zone called Blue"):
        whatif.AddLot("C", ("Student",), 20, beside="A", permit_zone="Blue").apply(modern())


def test_a_zones_limits_are_all_typed_or_none_also_after_a_lot_joins():
    some = with_section(modern(), 0, permit_limit=60)
    assert "Green (Student) has a typed permit limit in A, but none in B." in messages(some)[0]
    every = with_section(some, 3, permit_limit=90)
    after = whatif.AddLot("C", ("Student",), 20, beside="A", permit_zone="green").apply(every)
    assert (after.sections[-1].permit_limit, after.sections[-1].permit_zone, messages(after)) == (
        30,
        "Green",
        [],
    )
    assert messages(whatif.CloseLot("A").apply(every)) == []


def test_a_shuttle_is_changed_or_stopped():
    assert whatif.SetShuttle("B", 5).apply(modern()).walk("Arts", "B") == 400
    assert whatif.SetShuttle("B").apply(modern()).walk("Arts", "B") == 2000
    with pytest.raises(PlanningError, match="some walks to B are not known"):
        whatif.SetShuttle("B").apply(replace(modern(), distances=np.array([[100, NAN, NAN]])))


def test_kinds_that_cannot_share_are_gaps():
    assert (
        "Staff is shared and Dean is reserved"
        in messages(with_type(modern(), "Staff", also_uses=("Dean",)))[0]
    )
    mixed = with_section(modern(), 2, permit_types=("Dean", "Visitor"))
    assert "mixes set-aside and reserved" in messages(mixed)[0]
