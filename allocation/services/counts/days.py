"""The dates of term, and the days that the user left out or put back."""

from datetime import date

from django.contrib.auth.models import User

from allocation import models
from allocation.counts.days import DayChoices, day_text
from allocation.counts.places import Layout
from allocation.planning.inputs.differences import Fields
from allocation.services.storage import history
from allocation.services.storage.database import editing, reading
from allocation.services.storage.loading import load_counts


def load_choices(campus: models.Campus) -> DayChoices:
    with reading():
        term = models.Term.objects.filter(campus=campus).first() or models.Term()
        rows = campus.day_choices.values_list("lot__name", "day", "is_used")
        return DayChoices(term.first, term.last, {(lot or "", day): is_used for lot, day, is_used in rows})


def set_term(*, campus: models.Campus, first: date | None, last: date | None, actor: User) -> None:
    with editing(campus):
        old = load_choices(campus)
        models.Term.objects.update_or_create(campus=campus, defaults={"first": first, "last": last})
        fields = _term_fields(old.first, old.last), _term_fields(first, last)
        history.record_one(campus, actor, "Set the dates of term", "Settings", "Dates of term", *fields)


def choose_day(*, campus: models.Campus, day: date, lot_id: int | None, is_used: bool, actor: User) -> str:
    """Without a lot it is for every lot, and replaces their own choices. A zone's lots go together.

    Returns what was done.
    """
    with editing(campus):
        place, replaced, ids = "every lot", campus.day_choices.filter(day=day), [lot_id]
        if lot_id:
            place, lots = Layout(load_counts(campus)).around(campus.lots.get(pk=lot_id).name)
            ids = [pk for pk, name in campus.lots.values_list("pk", "name") if name in lots]
            replaced = replaced.filter(lot__in=ids)
        done = f"{'Put back' if is_used else 'Left out'} the counts of {day_text(day)} for {place}"
        if set(replaced.values_list("lot", "is_used")) != {(pk, is_used) for pk in ids}:
            replaced.delete()
            for pk in ids:
                campus.day_choices.create(lot_id=pk, day=day, is_used=is_used)
            history.record(campus, actor, done)
    return done


def _term_fields(first: date | None, last: date | None) -> Fields:
    return {"first day": day_text(first) if first else "", "last day": day_text(last) if last else ""}
