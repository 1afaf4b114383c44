"""The ways in which a user may write a zone."""

from allocation.planning.inputs.zones import Zones
from allocation.planning.names import name_key


def zones_by_key(zones: Zones) -> dict[str, str]:
    """By the key of its name, and of the label that reports print. A zone's own name wins over another's label."""
    labels = {name_key(zones.label(zone)): zone for zone in zones.names}
    return labels | {name_key(zone): zone for zone in zones.names}


def zones_beside_lots(zones: Zones) -> dict[str, str]:
    """Where a lot may be meant too, which wins. By key: the zone's name, or its label if a lot has that name."""
    lots = set(map(name_key, zones.campus.lot_index))
    return {
        key: zones.label(zone) if name_key(zone) in lots else zone
        for key, zone in zones_by_key(zones).items()
        if key not in lots
    }
