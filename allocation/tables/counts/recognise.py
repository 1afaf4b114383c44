"""Whether a sheet holds counts. Only its first rows are read."""

import re
from collections import defaultdict
from itertools import compress, islice
from pathlib import PurePath

from allocation.planning.names import name_key
from allocation.tables.cells.timestamps import NONE, Timestamp, read_day, split_timestamp
from allocation.tables.counts.columns import (
    VALUE_MEANINGS,
    flow_headings,
    guess_header_row,
    guess_meanings,
    heading_timestamps,
    is_of_one_lot,
)
from allocation.tables.counts.headings import core_of, is_only_measure, measure_in, without_measure
from allocation.tables.detect.column_values import mostly
from allocation.tables.detect.guess_columns import KnownNames, samples
from allocation.tables.detect.guess_people import Listing, people_listed
from allocation.tables.detect.meanings import plain, spelled_meaning, words
from allocation.tables.formats.sheet import Sheet
from allocation.tables.problems import listed

_NAMES_COUNTS = re.compile(r"(?<!head )(?<!space )\bcounts?\b|\b(occupancy|readings|sensors?|log)\b")
_NAMES_LOTS = re.compile(r"\b(lots?|car ?parks?|garages?|parking facilities|inventory)\b")
_AM_OR_PM = re.compile(r"(?i)\d ?[ap]\.?m")


def holds_counts(sheet: Sheet, known: KnownNames, is_alone: bool = True) -> bool:
    """True only if that is sure, since a list of lots may also have a date and a column of occupied spaces.

    Among other sheets, a table of dates and amounts may as well be payments, so more evidence is needed.
    """
    header_row = guess_header_row(sheet, known)
    return _has_counts(sheet, header_row, known, is_alone) and not _is_of_people(sheet, header_row, known)


def _is_of_people(sheet: Sheet, header_row: int, known: KnownNames) -> bool:
    """People have dates and numbers too. If a heading says what was counted, the list of people must be sure."""
    listing = people_listed(sheet, known)
    if listing is not Listing.LIKELY:
        return listing is Listing.SURE
    columns = zip(sheet.headers(header_row), guess_meanings(sheet, header_row, known), strict=True)
    return not any(
        meaning in ("count_at", "count_for")
        or measure_in(heading)
        or known.is_place(heading)
        or (words(heading) != ["number"] and _spells("counts", [heading], "count", among=10))
        for heading, meaning in columns
        if meaning in VALUE_MEANINGS
    )


def _has_counts(sheet: Sheet, header_row: int, known: KnownNames, is_alone: bool) -> bool:
    headers = sheet.headers(header_row)
    if _spells("distances", headers, "building") or _spells("periods", headers, "period"):
        return _is_called_counts(sheet) and _spells("counts", headers, "time")
    meanings = guess_meanings(sheet, header_row, known)
    found, is_named = set(meanings), is_named_as_counts(sheet)
    if "count_at" in found:
        return _is_survey(sheet, header_row, meanings, known)
    if _is_called_counts(sheet) and found & {"time", "date", "cars", "free"}:
        return True
    if not found & {"time", "date"}:
        return False
    if found.isdisjoint(VALUE_MEANINGS):
        # A log of entries and exits is taken for counts, so that the user is told what it lacks.
        is_likely = is_named or (is_alone and "lot" in found and not _names_lots(sheet))
        return is_likely and bool(flow_headings(sheet, header_row))
    if "lot" not in found and is_of_one_lot(sheet, known) and ("count" not in found or "time" in found):
        return True
    if "count_of" in found:
        return is_named or _is_log_with_lots_across(sheet, header_row, meanings, known, is_alone)
    return _is_log_with_lots_down(sheet, header_row, meanings, is_alone) if "lot" in found else is_named


def _is_log_with_lots_across(
    sheet: Sheet, header_row: int, meanings: tuple[str, ...], known: KnownNames, is_alone: bool
) -> bool:
    """Its headings name known lots; or it has real dates, is mostly numbers, and looks like no other table."""
    headers, counted = sheet.headers(header_row), _headings_of_counts(sheet, header_row, meanings)
    if {core_of(without_measure(text)) for text in counted} & (set(map(core_of, known.lots)) - {""}):
        return True
    when = [samples(sheet, header_row, c, 5) for c, m in enumerate(meanings) if m in ("time", "date")]
    days = [read_day(split_timestamp(text).day) for texts in when for text in texts]
    is_log = any(day.is_sound and not day.is_weekday for day in days) and len(counted) * 2 >= len(headers) - 1
    is_other = _spells("lots", headers, "spaces") or _spells("people", headers, "permit_type")
    return is_log and not is_other and (is_alone or all(map(measure_in, counted)))


def _is_log_with_lots_down(sheet: Sheet, header_row: int, meanings: tuple[str, ...], is_alone: bool) -> bool:
    """A list of lots may have a date and a number too. Where names leave that open, the lots must repeat."""
    counted, is_named = _headings_of_counts(sheet, header_row, meanings), is_named_as_counts(sheet)
    says_measure = "count" not in meanings
    may_be_lots = bool({"capacity", "permit_type"} & set(meanings)) or _spells("lots", counted, "spaces")
    if is_named and (says_measure or not may_be_lots):
        return True
    if says_measure and not may_be_lots and not _names_lots(sheet):
        return True
    is_likely = is_alone or is_named or says_measure or spelled_meaning("counts", counted[0]) is not None
    return is_likely and _repeats_lots(sheet, header_row, meanings)


def _headings_of_counts(sheet: Sheet, header_row: int, meanings: tuple[str, ...]) -> list[str]:
    columns = zip(sheet.headers(header_row), meanings, strict=True)
    return [heading for heading, meaning in columns if meaning in VALUE_MEANINGS]


def _is_survey(sheet: Sheet, header_row: int, meanings: tuple[str, ...], known: KnownNames) -> bool:
    """Times across are not enough: distances to lots called 1, 2 and 3 look like counts at those hours."""
    headers, found = sheet.headers(header_row), heading_timestamps(sheet, header_row, meanings)
    times = list(filter(None, found))
    headings = list(compress(headers, found))
    if all(is_only_measure(text) and measure_in(text) for text in headings):
        return True
    are_plainly_times = "date" in meanings or any(each.day for each in times) or ":" in "".join(headings)
    titles = (text for row in range(1, header_row) for text in sheet.texts(row))
    if _is_called_counts(sheet) or any(map(measure_in, titles)):
        return are_plainly_times or "capacity" not in meanings or len(times) > 1
    if not are_plainly_times and not any(map(_AM_OR_PM.search, headings)):
        return is_named_as_counts(sheet) and len(times) > 1
    return is_named_as_counts(sheet) or not _may_list_lots(sheet, header_row, meanings, times, known)


def _may_list_lots(
    sheet: Sheet, header_row: int, meanings: tuple[str, ...], times: list[Timestamp], known: KnownNames
) -> bool:
    """A list of lots may have a column for each day that they are open, beside spaces or permit types."""
    details = {"capacity", "permit_type"} & set(meanings)
    if len(times) < 2 or len(details) == 2 or _names_lots(sheet):
        return True
    if not details or any(each.clock != NONE for each in times):
        return False
    lots = samples(sheet, header_row, meanings.index("lot"))
    return not mostly(lambda lot: name_key(lot) in known.lots, lots)


def _names_lots(sheet: Sheet) -> bool:
    return bool(_NAMES_LOTS.search(_name(sheet)))


def is_named_as_counts(sheet: Sheet) -> bool:
    return bool(_NAMES_COUNTS.search(_name(sheet)))


def is_a_log(sheet: Sheet) -> bool:
    """Whether its rows have dates and numbers, so that the user might yet say that they are counts."""
    found = set(guess_meanings(sheet, guess_header_row(sheet, KnownNames()), KnownNames()))
    return bool(found & {"time", "date"} and found & set(VALUE_MEANINGS))


def why_not_counts(sheet: Sheet, known: KnownNames) -> str:
    """For a sheet of dates and numbers that was passed over."""
    header_row = guess_header_row(sheet, known)
    meanings = guess_meanings(sheet, header_row, known)
    if sheet.hidden:
        return "it is hidden"
    if not (counted := _headings_of_counts(sheet, header_row, meanings)):
        return "no column is headed as cars or free spaces"
    if not {"lot", "count_of"} & set(meanings):
        return "no column names the lots, and it is not named after one"
    if not any(map(measure_in, counted)):
        return f"nothing says that {listed(counted, 3)} holds cars or free spaces"
    return "it looks like a list, with each lot or person once"


def _repeats_lots(sheet: Sheet, header_row: int, meanings: tuple[str, ...]) -> bool:
    """Whether lots come again at other times, which the sections in a list of lots do not."""
    times = defaultdict(set)
    for number, _ in islice(sheet.filled_rows(header_row), 5000):
        cells = dict(zip(meanings, sheet.texts(number), strict=False))
        times[cells.get("lot"), cells.get("permit_type")].add((cells.get("date"), cells.get("time")))
    return sum(map(len, times.values())) >= 1.5 * len(times) > 0


def _name(sheet: Sheet) -> str:
    is_unnamed = bool(re.fullmatch(r"sheet ?\d*", sheet.name.lower()))
    return plain(PurePath(sheet.source).stem if is_unnamed else sheet.name)


def _is_called_counts(sheet: Sheet) -> bool:
    return words(sheet.name) == ["counts"]


def _spells(table: str, headers: list[str], meaning: str, among: int = 3) -> bool:
    """Whether a heading is `among` the meaning's first spellings. The later ones are looser."""
    matches = (spelled_meaning(table, heading) for heading in headers[:60])
    return any(match and match[0] == meaning and match[1] < among for match in matches)
