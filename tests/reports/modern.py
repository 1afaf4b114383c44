"""A campus that uses everything, and is small enough to plan by hand.

Staff always come, so a ceiling gives them one permit a space: 4 in the North zone and 2 in Far, where they ride.
"""

from dataclasses import replace

from allocation.planning.inputs.campus import Lot, PermitType, Person
from tests.campuses import campus_of, with_section


def modern():
    types = [
        PermitType("Staff", show_up=1, priority=2, price=100),
        PermitType("ADA", reserved=True, accessible=True),
        PermitType("Visitor", reserved=True, set_aside=True),
    ]
    sections = [
        ("N1", "Staff", 2),
        ("N2", "Staff", 2),
        ("Far", "Staff", 2),
        ("Gate", "ADA", 1),
        ("Gate", "Visitor", 85),
        ("Meters", "Visitor", 10),
    ]
    campus = campus_of(types, sections, {"Hall": {}}, [100, 200, 3000, 250, 50])
    for index in 0, 1:
        campus = with_section(campus, index, permit_zone="North")
    held = ["N1", "N1", "N1", "Far", None, None, None]
    people = [
        Person(f"s{n}", "Hall", "Staff", f"Sam {n}", rank=n, current_lot=lot) for n, lot in enumerate(held, 1)
    ]
    people += [Person(f"a{n}", "Hall", "ADA", f"Alex {n}", rank=n) for n in (1, 2)]
    lots = tuple(Lot("Far", shuttle_minutes=10) if lot.name == "Far" else lot for lot in campus.lots)
    return replace(campus, lots=lots, people=tuple(people), ada_check=True)
