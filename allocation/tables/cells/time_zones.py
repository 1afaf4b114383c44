"""The names of time zones."""

import re
from functools import cache
from zoneinfo import available_timezones

from allocation.planning.names import suggestion
from allocation.tables.cells.numbers import CellError

# The database's EST keeps no summer time, and its GMT+1 lies an hour west of Greenwich.
_FIXED_OFFSET = re.compile(r"[em]st|(gmt|utc)_?[+-].*")
_EXAMPLES = "write it like America/Chicago or Europe/London."


@cache
def zone_names() -> list[str]:
    names = available_timezones() - {"localtime", "Factory"}
    return sorted(name for name in names if not _FIXED_OFFSET.fullmatch(name.casefold()))


def read_zone(text: str) -> str:
    """A zone's own spelling, also from its city alone."""
    key = text.strip().replace(" ", "_").casefold()
    if _FIXED_OFFSET.fullmatch(key):
        raise CellError(f"this does not say when summer time applies; {_EXAMPLES}", code="not_a_time_zone")
    exact = [name for name in zone_names() if name.casefold() == key]
    if found := exact or [name for name in zone_names() if name.casefold().endswith(f"/{key}")]:
        return found[0]
    close = suggestion(text, zone_names())
    advice = f'did you mean "{close}"?' if close else _EXAMPLES
    raise CellError(f"this is not a time zone; {advice}", code="not_a_time_zone")
