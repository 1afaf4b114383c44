"""Whether a sheet's rows are people, going by the scores of its columns as a table of people."""

from enum import Enum, auto

from allocation.tables.detect.column_values import ROWS_SAMPLED, KnownNames
from allocation.tables.detect.guess_columns import guess_columns, guess_header_row
from allocation.tables.detect.meanings import words
from allocation.tables.formats.sheet import Sheet

_PERSONAL = ("id", "name", "first_name", "last_name", "email")
ROWS_A_PERSON = 3  # one for each job or vehicle; whoever counts cars comes again far more often
FEW = 5  # so many may have counted a lot each


class Listing(Enum):
    UNLIKELY = auto()
    LIKELY = auto()
    SURE = auto()  # different people, each with a permit type


def people_listed(sheet: Sheet, known: KnownNames) -> Listing:
    header_row = guess_header_row(sheet, "people", known)
    meanings, headers = guess_columns(sheet, "people", header_row, known).meanings, sheet.headers(header_row)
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
    is_complete = {"id", "building", "permit_type"} <= set(meanings)
    return Listing.LIKELY if are_different or is_complete else Listing.UNLIKELY
