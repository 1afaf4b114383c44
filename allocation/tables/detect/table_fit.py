"""How well a sheet's columns fit a table."""

import re
from collections.abc import Sequence

from allocation.tables.cells.numbers import looks_numeric
from allocation.tables.detect.column_values import KnownNames, samples
from allocation.tables.detect.guess_columns import Guess
from allocation.tables.detect.guess_people import Listing, people_listed
from allocation.tables.detect.guess_rates import is_rate_sheet
from allocation.tables.detect.headings import meanings_said
from allocation.tables.detect.meanings import (
    LOCATING,
    NAME_MEANINGS,
    TYPE_MEANINGS,
    words,
)
from allocation.tables.detect.sheet_names import (
    HINTED,
    NAMED,
)
from allocation.tables.formats.sheet import Sheet

# What it costs a table to leave unexplained a column that is the key of another.
_KEYS = {
    ("distances", "lot"): 1.5,
    ("distances", "building"): 1.5,
    ("distances", "distance"): 1.5,
    ("people", "id"): 0.75,
    ("lots", "spaces"): 0.75,
}
_RATE = re.compile(r"0?[.,]\d+|0|1([.,]0+)?|[\d.,]+ ?%")
_AMOUNT = re.compile(r"[$€£¥]|^(?!100$)[1-9](\d\d|\d?[, ]\d{3})")


def table_fit(
    sheet: Sheet, table: str, guess: Guess, known: KnownNames, named: float, is_alone: bool
) -> float:
    """The scores of the columns that the table explains, less those of other tables' keys, plus its name's worth."""
    found, headers = set(guess.meanings), sheet.headers(guess.header_row)
    # A name such as "Visitor parking" is only a hint, but enough for a list of named points.
    is_named = named > HINTED or (table == "lots" and named == HINTED and _lists_points(guess))
    is_enough = _has_enough(table, guess, known, headers, is_named, is_alone)
    if not is_enough and not (table == "permit_types" and is_rate_sheet(sheet, guess, bool(named))):
        return 0.0
    is_bare = table in ("lots", "buildings") and not found & {"spaces", "headcount", *TYPE_MEANINGS}
    if is_bare and named <= HINTED and people_listed(sheet, known) is Listing.SURE:
        return 0.0  # permit holders, with the lot or building of each
    scored = (
        e for e in guess.taken.values() if e.meaning not in (*LOCATING, *TYPE_MEANINGS, "status", "code")
    )
    fit = (
        sum(min(each.score, 1) for each in scored)
        + bool(found & TYPE_MEANINGS)
        + 3 * ("distance_to" in found)
    )
    excused = {"building"} if is_named and named == HINTED else set()  # those that the points serve
    return max(
        fit + named - _unexplained(table, guess, known, headers, found | excused), 0.1 * (named >= NAMED)
    )


def _unexplained(table: str, guess: Guess, known: KnownNames, headers: list[str], found: set[str]) -> float:
    rest = [h for h, meaning in zip(headers, guess.meanings, strict=True) if meaning in ("", *TYPE_MEANINGS)][
        :60
    ]
    cost = 3.0 * (table != "distances" and any(map(known.is_place, rest)))
    for (other, meaning), price in _KEYS.items():
        said = (meanings_said(other, heading).get(meaning) for heading in rest if meaning not in found)
        cost += price * max((each.strength for each in said if each and each.is_whole), default=0)
    return cost


def holds_periods(sheet: Sheet, guess: Guess, known: KnownNames, is_named: bool) -> bool:
    """Offices also keep billing periods and class periods, so even a sheet of that name must have rates."""
    found, headers = set(guess.meanings), sheet.headers(guess.header_row)
    if says(headers, "distances", "lot", "building"):
        return False
    if "rate_for" not in found:
        is_export = headers == ["period", "days", "from", "to"]  # of a campus with no shared type left
        return is_named and "period" in found and (known.has_periods or is_export)
    columns = [column for column, meaning in enumerate(guess.meanings) if meaning == "rate_for"]
    texts = [text for column in columns for text in samples(sheet, guess.header_row, column)]
    if is_named:  # mistakes are to be reported, but prices and headcounts are none
        has_rates = any(_RATE.fullmatch(text) and text != "0" for text in texts)
        return has_rates or not any(map(_AMOUNT.search, texts))
    rates = sum(bool(_RATE.fullmatch(text)) for text in texts)
    has_heading = any("period" in words(heading) for heading in headers)
    return has_heading and "period" in found and 0 < rates == sum(map(looks_numeric, texts))


def holds_issued(sheet: Sheet, guess: Guess) -> bool:
    """A list of permit holders may go by the same name."""
    found, headers = set(guess.meanings), sheet.headers(guess.header_row)
    has_permits = "issued_for" in found or {"permit_type", "permits"} <= found
    return "lot" in found and has_permits and not says(headers, "people", "id", "building")


def _has_enough(
    table: str, guess: Guess, known: KnownNames, headers: Sequence[str], is_named: bool, is_alone: bool
) -> bool:
    """Whether the columns could be the table's: loosely if the sheet's name says so, else beyond doubt."""
    found = set(guess.meanings) - {"", "code"}
    if table == "distances":
        is_matrix = any(is_named or known.is_place(heading) for heading in places_across(headers, guess))
        is_table = is_matrix or {"building", "lot", "distance"} <= found
        is_plan = says(headers, "people", "id") or says(headers, "buildings", "headcount")
        return is_table and (is_named or not is_plan)
    if table == "people" and "permit_type" in found and found & {"last_name", "email"}:
        found |= {each.meaning for each in guess.ambiguities} & {"id"}  # which will be asked about
    if NAME_MEANINGS[table] not in found or is_named:
        return NAME_MEANINGS[table] in found
    if table == "permit_types":
        return "show_up" in found
    if table == "people":  # beside a campus's tables, IDs with permit types alone may be those of citations
        has_choices = bool(found & {"choices", "rank_of"})
        if "permit_type" in found:
            return "building" in found or has_choices or is_alone or not known.buildings
        return is_alone and (has_choices or "status" in found)
    is_listing = says(headers, "distances", NAME_MEANINGS[table]) and (len(found) > 1 or len(headers) == 1)
    return (
        is_listing or bool(found & {"spaces", "accepts"}) or ("headcount_for" in found and bool(known.types))
    )


def _lists_points(guess: Guess) -> bool:
    is_headed = any(
        each.meaning in ("lot", "building") and each.strength > 0.7 for each in guess.taken.values()
    )
    return is_headed and bool({*guess.meanings} & {*LOCATING})


def places_across(headers: Sequence[str], guess: Guess) -> list[str]:
    return [text for text, meaning in zip(headers, guess.meanings, strict=True) if meaning == "distance_to"]


def says(headers: Sequence[str], table: str, *meanings: str) -> bool:
    said = (meanings_said(table, heading) for heading in headers[:60])
    return any(each[m].is_whole and each[m].strength > 0.5 for each in said for m in meanings if m in each)
