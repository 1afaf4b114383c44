"""A person's choices as one text, a line for each. A lot goes by its id, so that renaming it rewrites nobody."""

from collections.abc import Iterable

from allocation.models.campus import Named
from allocation.planning.inputs.campus import ANY_LOT
from allocation.planning.inputs.zone_names import zones_beside_lots
from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key


def zone_code(zone: str) -> str:
    return f"zone {name_key(zone)}"


class ChoiceCodes:
    """Whatever the campus does not have is left out."""

    def __init__(self, lots: Iterable[Named], zones: Zones) -> None:
        spellings, self._names = zones_beside_lots(zones), {ANY_LOT: ANY_LOT}
        self._names |= {zone_code(z): spellings.get(name_key(z), zones.label(z)) for z in zones.names}
        self._names |= {str(lot.pk): lot.name for lot in lots}
        self._codes = {zones.label(zone): zone_code(zone) for zone in zones.names}
        self._codes |= {name: code for code, name in self._names.items()}

    def text(self, choices: Iterable[str]) -> str:
        return "\n".join(filter(None, map(self._codes.get, choices))) if choices else ""

    def choices(self, text: str) -> tuple[str, ...]:
        return tuple(filter(None, map(self._names.get, text.split("\n")))) if text else ()
