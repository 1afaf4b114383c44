"""The names of time zones."""

from functools import cache
from zoneinfo import available_timezones

from allocation.planning.names import suggestion
from allocation.tables.numbers import CellError


@cache
def zone_names() -> list[str]:
    return sorted(available_timezones() - {"localtime", "Factory"})


def read_zone(text: str) -> str:
    """A zone's own spelling, also from its city alone."""
    key = text.strip().replace(" ", "_").casefold()
    exact = [name for name in zone_names() if name.casefold() == key]
    if found := exact or [name for name in zone_names() if name.casefold().endswith(f"/{key}")]:
        return found[0]
    close = suggestion(text, zone_names())
    advice = f'did you mean "{close}"?' if close else "write it like America/Chicago or Europe/London."
    raise CellError(f"this is not a time zone; {advice}")
