"""What the name of a sheet, or of its file, says about it."""

import re
from collections.abc import Sequence
from pathlib import PurePath

from allocation.planning.names import name_key
from allocation.tables.detect.ambiguities import Chosen
from allocation.tables.detect.meanings import (
    plain,
)
from allocation.tables.formats.sheet import Sheet

NAMED, ALSO_NAMED, HINTED, EXPECTED = 3.0, 2.0, 0.6, 10.0
BY_CONTENT = ("issued", "counts")  # a sheet of such a name may have held another table in release 1.0
NAMES_ISSUED = re.compile(r"\bissued\b|\bpermits (out|sold)\b")
# In order: "Building to lot distances" holds distances, and "Permit holders" people.
_NAMES = {
    "distances": r"distances?|walk(s|ing)?|matrix",
    "people": r"people|persons?|applicants?|holders?|employees?|roster",
    "lots": r"lots?|car ?parks?|garages?|parking facilities",
    "buildings": r"buildings?|bldgs?|headcounts?|demand",
    "permit_types": r"permit ?types?|permit (rates|prices|fees)|^permits$|^types$",
}
_HINTS = {
    "lots": r"park(ing|ade|platz|haus)\w*|inventory",
    "buildings": r"footprints?",
    "permit_types": r"rates|fees|prices|tariffs|(rate|fee|price) (schedule|list|sheet)",
}
_NOT_CURRENT = re.compile(
    r"\b(old|copy|backup|archived?|draft|proposed|planned|future|former|previous|last|closed|removed|deleted|leavers|"
    r"inactive|test|examples?|samples?|template|scenario|v\d+|cancell?ed|terminated|withdrawn|denied|rejected|"
    r"expired|retired|excluded|ineligible|demolished|not|(19|20)\d\d)\b"
)
GOES_ON = re.compile(r"\b(more|continued|cont|part|students?|staff|faculty|\d\d?)\b")


def is_called(sheet: Sheet, name: str) -> bool:
    return name_key(name) in (name_key(sheet.name), name_key(sheet.source) * bool(sheet.delimiter))


def chosen_header(sheet: Sheet, chosen: Chosen) -> int | None:
    return next((row for name, row in chosen.headers if is_called(sheet, name)), None)


def worth_of_name(sheet: Sheet, sheets: Sequence[Sheet], expected: str) -> dict[str, float]:
    """To each table. A file's name counts too if it has no other sheet."""
    is_alone = sum(other.source == sheet.source for other in sheets) == 1
    worth: dict[str, float] = {}
    for name in map(plain, (sheet.name, PurePath(sheet.source).stem * is_alone)):
        for table in (table for table, pattern in _NAMES.items() if re.search(rf"\b({pattern})\b", name)):
            worth.setdefault(table, ALSO_NAMED if NAMED in worth.values() else NAMED)
        worth = {t: HINTED for t, pattern in _HINTS.items() if re.search(rf"\b({pattern})\b", name)} | worth
    return {expected: EXPECTED} if expected and is_alone else worth


def is_stale(sheet: Sheet) -> bool:
    return bool(_NOT_CURRENT.search(plain(sheet.name)))


def year_of(sheet: Sheet) -> int:
    return max(map(int, re.findall(r"20\d\d", sheet.name)), default=0)
