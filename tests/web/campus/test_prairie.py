"""The second example."""

import pytest
from django.db import connection
from django.urls import reverse

from allocation import models
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.services.campus import examples
from allocation.services.campus.examples import PRAIRIE_FOLDER, create_prairie
from allocation.services.campus.scenarios import changes_of
from allocation.services.plans import runs
from allocation.services.plans.runs import load_report
from allocation.services.storage.loading import load_campus
from allocation.tables.load import read_campus
from tests.web.helpers import url, words_in_sight, words_of


def test_with_no_choice_the_example_is_westville(admin_client):
    assert "invented" in words_of(admin_client.get(reverse("home")))
    admin_client.post(reverse("campus_example"))
    assert models.Campus.objects.get().name == "Westville"


@pytest.mark.slow
def test_prairie_opens_in_the_middle_of_a_term(admin_client):
    page = admin_client.post(reverse("campus_example"), {"example": "prairie"}, follow=True)
    campus = models.Campus.objects.get()
    inputs = load_campus(campus)
    assert "Everything here is invented" in words_of(page)
    assert sum(s.spaces for s in inputs.sections if s.lot == "Visitor Center") == 86
    holders = sum(bool(person.current_lot) for person in inputs.people)
    sold = load_report(campus.runs.get())
    assert sold.plan.placed == holders < len(inputs.people)
    walked = sum(inputs.walk(p.building, p.current_lot) for p in inputs.people if p.current_lot) / holders
    assert (sold.today.average_walk, sold.plan.average_walk) == pytest.approx((walked, walked))
    assert [len(changes_of(each)) for each in campus.scenarios.all()] == [1, 1]
    counts = words_of(admin_client.get(url("counts", campus)))
    assert "Busier than planned: Zone C." in counts
    assert "Mon 13 Oct 2025 Every lot The whole campus was quiet" in counts
    learning = admin_client.get(url("counts_learn", campus))
    assert "29 days of counts in 4 zones and 2 lots" in words_of(learning)
    assert "alert-warning" not in learning.text
    in_sight = words_in_sight(learning)
    assert len(in_sight.split()) <= 180
    folded = words_of(learning).partition("lesser warnings")[2]
    assert "separately, starting with Zone A, Zone C, Zone R and Central Garage. Until then" in in_sight
    assert "The counts gave no estimate for Zone EV." in in_sight
    assert "The counts of Zone A include 5 set-aside spaces." in folded


@pytest.mark.slow
@pytest.mark.parametrize(("module", "failing"), [(runs, "trade_off"), (examples, "store_series")])
def test_prairie_is_solved_outside_any_transaction_and_a_failure_leaves_nothing(
    transactional_db, admin_user, monkeypatch, module, failing
):
    in_transaction = []

    def watched(*given, **named):
        in_transaction.append(connection.in_atomic_block)
        return make_plan(*given, **named)

    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(runs, "make_plan", watched)
    monkeypatch.setattr(module, failing, fail)
    with pytest.raises(MemoryError):
        create_prairie(owner=admin_user)
    assert in_transaction == [False]
    assert not models.Campus.objects.exists()


@pytest.mark.slow
def test_prairies_folder_is_small_and_gives_a_better_plan_than_today():
    assert sum(file.stat().st_size for file in PRAIRIE_FOLDER.iterdir()) < 500_000
    campus = read_campus(PRAIRIE_FOLDER).campus
    plan = make_plan(campus, Options("ceiling", by_choice=True))
    assert plan.worst_risk <= 0.05
    assert 0 < plan.waiting < sum(not person.current_lot for person in campus.people) / 2
    assert plan.choices_met[0] > plan.choices_met[1] > 0
    assert {row[1:3] for row in plan.fell_back} == {("Reserved", "Staff")}


@pytest.mark.slow
def test_prairies_protected_holders_move_up_while_others_overfill_part_of_the_garage():
    plan = make_plan(
        read_campus(PRAIRIE_FOLDER).campus, Options("ceiling", by_choice=True, protect_holders=True)
    )
    assert plan.moves and all(move.is_up for move in plan.moves)
    assert plan.lost == 0
