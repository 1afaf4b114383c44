"""Whether a sheet holds counts. Only its first rows are read."""

import re
from collections import defaultdict
from itertools import islice
from pathlib import PurePath

from allocation.planning.names import name_key
from allocation.tables.cells.timestamps import NONE, read_day, split_timestamp
from allocation.tables.counts.columns import (
    VALUE_MEANINGS,
    flow_headings,
    guess_header_row,
    guess_meanings,
    heading_timestamps,
    mostly,
)
from allocation.tables.counts.headings import core_of, is_only_measure, measure_in, without_measure
from allocation.tables.detect.guess_columns import KnownNames, samples
from allocation.tables.detect.guess_people import Listing, people_listed
from allocation.tables.detect.meanings import spelled_meaning, words
from allocation.tables.formats.sheet import Sheet

_NAMES_COUNTS = re.compile(r"(?<!head )(?<!space )\bcounts?\b|\b(occupancy|readings|sensors?|log)\b")
_NAMES_LOTS = re.compile(r"\b(lots?|car ?parks?|garages?|parking facilities|inventory)\b")


def holds_counts(sheet: Sheet, known: KnownNames, is_alone: bool = True) -> bool:
    """Beyond doubt, since a list of lots may also have a date and a column of occupied spaces.

    Among other sheets, a table of dates and amounts may as well be payments, so it takes more.
    """
    header_row = guess_header_row(sheet, known)
    return _has_counts(sheet, header_row, known, is_alone) and not _is_of_people(sheet, header_row, known)


def _is_of_people(sheet: Sheet, header_row: int, known: KnownNames) -> bool:
    """People have dates and numbers too. A heading that says what was counted yields only to a sure list of them."""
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
    counted = [text for text, meaning in zip(headers, meanings, strict=True) if meaning in VALUE_MEANINGS]
    if "count_at" in found:
        return _is_survey(sheet, header_row, meanings, known)
    if _is_called_counts(sheet) and found & {"time", "date", "cars", "free"}:
        return True
    if not counted and found & {"time", "date"} and flow_headings(sheet, header_row):
        return is_named or (is_alone and "lot" in found and not _names_lots(sheet))  # to say what it lacks
    if not counted or not found & {"time", "date"}:
        return False
    if "count_of" in found:
        when = [samples(sheet, header_row, c, 5) for c, m in enumerate(meanings) if m in ("time", "date")]
        days = [read_day(split_timestamp(text).day) for texts in when for text in texts]
        is_log = (
            any(day.is_sound and not day.is_weekday for day in days) and len(counted) * 2 >= len(headers) - 1
        )
        is_other = _spells("lots", headers, "spaces") or _spells("people", headers, "permit_type")
        names_lots = {core_of(without_measure(text)) for text in counted} & (
            set(map(core_of, known.lots)) - {""}
        )
        is_said = is_alone or all(map(measure_in, counted))
        return is_named or bool(names_lots) or (is_log and is_said and not is_other)
    if "lot" not in found:
        return is_named
    is_said = "count" not in found
    may_be_lots = bool(found & {"capacity", "permit_type"}) or _spells("lots", counted, "spaces")
    if (is_named and (is_said or not may_be_lots)) or (
        is_said and not may_be_lots and not _names_lots(sheet)
    ):
        return True
    is_likely = is_alone or is_named or is_said or spelled_meaning("counts", counted[0]) is not None
    return is_likely and _repeats_lots(sheet, header_row, meanings)


def _is_survey(sheet: Sheet, header_row: int, meanings: tuple[str, ...], known: KnownNames) -> bool:
    """Distances to lots called 1, 2 and 3 look like counts at those hours, and a list of lots may have opening days."""
    found, headers = set(meanings), sheet.headers(header_row)
    across = {
        c: timestamp
        for c, timestamp in enumerate(heading_timestamps(sheet, header_row, meanings))
        if timestamp
    }
    is_plain = "date" in found or any(timestamp.day or ":" in headers[c] for c, timestamp in across.items())
    titles = (text for row in range(1, header_row) for text in sheet.texts(row))
    if all(is_only_measure(headers[c]) and measure_in(headers[c]) for c in across):
        return True
    if _is_called_counts(sheet) or any(map(measure_in, titles)):
        return is_plain or "capacity" not in found or len(across) > 1
    if not is_plain and not any(re.search(r"(?i)\d ?[ap]\.?m", headers[c]) for c in across):
        return is_named_as_counts(sheet) and len(across) > 1
    if is_named_as_counts(sheet) or (
        len(across) > 1 and not found & {"capacity", "permit_type"} and not _names_lots(sheet)
    ):
        return True
    if len(across) < 2 or {"capacity", "permit_type"} <= found or _names_lots(sheet):
        return False
    lots = samples(sheet, header_row, meanings.index("lot"))
    return any(m.clock != NONE for m in across.values()) or mostly(
        lambda lot: name_key(lot) in known.lots, lots
    )


def _names_lots(sheet: Sheet) -> bool:
    return bool(_NAMES_LOTS.search(_name(sheet)))


def is_named_as_counts(sheet: Sheet) -> bool:
    return bool(_NAMES_COUNTS.search(_name(sheet)))


def is_a_log(sheet: Sheet) -> bool:
    """Whether its rows have dates and numbers, so that the user might yet say that they are counts."""
    found = set(guess_meanings(sheet, guess_header_row(sheet, KnownNames()), KnownNames()))
    return bool(found & {"time", "date"} and found & set(VALUE_MEANINGS))


def _repeats_lots(sheet: Sheet, header_row: int, meanings: tuple[str, ...]) -> bool:
    """Whether lots come again at other times, which the sections in a list of lots do not."""
    times = defaultdict(set)
    for number, _ in islice(sheet.filled_rows(header_row), 5000):
        cells = dict(zip(meanings, sheet.texts(number), strict=False))
        times[cells.get("lot"), cells.get("permit_type")].add((cells.get("date"), cells.get("time")))
    return sum(map(len, times.values())) >= 1.5 * len(times) > 0


def _name(sheet: Sheet) -> str:
    is_unnamed = bool(re.fullmatch(r"sheet ?\d*", sheet.name.lower()))
    return " ".join(words(PurePath(sheet.source).stem if is_unnamed else sheet.name))


def _is_called_counts(sheet: Sheet) -> bool:
    return words(sheet.name) == ["counts"]


def _spells(table: str, headers: list[str], meaning: str, among: int = 3) -> bool:
    """By its very name, where the table has looser spellings too."""
    matches = (spelled_meaning(table, heading) for heading in headers[:60])
    return any(match and match[0] == meaning and match[1] < among for match in matches)
