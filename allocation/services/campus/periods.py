"""Changing periods, with the show-up rates that follow from them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.contrib.auth.models import User

from allocation import models
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.differences import Differences, Fields, period_fields, type_fields
from allocation.planning.inputs.periods import in_step, show_up_changes
from allocation.planning.inputs.presets import Preset
from allocation.planning.phrases import listed
from allocation.services.campus.changing import Author, ConflictError
from allocation.services.storage import history
from allocation.services.storage.database import editing
from allocation.services.storage.loading import load_periods, load_rates
from allocation.services.storage.storing import store_rates


@contextmanager
def changing_periods(campus: models.Campus, actor: User, action: str) -> Iterator[None]:
    """`editing`, after which the show-up rates are put in step and the history is written."""
    with editing(campus):
        before = _described(campus)
        yield
        store_rates(campus, in_step(load_rates(campus)))
        after, found = _described(campus), Differences(history.MOST_DETAILS)
        for key in before | after:
            found.note(key[0], (after.get(key) or before[key])["name"], before.get(key), after.get(key))
        history.record(campus, actor, action, found)


def apply_preset(*, campus: models.Campus, preset: Preset, habits: Mapping[int, str], author: Author) -> str:
    """Replaces every period, and returns the `show_up_note`. `habits` are by permit type id."""
    with changing_periods(campus, author.user, f"Filled in the periods from the preset {preset.title}"):
        if author.seen is not None and (conflict := ConflictError(author.seen, all_periods(campus))).changes:
            raise conflict
        named = {each.name: habits[each.pk] for each in campus.permit_types.all() if each.pk in habits}
        before = load_rates(campus)
        store_rates(campus, after := in_step(preset.apply(before, named)))
    return show_up_note(before, after)


def show_up_note(before: Campus, after: Campus) -> str:
    """Tells the user what became of the types' show-up rates, if anything."""
    changes = listed(show_up_changes(before, after), 8)
    return changes and f"A show-up rate is the highest in any period, so it has changed: {changes}."


def delete_periods(*, campus: models.Campus, actor: User) -> None:
    """All at once, which leaves each type its highest rate."""
    with changing_periods(campus, actor, "Deleted every period"):
        campus.periods.all().delete()


def all_periods(campus: models.Campus) -> Fields:
    """What a preset would replace, as text."""
    return {
        period.name: ", ".join(f"{name} {text}" for name, text in period_fields(period).items() if text)
        or "no rates"
        for period in load_periods(campus).values()
    }


def _described(campus: models.Campus) -> dict[tuple[str, object], Fields]:
    """Periods go by id, so that the history shows a renaming as one."""
    described: dict[tuple[str, object], Fields] = {}
    for pk, period in load_periods(campus).items():
        described["Periods", pk] = {"name": period.name} | period_fields(period)
    for each in load_rates(campus).permit_types:
        described["Permit types", each.name] = {"name": each.name} | type_fields(each)
    return described
