"""People's choices: reading those that are typed, and keeping them true as lots and zones come and go."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager

from django.contrib.auth.models import User

from allocation import models
from allocation.planning.inputs.campus import ANY_LOT, MAX_CHOICES
from allocation.planning.inputs.zone_names import zones_beside_lots
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key, suggestion, tidy
from allocation.planning.phrases import listed, people
from allocation.services.storage import history
from allocation.services.storage.choice_codes import zone_code
from allocation.services.storage.database import plain_rows, update_rows
from allocation.services.storage.loading import load_spaces


def typed_choices(text: str, zones: Zones) -> tuple[str, ...]:
    """In the campus's own spelling. A name may hold a semicolon itself, so the longest that fits is taken."""
    lots = {name_key(lot): lot for lot in zones.campus.lot_index}
    known = {ANY_LOT: ANY_LOT} | zones_beside_lots(zones) | lots
    parts, choices = text.split(";"), list[str]()
    while parts:
        end = next((n for n in range(len(parts), 1, -1) if name_key(";".join(parts[:n])) in known), 1)
        typed, parts = tidy(";".join(parts[:end])), parts[end:]
        if not typed:
            continue
        if (choice := known.get(name_key(typed))) is None:
            close = suggestion(typed, known.values())
            fix = (
                f"Did you mean {close}?"
                if close
                else "Check its spelling, and put semicolons between choices."
            )
            raise ValueError(f"There is no {'lot or zone' if zones else 'lot'} called “{typed}”. {fix}")
        if choice in choices:
            raise ValueError(f"{choice} is listed twice. Keep it in one place.")
        choices.append(choice)
    if ANY_LOT in choices[:-1] and ANY_LOT not in zones.campus.lot_index:
        raise ValueError(f"Put “{ANY_LOT}” last: no choice after it would ever be reached.")
    if len(choices) > MAX_CHOICES:
        raise ValueError(f"That is {len(choices)} choices. Keep the best {MAX_CHOICES}.")
    return tuple(choices)


def has_choices(campus: models.Campus) -> bool:
    return campus.people.exclude(choices="").exists()


def choosers_of_zone(campus: models.Campus, zone: str) -> int:
    return len(_listing(campus, [zone_code(zone)]))


def choosers_of_lot(lot: models.Lot) -> tuple[int, int]:
    """How many list it, or a zone that has no other lot, and how many of those list nothing else."""
    zones = Zones(load_spaces(lot.campus))
    codes = {str(lot.pk), *(zone_code(zone) for zone in zones.names if zones.lots(zone) == [lot.name])}
    lists = _listing(lot.campus, codes).values()
    return len(lists), sum(map(codes.issuperset, lists))


def rename_zone(campus: models.Campus, old: str, new: str) -> None:
    if zone_code(old) != zone_code(new):
        _replace(campus, {zone_code(old): [zone_code(new)]})


@contextmanager
def keeping_choices(campus: models.Campus, actor: User) -> Iterator[None]:
    """Around a change that may remove a lot or empty a zone. Those who chose such a zone get its lots in its place."""
    if not has_choices(campus):
        yield
        return
    before, ids = Zones(load_spaces(campus)), dict(campus.lots.values_list("name", "pk"))
    yield
    left = set(campus.lots.values_list("pk", flat=True))
    _replace(campus, {str(pk): [] for pk in ids.values() if pk not in left})
    remaining = set(map(zone_code, Zones(load_spaces(campus)).names))
    for zone in (zone for zone in before.names if zone_code(zone) not in remaining):
        lots = [lot for lot in before.lots(zone) if ids[lot] in left]
        if (count := _replace(campus, {zone_code(zone): [str(ids[lot]) for lot in lots]})) and lots:
            action = f"Put {listed(lots)} in place of the zone {zone} in the choices of {people(count)}"
            history.record(campus, actor, action)


def _listing(campus: models.Campus, codes: Collection[str]) -> dict[int, list[str]]:
    """By a person's id, the lists that have any of these codes."""
    rows = plain_rows(campus.people.exclude(choices="").values_list("pk", "choices")) if codes else []
    sought = set(codes)
    return {pk: own for pk, text in rows if not sought.isdisjoint(own := text.split("\n"))}


def _replace(campus: models.Campus, replacements: Mapping[str, Sequence[str]]) -> int:
    """Returns how many lists changed. Where a list would grow too long, the replacement is cut, and not its end."""
    rows = []
    for pk, own in _listing(campus, replacements).items():
        room = MAX_CHOICES - len(own) + 1
        codes = (new for code in own for new in replacements.get(code, [code])[:room])
        rows.append(("\n".join(dict.fromkeys(codes)), pk))
    update_rows(models.Person, ["choices"], rows)
    return len(rows)
