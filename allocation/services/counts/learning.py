"""What a stored campus's counts show: the proposal, accepting it, and the drift from the plan in force."""

import hashlib
from dataclasses import replace
from typing import NamedTuple

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError

from allocation import models
from allocation.counts.applying import with_learnt
from allocation.counts.days import Counted, DayChoices, screen
from allocation.counts.drift import Drift, drift
from allocation.counts.learn import learn
from allocation.counts.readings import Issued, Series
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.differences import period_fields
from allocation.planning.phrases import counted as number_of
from allocation.reports.counts.proposal import Proposal
from allocation.services.counts.days import load_choices
from allocation.services.counts.issued import load_issued, now_at
from allocation.services.counts.readings import load_series
from allocation.services.plans.runs import load_report
from allocation.services.storage import history
from allocation.services.storage.database import editing, reading
from allocation.services.storage.loading import load_campus, load_counts
from allocation.services.storage.storing import store_campus

CHANGED = (
    "Nothing was accepted, because the counts or the campus changed while you were looking. "
    "These are the values now; check them and accept again."
)


class Material(NamedTuple):
    """The arguments of `screen` and `learn`."""

    campus: Campus
    series: list[Series]
    issued: list[Issued]
    choices: DayChoices


def load_material(campus: models.Campus) -> Material:
    with reading():
        return Material(load_counts(campus), load_series(campus), load_issued(campus), load_choices(campus))


def propose(campus: models.Campus) -> Proposal:
    """Raises PlanningError where there is nothing to learn from."""
    material = load_material(campus)
    return Proposal(material.campus, learn(*material, term_starts=material.choices.first))


def fingerprint(before: Campus, after: Campus) -> str:
    """Of every value that the Learn page shows and that accepting may write."""
    return hashlib.sha256(repr([_values(before), _values(after)]).encode()).hexdigest()


def changes_anything(proposal: Proposal) -> bool:
    return _values(proposal.before) != _values(proposal.after)


def accept(*, campus: models.Campus, proposal: Proposal, shown: str, actor: User) -> None:
    """One step of the history. `shown` is the `fingerprint` of the page on which the user accepted."""
    with editing(campus):
        now = load_campus(campus)
        wanted = with_learnt(now, proposal.learnt)
        if fingerprint(now, wanted) != shown:
            raise ValidationError(CHANGED)
        store_campus(campus, wanted)
        action = f"Accepted the values learnt from {number_of(proposal.learnt.days, 'day')} of counts"
        history.record(campus, actor, action, history.between(now, wanted))


def drift_from(run: models.Run, material: Material, counted: Counted) -> list[Drift]:
    """`run` is a published one."""
    assert run.published_at
    since = run.published_at.astimezone(now_at(run.campus).tzinfo).date()
    if material.choices.last and material.choices.last < since:
        # Those dates are of the term that the plan was learnt from, not of the one that it is for.
        counted = screen(*material._replace(choices=replace(material.choices, first=since, last=None)))
    lots, types = (
        {run.record_names[table].get(str(pk), name): name for pk, name in records.values_list("pk", "name")}
        for table, records in (("lots", run.campus.lots), ("types", run.campus.permit_types))
    )
    report = load_report(run)
    return drift(report.campus, report.plan, counted, since, lots, types)


def _values(campus: Campus) -> list[object]:
    return [
        campus.swing,
        campus.rush,
        [(each.name, each.show_up) for each in campus.permit_types],
        [(period.name, period_fields(period)) for period in campus.periods],
        [(section.label, section.turnout, section.swing) for section in campus.sections],
    ]
