"""Whether a sheet is an office's list of the permits that it sells."""

from allocation.planning.inputs.campus import MAX_PERMIT_TYPES
from allocation.tables.detect.column_values import samples
from allocation.tables.detect.guess_columns import Guess
from allocation.tables.detect.headings import GROUPS, meanings_said
from allocation.tables.formats.sheet import Sheet

# A column of one of these makes it a list of sales or of lots.
_OF_OTHER_TABLES = (("people", "id"), ("people", "email"), ("distances", "lot"), ("lots", "spaces"))


def is_rate_sheet(sheet: Sheet, guess: Guess, is_hinted: bool) -> bool:
    """Each type once, with its price. Fines and hourly rates look the same, so the heading must say permits."""
    if not {"permit_type", "price"} <= set(guess.meanings):
        return False
    column, headers = guess.meanings.index("permit_type"), sheet.headers(guess.header_row)
    names, strength = samples(sheet, guess.header_row, column), guess.taken[column].strength
    says_permits = strength > GROUPS[1] or (strength > 0 and ("also_uses" in guess.meanings))
    says_permits |= is_hinted and strength > 0 and "permit" in f"{sheet.name} {sheet.source}".lower()
    others = (
        meanings_said(table, heading).get(meaning)
        for heading in headers
        for table, meaning in _OF_OTHER_TABLES
    )
    return (
        says_permits
        and len(set(names)) == len(names) <= MAX_PERMIT_TYPES
        and not any(said and said.is_whole and said.strength > GROUPS[2] for said in others)
    )
