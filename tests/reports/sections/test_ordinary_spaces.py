"""Holders of accessible permits who are given spaces that are not accessible."""

import numpy as np
import pytest

from allocation.planning.inputs.campus import Building, Campus, Lot, PermitType, Section
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.report import Report
from allocation.reports.sections.accessible import sentences


@pytest.mark.parametrize(
    ("wanted", "expected"),
    [(4, []), (5, ["1 holder of an accessible permit gets"]), (20, ["16 holders of accessible permits get"])],
)
def test_a_run_says_how_many_get_ordinary_spaces(wanted, expected):
    campus = Campus(
        permit_types=(
            PermitType("Badge", show_up=1, accessible=True, also_uses=("Staff",)),
            PermitType("Staff", show_up=1),
        ),
        lots=(Lot("Near"), Lot("Far")),
        sections=(Section("Near", ("Badge",), 4), Section("Far", ("Staff",), 50)),
        buildings=(Building("Hall", {"Badge": wanted, "Staff": 10}),),
        distances=np.array([[50.0, 90]]),
    )
    said = sentences(Report(campus, make_plan(campus, Options("ceiling"))))
    assert [each.partition(" ordinary spaces")[0] for each in said[1:]] == expected
