from dataclasses import replace

import pytest
from scipy.stats import binom

from allocation.planning.analysis.accessibility import (
    check_lots,
    in_ordinary_spaces,
    left_waiting,
    long_walks,
    required_spaces,
)
from allocation.planning.inputs.campus import PermitType
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from tests.campuses import campus_of

# The smallest and the largest lot for each number of accessible spaces.
BANDS = {
    1: (1, 25),
    2: (26, 50),
    3: (51, 75),
    4: (76, 100),
    5: (101, 150),
    6: (151, 200),
    7: (201, 300),
    8: (301, 400),
    9: (401, 500),
    11: (501, 550),
    12: (551, 600),
    14: (651, 700),
    20: (951, 1000),
    21: (1001, 1100),
    22: (1101, 1200),
    30: (1901, 2000),
    0: (0, 0),
}


@pytest.mark.parametrize(("required", "ends"), BANDS.items())
def test_the_american_table_at_every_boundary(required, ends):
    assert [required_spaces(total) for total in ends] == [required, required]


def test_a_lot_is_checked_by_all_its_spaces_and_only_wholly_accessible_sections_count():
    types = [
        PermitType("ADA", reserved=True, accessible=True),
        PermitType("Dean", reserved=True),
        PermitType("Visitor", reserved=True, set_aside=True),
        PermitType("Visitor ADA", reserved=True, set_aside=True, accessible=True),
    ]
    sections = [
        ("A", "ADA", 1),
        ("A", "ADA;Dean", 3),
        ("A", "Visitor", 80),
        ("A", "Visitor ADA", 2),
        ("B", "ADA", 0),
    ]
    (check,) = check_lots(campus_of(types, sections, {"Hall": {"ADA": 1}}, [10, 10]))
    assert (check, check.short) == (("A", 86, 3, 4), 1)


@pytest.mark.parametrize(("unit", "near", "far"), [("m", 200, 200.1), ("ft", 656, 657)])
def test_a_walk_over_200_metres_is_listed_and_so_is_waiting(unit, near, far):
    types = [PermitType("ADA", reserved=True, accessible=True), PermitType("Dean", reserved=True)]
    sections = [("Near", "ADA", 2), ("Far", "ADA", 3), ("Far", "Dean", 1)]
    campus = replace(campus_of(types, sections, {"Hall": {"ADA": 6, "Dean": 2}}, [near, far]), unit=unit)
    plan = make_plan(campus, Options())
    assert [(row.permit_type, row.lot, row.users) for row in long_walks(campus, plan)] == [("ADA", "Far", 3)]
    assert [group[:3] for group in left_waiting(campus, plan)] == [("Hall", "ADA", 1)]


@pytest.mark.parametrize("rate", [1, 0.9], ids=["one rate", "mixed"])
@pytest.mark.parametrize("method", ["ceiling", "equal-risk"])
@pytest.mark.parametrize(("wanted", "inside"), [(3, 3), (20, 4)])
def test_a_lots_accessible_spaces_fill_before_its_ordinary_ones(wanted, inside, method, rate):
    types = [
        PermitType("Wheelchair", show_up=1, accessible=True, also_uses=("Staff",)),
        PermitType("Staff", show_up=rate),
    ]
    sections = [("North", "Wheelchair", 4), ("North", "Staff", 50)]
    campus = campus_of(types, sections, {"Hall": {"Wheelchair": wanted, "Staff": 30}}, [50])
    plan = make_plan(campus, Options(method))
    assert plan.sections[0].holders == {"Wheelchair": inside}
    assert in_ordinary_spaces(campus, plan) == wanted - inside


@pytest.mark.parametrize("name", ["ADA", "Wheelchair"])
@pytest.mark.parametrize("staff", [40, 80], ids=["room to spare", "a shortage"])
def test_a_limit_follows_the_holders_who_are_left_in_the_ordinary_spaces(staff, name):
    """The name decides which of the lot's sections the solver tries first."""
    types = [
        PermitType(name, show_up=0.2, accessible=True, also_uses=("Staff",)),
        PermitType("Staff", show_up=0.9),
    ]
    sections = [("North", name, 10), ("North", "Staff", 50)]
    campus = campus_of(types, sections, {"Hall": {name: 20, "Staff": staff}}, [50])
    accessible, ordinary = make_plan(campus, Options("ceiling")).sections
    most = max(n for n in range(50, 70) if binom.sf(50, n, 0.9) <= 0.05)
    assert accessible.holders == {name: 20}
    assert (ordinary.holders, ordinary.limit) == ({"Staff": min(staff, most)}, most)
