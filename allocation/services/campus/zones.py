"""Making, changing and removing a zone. It has no record of its own: it is the name that its sections carry."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from django.contrib.auth.models import User
from django.core.exceptions import ValidationError

from allocation import models
from allocation.planning.inputs.campus import NO_ZONE
from allocation.planning.inputs.differences import Fields
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key, natural_key
from allocation.planning.phrases import counted, listed, people
from allocation.services.campus import choices, scenarios
from allocation.services.campus.changing import Author, ConflictError
from allocation.services.imports.cleaning import memory
from allocation.services.storage import history
from allocation.services.storage.database import batches, editing, reading
from allocation.services.storage.loading import by_name, load_spaces, sections_by_lot

SECTION_GONE = "Somebody has just changed or deleted some of these spaces. Check the ticks and save again."


class Candidate(NamedTuple):
    """A section that may be in a zone."""

    key: str  # the ids of its lot and types, which outlast its own
    lot: str
    types: str
    spaces: int
    zone: str
    pk: int

    @property
    def field(self) -> str:
        return f"zone of {self.lot} ({self.types})"


def zone_id(name: str) -> str:
    """For addresses, where a name such as A/B or .. would not do."""
    return hashlib.sha256(name_key(name).encode()).hexdigest()[:16]


def has_zones(campus: models.Campus) -> bool:
    zoned = models.Section.objects.filter(lot__campus=campus).exclude(permit_zone="")
    return zoned.exclude(permit_types__set_aside=True).exists()


def load_zones(campus: models.Campus) -> Zones:
    return Zones(load_spaces(campus))


def zones_by_lot(zones: Zones) -> dict[tuple[str, str], list[str]]:
    """By lot and permit type, the zones that a holder is in. The type "" stands for any."""
    found: dict[tuple[str, str], list[str]] = defaultdict(list)
    for zone in zones.names:
        sections = [zones.campus.sections[index] for index in zones.sections[zone]]
        for pair in {(s.lot, name) for s in sections for name in ("", *zones.campus.users_of(s))}:
            found[pair].append(zone)
    return found


def candidates(campus: models.Campus) -> list[Candidate]:
    """All but the set-aside sections, in the order of their names."""
    with reading():
        types, lots = by_name(campus.permit_types.all()), by_name(campus.lots.all())
        sections = sections_by_lot(campus)
    found = []
    for lot in lots:
        for accepted, section in sections[lot.pk].items():
            own = [each for each in types if each.pk in accepted]
            if not any(each.set_aside for each in own):
                key = ",".join(map(str, [lot.pk, *sorted(accepted)]))
                label = " + ".join(each.name for each in own) or "No permit type yet"
                found.append(
                    Candidate(key, lot.name, label, section.spaces or 0, section.permit_zone, section.pk)
                )
    return sorted(found, key=lambda each: (natural_key(each.lot), natural_key(each.types)))


def zone_fields(campus: models.Campus) -> Fields:
    return {each.field: each.zone for each in candidates(campus) if each.zone}


def save_zone(
    *, campus: models.Campus, zone: str, name: str, sections: Collection[str], author: Author
) -> None:
    """`zone` is its `zone_id`, or "" for a new one. `sections` are keys, and leave any other zone."""
    with editing(campus):
        before, offered = load_spaces(campus), candidates(campus)
        ticked = [each for each in offered if each.key in sections]
        if len(ticked) < len(set(sections)):
            raise ValidationError(SECTION_GONE)
        if author.seen is not None:
            _check_conflict(author.seen, zone_fields(campus), zone, ticked)
        names = {zone_id(each.zone): each.zone for each in offered if each.zone}
        old = names.pop(zone, "")
        if twin := names.get(zone_id(name)):
            raise ValidationError(
                {"name": f"There is already a zone called {twin}. Open that one to add to it."}
            )
        if old:
            _rename(campus, old, name)
            choices.rename_zone(campus, old, name)
        with choices.keeping_choices(campus, author.user):
            _set_zone((each.pk for each in offered if old and zone_id(each.zone) == zone), "")
            _set_zone((each.pk for each in ticked), name)
        action = f"{'Edited' if old else 'Added'} the zone {name}"
        history.record(campus, author.user, action, history.between(before, load_spaces(campus)))


def what_goes_with(campus: models.Campus, zone: str) -> list[str]:
    lots = load_zones(campus).lots(zone)
    losses = [f"the pooling of {counted(len(lots), 'lot')}: {listed(lots, 8)}. Each gets its own limit again"]
    of_kind = {"add": "the zone of the new lot", "convert": "the zone of the converted spaces"}
    for kind, loss in (of_kind | {"close": "the closing of the zone"}).items():
        if what_ifs := [each.name for each in by_name(scenarios.naming_zone(campus, zone, kind))]:
            losses.append(f"{loss} in {listed(what_ifs)}")
    if choosers := choices.choosers_of_zone(campus, zone):
        losses.append(f"its place among the choices of {people(choosers)}. Its lots are listed there instead")
    return losses


def remove_zone(*, campus: models.Campus, name: str, actor: User) -> None:
    with editing(campus):
        before = load_spaces(campus)
        with choices.keeping_choices(campus, actor):
            _rename(campus, name, "")
        history.record(
            campus, actor, f"Deleted the zone {name}", history.between(before, load_spaces(campus))
        )


def _check_conflict(seen: Fields, current: Fields, zone: str, ticked: list[Candidate]) -> None:
    """A colleague's work on other zones and sections is no conflict."""
    own = {field for fields in (seen, current) for field, name in fields.items() if zone_id(name) == zone}
    own |= {each.field for each in ticked}
    conflict = ConflictError(
        *({f: name for f, name in fields.items() if f in own} for fields in (seen, current))
    )
    if conflict.changes:
        conflict.current = current
        raise conflict


def _rename(campus: models.Campus, old: str, new: str) -> None:
    """Set-aside sections too, which keep a zone for the day that they are converted."""
    zoned = models.Section.objects.filter(lot__campus=campus).values_list("pk", "permit_zone")
    _set_zone([pk for pk, zone in zoned if name_key(zone) == name_key(old)], new)
    campus.people.filter(current_zone=old).update(current_zone=new or NO_ZONE)
    scenarios.rename_zone(campus, old, new)
    memory.rename_zone(campus, old, new)


def _set_zone(ids: Iterable[int], name: str) -> None:
    for batch in batches(ids):
        models.Section.objects.filter(pk__in=batch).update(permit_zone=name)
