"""The names of time zones."""

import re
from datetime import UTC, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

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


def minutes_ahead(zone: str, minute: int, is_utc: bool = True) -> int:
    """Of UTC, at a minute since 1970 that is given in UTC or else on the zone's own clocks."""
    moment = datetime(1970, 1, 1, tzinfo=UTC if is_utc else ZoneInfo(zone)) + timedelta(minutes=minute)
    return (moment.astimezone(ZoneInfo(zone)).utcoffset() or timedelta()) // timedelta(minutes=1)


def initials(name: str) -> str:
    """PT for PST, PDT, Pacific and Pacific Standard Time."""
    parts = re.findall(r"[A-Z]+", re.sub(r"(?i)\btime\b|\(.*", "", name).upper())
    is_short = len(parts) == 1 and len(parts[0]) < 5
    return re.sub(r"(?<=.)[SD]T$", "T", parts[0] if is_short else "".join(part[0] for part in parts) + "T")


def is_name_for(name: str, zone: str) -> bool:
    own = (datetime(2020, month, 1, tzinfo=ZoneInfo(zone)).tzname() or "" for month in (1, 7))
    return initials(name) in map(initials, own)
