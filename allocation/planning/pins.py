"""Why a pin cannot be kept, as far as the campus alone can tell."""

from allocation.planning.campus import FORBIDDEN, Campus
from allocation.planning.phrases import counted


def pin_obstacle(campus: Campus, building: str, permit_type: str, lot: str, other_pins: int = 0) -> str:
    """Empty if nothing stands in the way. `other_pins` counts those of the same type to the same lot."""
    sections = [s for s in campus.sections if s.lot == lot and s.spaces and permit_type in s.permit_types]
    walk, longest = campus.walk(building, lot), campus.type_by_name[permit_type].max_walk
    if not sections:
        return (
            f"{lot} has no spaces for {permit_type} permits"
            if lot in campus.open_lots
            else f"{lot} is closed"
        )
    if walk == FORBIDDEN:
        return f"{lot} is forbidden for {building}"
    if longest is not None and walk > longest:
        return (
            f"{lot} is {walk:,.0f} {campus.unit} from {building}, beyond the longest walk for {permit_type} "
            f"permits ({longest:,.0f} {campus.unit})"
        )
    if all(s.permit_limit is not None or campus.is_reserved(s) for s in sections):
        most = sum(s.spaces or 0 if s.permit_limit is None else s.permit_limit for s in sections)
        if other_pins >= most:
            return f"{lot} may issue {counted(most, f'{permit_type} permit')}, and other pins take them all"
    return ""
