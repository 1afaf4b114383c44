"""Whether a sheet's rows are people or their classes, going by the scores of its columns as a table of people."""

import re
from collections.abc import Callable
from enum import Enum, auto
from pathlib import PurePath

from allocation.tables.detect.column_values import ROWS_SAMPLED, KnownNames
from allocation.tables.detect.guess_columns import Guess, guess_columns, guess_header_row
from allocation.tables.detect.meanings import plain, words
from allocation.tables.formats.sheet import Sheet

_PERSONAL = ("id", "name", "first_name", "last_name", "email")
_NAMES_A_TIMETABLE = re.compile(r"\b(time ?tables?|schedules?|classes|courses?|enroll?ments?)\b")
ROWS_A_PERSON = 3  # one for each job or vehicle; whoever counts cars comes again far more often
FEW = 5  # so many may have counted a lot each


class Listing(Enum):
    UNLIKELY = auto()
    LIKELY = auto()
    SURE = auto()  # different people, each with a permit type


def people_listed(sheet: Sheet, known: KnownNames) -> Listing:
    header_row = guess_header_row(sheet, "people", known)
    guess, headers = guess_columns(sheet, "people", header_row, known), sheet.headers(header_row)
    meanings = guess.meanings
    # A bare "ID" may number a log's rows, and a bare "Name" be a lot's.
    bare = [["id"]] if {"id", "building"} & set(meanings) else [["id"], ["name"]]
    columns = [
        c for c, meaning in enumerate(meanings) if meaning in _PERSONAL and words(headers[c]) not in bare
    ]
    rows = [
        cells
        for row in sheet.rows[header_row : header_row + ROWS_SAMPLED]
        if any(cells := tuple(row[c] for c in columns if c < len(row)))
    ]
    are_different = len(set(rows)) > 1 and ROWS_A_PERSON * len(set(rows)) >= len(rows)
    are_many = are_different and len(set(rows)) > FEW
    if are_many and "permit_type" in meanings and any(words(headers[c]) != ["name"] for c in columns):
        return Listing.SURE
    names_buildings = any(each.meaning == "building" and not each.strength for each in guess.taken.values())
    is_complete = {"building", "permit_type"} <= set(meanings) and ("id" in meanings or names_buildings)
    return Listing.LIKELY if are_different or is_complete else Listing.UNLIKELY


def is_timetable(sheet: Sheet, guess_as: Callable[[str], Guess]) -> bool:
    """IDs and buildings with no permit type: by its name, or by people who are each in several buildings."""
    guess = guess_as("timetable")
    if not {"id", "building"} <= set(guess.meanings):
        return False
    if not {"permit_type", "choices", "rank_of"}.isdisjoint(guess_as("people").meanings):
        return False
    if _NAMES_A_TIMETABLE.search(plain(f"{sheet.name} {PurePath(sheet.source).stem}")):
        return "distance" not in guess_as("distances").meanings
    code, building = guess.meanings.index("id"), guess.meanings.index("building")
    rows = (row for row in sheet.rows[guess.header_row :] if len(row) > max(code, building))
    pairs = {(row[code], row[building]) for row in rows if row[code] != ""}
    return len(pairs) > 1.25 * len(dict(pairs))
