"""Many periods or types make work, however few the places and people."""

import tracemalloc

import numpy as np
import pytest

from allocation.planning.admitting.risk import shortlisted_worst_risks, worst_risks
from allocation.planning.analysis import more_spaces
from allocation.planning.analysis.outlook import Outlook
from allocation.planning.inputs.campus import Building, Campus, Lot, Period, PermitType, Section
from allocation.planning.mixing.part import constraints_of
from allocation.planning.plan import Options, PlanningError
from allocation.planning.planner import make_plan
from allocation.services.plans import download_files, runs
from parking_admin.settings import QUICK_JOB_SIZE
from tests.campuses import westville
from tests.web.helpers import stored


def tiny(types, periods, *, mixed=True, lots=6, spaces=100):
    """Five buildings, each with two people of each type."""
    names = [f"Type {n}" for n in range(types)]
    rates = np.random.default_rng(1).uniform(0.1, 0.9, (periods, types)).round(2)
    kinds = [tuple(names)] if mixed else [(name,) for name in names]
    return Campus(
        permit_types=tuple(
            PermitType(name, show_up=float(rates[:, n].max()), priority=n + 1) for n, name in enumerate(names)
        ),
        lots=tuple(Lot(f"Lot {n}") for n in range(lots)),
        sections=tuple(Section(f"Lot {n}", kind, spaces) for n in range(lots) for kind in kinds),
        buildings=tuple(Building(f"Hall {n}", dict.fromkeys(names, 2)) for n in range(5)),
        periods=tuple(
            Period(f"P{n}", dict(zip(names, row, strict=True))) for n, row in enumerate(rates.tolist())
        ),
        distances=np.full((5, lots), 100.0),
        swing=0.1,
    )


@pytest.mark.parametrize(
    "campus", [tiny(50, 48), tiny(2, 1), tiny(50, 48, mixed=False), tiny(24, 1, mixed=False, lots=1)]
)
def test_a_tiny_campus_that_takes_seconds_is_left_to_the_worker(campus):
    assert runs.size_of(campus) > QUICK_JOB_SIZE


def test_only_a_plain_small_campus_is_planned_at_once_and_advised_unasked():
    assert runs.size_of(westville()) <= QUICK_JOB_SIZE
    assert more_spaces.is_small(tiny(5, 4))
    assert not more_spaces.is_small(tiny(50, 48))


@pytest.mark.parametrize(("periods", "is_quick"), [(1, True), (48, False)])
def test_a_report_with_many_periods_and_types_is_made_by_the_worker(admin_user, periods, is_quick):
    campus = stored(tiny(50, periods))
    runs.request_run(campus=campus, options=Options(), author=admin_user)
    campus.runs.update(result=b"", headline={"named": False})
    wanted = download_files.Wanted("report", "Plan", "pdf", 1, [1])
    assert (download_files.size_of(campus, wanted) <= QUICK_JOB_SIZE) == is_quick


@pytest.mark.parametrize(
    ("limit", "count", "fix"),
    [("MOST_WALKS", 5 * 6 * 3, "fewer types"), ("MOST_RATES", 6 * 3, "busiest periods")],
)
def test_more_shared_spaces_than_fit_in_memory_are_refused_with_the_fix(monkeypatch, limit, count, fix):
    monkeypatch.setattr(f"allocation.planning.mixing.bounds.{limit}", count - 1)
    with pytest.raises(PlanningError, match=f"come to {count}, .*{fix}"):
        make_plan(tiny(3, 1), Options("ceiling"))
    assert make_plan(tiny(3, 1, mixed=False), Options("ceiling")).placed == 30


def test_fifty_rates_in_48_periods_need_little_memory():
    campus = tiny(50, 48, lots=3)
    held = [(section, dict.fromkeys(section.permit_types, 3)) for section in campus.sections]
    tracemalloc.start()
    try:
        exact = worst_risks(campus, held)
        assert tracemalloc.get_traced_memory()[1] < 300 * 2**20
    finally:
        tracemalloc.stop()
    assert exact.min() > 0.001
    assert shortlisted_worst_risks(campus, held, 4) == pytest.approx(exact)


def test_limits_are_the_same_when_worked_out_in_parts(monkeypatch):
    campus, levels = tiny(3, 4), np.full(6, 0.05)
    classes = {name: number for number, name in enumerate(campus.type_by_name)}

    def limits():
        constraints, mixes = constraints_of(campus, campus.sections, classes), np.arange(18).reshape(6, 3)
        most = constraints.most(np.arange(6), mixes, np.arange(6) % 3, levels)
        return [*constraints.alone(levels).ravel(), *most]

    whole = limits()
    monkeypatch.setattr("allocation.planning.mixing.chance_constraints.MOST_CELLS", 15)
    assert limits() == pytest.approx(whole)


def test_an_outlook_with_too_much_to_spread_errs_towards_warning(monkeypatch):
    campus = tiny(8, 4, lots=2, spaces=12)  # room for the first type's ten people, and not for all eighty
    assert not Outlook(campus, 0.05, {}).crowd("Type 0")
    monkeypatch.setattr("allocation.planning.analysis.outlook.MOST_WORK", 100)
    assert len(Outlook(campus, 0.05, {}).crowd("Type 0").permit_types) == 8
