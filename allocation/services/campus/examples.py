"""The two examples: Westville, from the paper, and Prairie, which is invented and uses everything."""

from dataclasses import replace
from datetime import UTC, date, datetime
from importlib.resources import files
from pathlib import Path
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from allocation import models
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.zones import Zones
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.planning.progress import no_progress
from allocation.services.campus import scenarios
from allocation.services.campus.changing import Author
from allocation.services.campus.creating import create_campus
from allocation.services.counts.readings import store_series
from allocation.services.installation.access import campuses_of
from allocation.services.plans import runs
from allocation.services.storage import history
from allocation.services.storage.storing import store_campus
from allocation.tables.counts.load import read_counted_campus
from allocation.tables.load import read_campus

EXAMPLE_FOLDER = Path(str(files("allocation") / "example" / "westville"))
EXAMPLE_NOTES = (
    "The Westville campus of the University of KwaZulu-Natal, from Joel, Sawyerr and Adewumi (2013). "
    "The walk from Building 1 to Lot 1 is 225 m here. The paper's table prints 255, but its results "
    "follow only from 225."
)
AS_IN_THE_PAPER = {"swing": 0.0, "method": "published", "by_priority": False}

PRAIRIE_FOLDER = EXAMPLE_FOLDER.with_name("prairie")
PRAIRIE_TERM = date(2025, 8, 25), date(2025, 12, 12)  # around the counts in that folder
PRAIRIE_SOLD = datetime(2025, 8, 18, 15, tzinfo=UTC)
AS_SOLD = Options("ceiling", protect_holders=True, by_priority=True)


def example_campus() -> Campus:
    return read_campus(EXAMPLE_FOLDER).campus


@transaction.atomic
def create_example(*, owner: User) -> models.Campus:
    name = _free_name("Westville", owner)
    campus = create_campus(name=name, unit="m", notes=EXAMPLE_NOTES, owner=owner, **AS_IN_THE_PAPER)
    store_campus(campus, example_campus())
    return campus


def create_prairie(*, owner: User) -> models.Campus:
    """In the middle of a term: permits were sold, cars have been counted since, and people are waiting."""
    read = read_counted_campus(PRAIRIE_FOLDER)
    inputs = _in_suggested_lots(read.campus)
    result = _solved_as_sold(inputs, owner)
    with transaction.atomic():
        campus = _as_sold(inputs, owner).campus
        # The plan in force is dated before the counts, so that they can be compared with it.
        campus.runs.update(**result, created_at=PRAIRIE_SOLD, published_at=PRAIRIE_SOLD, published_by=owner)
        campus.jobs.update(state=models.Job.State.DONE)
        store_campus(campus, inputs)
        store_series(campus, read.series)
        models.Term.objects.create(campus=campus, first=PRAIRIE_TERM[0], last=PRAIRIE_TERM[1])
        history.record(campus, owner, "Added an invented waiting list and simulated counts")
        _add_what_ifs(campus, owner)
    return campus


def _free_name(wanted: str, owner: User) -> str:
    taken = set(campuses_of(owner).values_list("name", flat=True))
    names = [wanted, *(f"{wanted} ({number})" for number in range(2, len(taken) + 2))]
    return next(name for name in names if name not in taken)


def _holders_only(campus: Campus) -> Campus:
    return replace(campus, people=tuple(person for person in campus.people if person.current_lot))


def _in_suggested_lots(campus: Campus) -> Campus:
    """Moves a zone's holders to their suggested lots, as publishing does, so that today's walks match the plan's."""
    holders = _holders_only(campus)
    zones, sections = Zones(holders), make_plan(holders, AS_SOLD).placements.section
    placed = {p.id: zones.holding(p, section) for p, section in zip(holders.people, sections, strict=True)}
    return replace(campus, people=tuple(placed.get(person.id, person) for person in campus.people))


def _as_sold(inputs: Campus, owner: User) -> models.Run:
    """A new campus that has only the holders, and its unsolved run in which every holder stays."""
    campus = create_campus(
        name=_free_name(inputs.name, owner), unit=inputs.unit, notes=inputs.notes, owner=owner
    )
    store_campus(campus, _holders_only(inputs))
    runs.request_run(campus=campus, options=AS_SOLD, author=owner, name="Permits as sold (invented)")
    return campus.runs.defer(None).get()


def _solved_as_sold(inputs: Campus, owner: User) -> dict[str, Any]:
    """Solves with no lock held and nothing stored.

    A result lists sections in the order in which storage gives them, so the campus is stored once and rolled back.
    """
    with transaction.atomic():
        run = _as_sold(inputs, owner)
        transaction.set_rollback(True)
    return runs.solved(run, no_progress)


def _add_what_ifs(campus: models.Campus, owner: User) -> None:
    lots, types = (dict(rows.values_list("name", "pk")) for rows in (campus.lots, campus.permit_types))
    what_ifs: dict[str, scenarios.Stored] = {
        "Build on C3 West": {"kind": "close", "lot": lots["C3 West"]},
        "Give half the visitor lot to staff": {
            "kind": "convert",
            "lot": lots["Visitor Center"],
            "permit_types": [types["Visitor"]],
            "to_type": types["Staff"],
            "spaces": 40,
        },
    }
    for name, change in what_ifs.items():
        scenario = models.Scenario(campus=campus)
        scenarios.save_scenario(scenario=scenario, name=name, author=Author(owner))
        scenarios.add_change(scenario=scenario, change=change, actor=owner)
