"""Putting a campus back to the inputs of an earlier run."""

from dataclasses import replace

from django.contrib.auth.models import User

from allocation import models
from allocation.geo.routing import with_routes
from allocation.models.campus import Named
from allocation.planning.inputs.campus import ERASED_PREFIX, METRES_PER_UNIT, Campus
from allocation.planning.names import name_key
from allocation.services.campus.maps import load_paths
from allocation.services.campus.scenarios import rescale_scenarios
from allocation.services.counts.issued import keeping_the_past
from allocation.services.counts.losses import lost_with
from allocation.services.plans.runs import campus_before_what_if
from allocation.services.storage import history
from allocation.services.storage.database import editing
from allocation.services.storage.loading import load_campus
from allocation.services.storage.storing import rename, store_campus


def inputs_to_restore(run: models.Run) -> Campus:
    """Without the run's what-if or anybody erased since. Paths stay, and route what the run had no route for."""
    then, paths = campus_before_what_if(run), load_paths(run.campus)
    then = replace(
        then, people=tuple(person for person in then.people if not person.id.startswith(ERASED_PREFIX))
    )
    return with_routes(then, paths) if paths else then


def with_current_lots(then: Campus, now: Campus) -> Campus:
    """Everyone who is on both lists keeps today's permit, if its lot and type existed then."""
    today = {person.id.casefold(): person for person in now.people}
    holders = (today.get(person.id.casefold(), person) for person in then.people)
    people = (
        p._replace(
            current_lot=holder.current_lot, current_zone=holder.current_zone, current_type=holder.current_type
        )
        if holder.current_lot in then.lot_index
        and (holder.current_type or p.permit_type) in then.type_by_name
        else p._replace(current_lot=None, current_zone="", current_type=None)
        for p, holder in zip(then.people, holders, strict=True)
    )
    return replace(then, people=tuple(people))


def put_back(*, run: models.Run, actor: User, keep_lots: bool) -> None:
    campus = run.campus
    with editing(campus):
        now, wanted = load_campus(campus), inputs_to_restore(models.Run.objects.get(pk=run.pk))
        lost = counts_lost_by(run, wanted)
        _undo_renamings(run)
        wanted = with_current_lots(wanted, load_campus(campus)) if keep_lots else wanted
        rescale_scenarios(campus, METRES_PER_UNIT[now.unit] / METRES_PER_UNIT[wanted.unit])
        with keeping_the_past(campus):
            store_campus(campus, wanted)
        action = f"Put back the inputs of run {run.number}" + f", deleting {lost}" * bool(lost)
        history.record(campus, actor, action, history.between(now, wanted))


def counts_lost_by(run: models.Run, wanted: Campus) -> str:
    """A lot or type that is newer than the run goes, unless it took the place of a deleted namesake."""
    gone: list[Named] = []
    for table, model, names in (
        ("types", models.PermitType, wanted.type_by_name),
        ("lots", models.Lot, wanted.lot_index),
    ):
        then = {int(pk): name for pk, name in run.record_names[table].items()}
        records = list(model._default_manager.filter(campus=run.campus))
        vacant = set(map(name_key, names)) - {name_key(then[each.pk]) for each in records if each.pk in then}
        gone += (record for record in records if record.pk not in then and record.key not in vacant)
    return lost_with(gone)


def _undo_renamings(run: models.Run) -> None:
    """So that a renamed record is kept, with its outline and what-ifs, and not replaced by a namesake."""
    for table, model in ("types", models.PermitType), ("lots", models.Lot), ("buildings", models.Building):
        then = {int(pk): name for pk, name in run.record_names[table].items()}
        records = model._default_manager.filter(campus=run.campus)
        stored = {record.pk: record for record in records}
        renamed = {pk: then[pk] for pk, record in stored.items() if then.get(pk, record.name) != record.name}
        wanted_keys = set(map(name_key, renamed.values()))
        for record in stored.values():
            if record.pk not in then and record.key in wanted_keys:
                record.delete()
        rename(model, renamed)
