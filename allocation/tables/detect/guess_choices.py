"""The columns that hold people's ranked choices. Forms head them with whole questions, so the values must tell."""

import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from typing import NamedTuple

from allocation.planning.inputs.campus import ANY_LOT, MAX_CHOICES
from allocation.planning.names import name_key
from allocation.tables.cells.numbers import NONE_WORDS
from allocation.tables.cells.ordinals import place_in_cell, place_in_heading
from allocation.tables.detect.column_values import KnownNames
from allocation.tables.detect.meanings import plain

_WISH = re.compile(r"\b(choices?|prefer\w*|prefs?|rank\w*|order|requested|wanted|desired)\b")
_LOT = re.compile(r"\b(lots?|garages?|car ?parks?)\b")
_BEFORE_A_ROW = re.compile(r" [-–—] |\[")  # of a grid, as Qualtrics and Google Forms join it to the question


class Found(NamedTuple):
    column: int
    meaning: str
    is_sure: bool  # or else only to be offered


def choice_columns(
    headers: Sequence[str], values: Callable[[int], list[str]], known: KnownNames
) -> Iterator[Found]:
    places, ranked = known.lots | known.zones, list[int]()
    for column, heading in enumerate(headers):
        texts = [text for text in values(column) if text.lower() not in NONE_WORDS]
        said, named = plain(heading), [_places_in(text, places) for text in texts[:50]]
        are_places = 2 * sum(map(bool, named)) >= len(named) > 0
        if place_in_heading(heading) and not _is_place(lot_in_heading(heading, places), places):
            if any(named) or _LOT.search(said) or (not texts and _WISH.search(said)):
                yield Found(column, "choices", bool(any(named) or _LOT.search(said)))
        elif are_places and (_WISH.search(said) or any(text.endswith(";") for text in texts)):
            yield Found(column, "choices", bool(_WISH.search(said)) and max(named) > 1)
        elif not texts or any(map(place_in_cell, texts)):
            ranked.append(column)
    yield from (
        Found(column, "rank_of", True) for column in _ranks_under_lots(headers, ranked, values, places)
    )


def _ranks_under_lots(
    headers: Sequence[str], columns: list[int], values: Callable[[int], list[str]], places: Container[str]
) -> Iterator[int]:
    """One question's columns go together, so that a lot which the campus lacks is asked about."""
    by_question = defaultdict[str, list[int]](list)
    for column in columns:
        if _is_place(lot := lot_in_heading(headers[column], places), places):
            by_question[headers[column].rpartition(lot)[0]].append(column)
    for question, lots in by_question.items():
        grid = [column for column in columns if headers[column].startswith(question)] if question else lots
        if 1 < len(grid) <= 2 * len(lots) and _are_ranks(question, grid, values):
            yield from grid


def lot_in_heading(heading: str, places: Container[str]) -> str:
    """Lot A in "Rank the lots [Lot A]" or "Rank the lots - Lot A". A lot's name may have a dash of its own."""
    starts = [0, *(found.end() for found in _BEFORE_A_ROW.finditer(heading))]
    tails = [heading[at:].removesuffix("]" * (at > 0 and heading[at - 1] == "[")) for at in starts]
    return next((tail for tail in tails if _is_place(tail, places)), tails[min(1, len(tails) - 1)]).strip()


def is_form(headers: Sequence[str]) -> bool:
    """Whether the sheet is a form's responses, which come in the order in which they were sent."""
    return not {"timestamp", "completion time", "recorded date"}.isdisjoint(map(name_key, headers))


def numbers_responses(headers: Sequence[str], column: int) -> bool:
    """Whether the column is Microsoft Forms' own ID, which counts responses and is nobody's."""
    return name_key(headers[column]) == "id" and {"start time", "completion time"} <= set(
        map(name_key, headers)
    )


def _is_place(text: str, places: Container[str]) -> bool:
    """Word processors lengthen hyphens."""
    return name_key(text) in places or name_key(re.sub("[–—]", "-", text)) in places


def _places_in(text: str, places: Container[str]) -> int:
    parts = {name_key(part) for part in (text, *text.split(";"), *re.split("[;,]", text))}
    return sum(part in places or part == ANY_LOT for part in parts)


def _are_ranks(question: str, columns: Sequence[int], values: Callable[[int], list[str]]) -> bool:
    """Ratings, ticks and minutes of walking are small numbers under lots too."""
    texts = [text for column in columns for text in values(column)]
    ranks = [rank for text in texts if (rank := place_in_cell(text))]
    if not ranks or max(ranks) > max(len(columns), MAX_CHOICES):
        return False
    if any(_WISH.search(text.lower()) for text in (question, *texts[:20])):
        return True
    # With no word to say so: everybody has a first, and no later rank is used more often than an earlier.
    counts = [ranks.count(rank) for rank in range(1, max(ranks) + 1)]
    is_falling = counts == sorted(counts, reverse=True)
    answered = max(2, *(len(values(column)) for column in columns))
    return is_falling and 1 < len(counts) <= len(columns) and counts[0] >= answered
