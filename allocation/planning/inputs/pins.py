"""Why a pin cannot be kept, as far as the campus alone can tell."""

import numpy as np

from allocation.planning.inputs.campus import FORBIDDEN, Campus
from allocation.planning.inputs.zones import Zones
from allocation.planning.phrases import counted, listed


def pin_obstacle(campus: Campus, building: str, permit_type: str, lot: str, other_pins: int = 0) -> str:
    """Empty if nothing stands in the way. `other_pins` counts those of the same type to the same lot or zone."""
    zones = Zones(campus)
    if not (home := sorted(zones.home(permit_type, lot))):
        has_spaces = any(section.spaces for section in campus.sections if section.lot == lot)
        return f"{lot} has no spaces for {permit_type} permits" if has_spaces else f"{lot} is closed"
    sections = [campus.sections[index] for index in home]
    place = listed(list(dict.fromkeys(zones.as_sold(zones.joint_of[index]).lot for index in home)))
    walk = np.min([campus.walk(building, section.lot) for section in sections])  # NaN while one is not known
    longest = campus.type_by_name[permit_type].max_walk
    if walk == FORBIDDEN:
        return f"{place} is forbidden for {building}"
    if longest is not None and walk > longest:
        return (
            f"{place} is {walk:,.0f} {campus.unit} from {building}, beyond the longest walk for {permit_type} "
            f"permits ({longest:,.0f} {campus.unit})"
        )
    if all(map(campus.has_fixed_limit, sections)) and other_pins >= (
        most := sum(s.base_limit for s in sections)
    ):
        return f"{place} may issue {counted(most, f'{permit_type} permit')}, and other pins take them all"
    return ""
