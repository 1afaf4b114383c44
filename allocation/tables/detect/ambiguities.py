"""Guesses that are not sure, and the answers that settle them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Ambiguity:
    """The browser asks. The command says what it took and why, or refuses while it `is_open`."""

    meaning: str  # of the column in question; "" where it is the sheet's table
    choices: Sequence[int | str]  # columns or tables, the likeliest first
    why: str  # a sentence that says what was taken, if anything
    is_open: bool = False
    otherwise: str = ""  # the meaning that all the choices have meanwhile, if they have one


class ColumnChoice(NamedTuple):
    """With no `meaning` the column is ignored. With no `heading`, no column has the meaning."""

    table: str
    meaning: str
    heading: str
    type_name: str = ""  # for a meaning that stands for a permit type


class RowChoice(NamedTuple):
    """Keeps the rows of a table that have this value under this heading."""

    table: str
    heading: str
    value: str


class Chosen(NamedTuple):
    """What the user has said, and so need not be guessed."""

    columns: Sequence[ColumnChoice] = ()
    sheets: Sequence[tuple[str, str]] = ()  # a sheet's or file's name, and its table or ""
    expected: str = ""  # the table that the user set out to import
    encodings: Sequence[tuple[str, str]] = ()  # a file's name, or "" for any, and its encoding
    crs: str = ""  # the EPSG code of coordinates that are not degrees
    only: Sequence[RowChoice] = ()
    answers: Sequence[tuple[str, str]] = ()  # the key of a question, and its answer
    headers: Sequence[tuple[str, int]] = ()  # a sheet's or file's name, and the row of its headings
    time_zone: str = ""  # for a campus that names none
