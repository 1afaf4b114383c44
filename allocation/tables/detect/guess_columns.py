"""Guesses a sheet's header row and what each column means."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from allocation.planning.names import name_key, suggestion
from allocation.tables.cells.numbers import looks_numeric, split_unit
from allocation.tables.detect.ambiguities import Ambiguity, ColumnChoice
from allocation.tables.detect.column_values import ROWS_SAMPLED as ROWS_SAMPLED
from allocation.tables.detect.column_values import KnownNames as KnownNames
from allocation.tables.detect.column_values import are_counts, are_flags
from allocation.tables.detect.column_values import is_among as is_among
from allocation.tables.detect.column_values import samples as samples
from allocation.tables.detect.meanings import (
    LOCATING,
    NAME_MEANINGS,
    TOLD_BY_VALUES,
    TYPE_COLUMNS,
    WAYS_TO_LOCATE,
    spelled_meaning,
    type_in_column,
    words,
)
from allocation.tables.detect.scoring import CHOSEN, NO_COUNT_OF_ANYTHING, SURE, Candidate, Scorer
from allocation.tables.formats.sheet import Sheet

ROWS_SEARCHED_FOR_HEADER = 30
_NOT_A_PLACE = re.compile(r"(total|sum|average|avg|mean|min|max|nearest|notes?|comments?|remarks?|unnamed)\b")


class Guess(NamedTuple):
    header_row: int
    meanings: tuple[str, ...]
    type_names: tuple[str, ...]  # empty unless the user has named some
    ambiguities: tuple[Ambiguity, ...]
    taken: dict[int, Candidate]  # the columns that were scored, by their number


def guess_header_row(sheet: Sheet, table: str, known: KnownNames) -> int:
    """The first row with the most headings that belong in this table."""
    best, best_score = 1, (-1, False)
    for number, _ in islice(sheet.filled_rows(), ROWS_SEARCHED_FOR_HEADER):
        cells = sheet.texts(number)
        texts = [text for text in cells[:60] if text]
        if table == "distances" and _is_matrix_header(cells, known):
            return number
        spelled = {meaning for text in texts if (meaning := _likeliest(table, text))}
        score = len(spelled)
        if table in TYPE_COLUMNS:
            types = sum(type_in_column(table, text, known.types) is not None for text in texts)
            score += types if spelled or types > 1 else 0
        # In a list of one column, a title such as "Lots" is as good a heading as the real one below it.
        follows_title = (
            table != "distances" and len(texts) == 1 and (score, False) == best_score == (1, False)
        )
        if (score, len(texts) > 1) > best_score or follows_title:
            best, best_score = number, (score, len(texts) > 1)
        if best == number and score > 1 and NAME_MEANINGS.get(table, "name") in spelled:
            break
        if best < number and best_score >= (1, True) and any(map(looks_numeric, texts)):
            break
    return best + 1 if _continues_header(sheet, best) else best


def _likeliest(table: str, heading: str) -> str:
    return (spelled_meaning(table, heading) or ("",))[0]


def _is_matrix_header(cells: list[str], known: KnownNames) -> bool:
    """Settled by the first such row, since distances below it may look like lots called 1, 2 and 3."""
    texts = [text for text in cells[1:60] if text]
    if len(texts) == 1 and cells[0] and _likeliest("distances", texts[0]) in ("building", "lot"):
        return known.is_place(texts[0]) or known.is_place(cells[0])  # the names may come last
    places = max(sum(is_among(text, keys) for text in texts) for keys in (known.lots, known.buildings))
    return places * 2 > len(texts)


def _continues_header(sheet: Sheet, row: int) -> bool:
    """Whether the next row holds subheadings, as "Staff" and "Student" under a merged "Spaces"."""
    upper, lower = sheet.texts(row), sheet.texts(row + 1)
    upper += [""] * (len(lower) - len(upper))
    pairs = [(above, below) for above, below in zip(upper, lower, strict=False) if above or below]
    return (
        bool(pairs)
        and bool(pairs[0][0])
        and pairs[0][1] in ("", pairs[0][0])
        and any(not above for above, _ in pairs)
        and not any(map(looks_numeric, lower))
    )


def guess_meanings(sheet: Sheet, table: str, header_row: int, known: KnownNames) -> tuple[str, ...]:
    return guess_columns(sheet, table, header_row, known).meanings


def guess_columns(
    sheet: Sheet, table: str, header_row: int, known: KnownNames, chosen: Sequence[ColumnChoice] = ()
) -> Guess:
    scorer = Scorer(sheet, table, header_row, known)
    taken, ambiguities = scorer.scored(chosen)
    meanings = [taken[column].meaning if column in taken else "" for column in range(len(scorer.headers))]
    said = {column: each for column, each in taken.items() if each.score == CHOSEN}
    if table == "distances":
        meanings = _distance_meanings(sheet, header_row, meanings, known)
        ambiguities = [] if "distance_to" in meanings else ambiguities
    elif table in TYPE_COLUMNS and not any(ambiguity.is_open for ambiguity in ambiguities):
        _settle_types(scorer, meanings, taken)
    # Of the ways in which a GIS export may give each position, only the best is read.
    ways = [way for way in WAYS_TO_LOCATE if set(way) <= set(meanings)]
    ways.sort(key=lambda way: not any(each.meaning in way for each in said.values()))
    spare = set(LOCATING if ways else TOLD_BY_VALUES).difference(*ways[:1])
    meanings = ["" if meaning in spare else meaning for meaning in meanings]
    ambiguities = [ambiguity for ambiguity in ambiguities if ambiguity.meaning not in spare]
    for column, each in said.items():
        meanings[column] = meanings[column] if each.type_name else each.meaning
    kept = (
        ambiguity
        for ambiguity in ambiguities
        if (ambiguity.meaning in meanings) == (ambiguity.choices[0] in taken)
    )
    names = tuple(said[column].type_name if column in said else "" for column in range(len(meanings)))
    return Guess(header_row, tuple(meanings), names if any(names) else (), tuple(kept), taken)


def _settle_types(scorer: Scorer, meanings: list[str], taken: dict[int, Candidate]) -> None:
    """Adds the columns of types that are not known, and tells ticks from numbers of spaces."""
    table, values = scorer.table, scorer.values
    if table == "buildings" and "permit_type" in meanings and not {"headcount", "total"} & set(meanings):
        # With no headcount beside it, "Type" says Academic or Residential.
        column = meanings.index("permit_type")
        meanings[column] = meanings[column] if taken[column].strength > SURE else ""
    columns = [column for column, meaning in enumerate(meanings) if meaning == TYPE_COLUMNS[table]]
    if "permit_types" not in meanings and "permit_type" not in meanings:
        columns += _unknown_type_columns(scorer, meanings, taken)
    are_ticks = all(are_flags(values(column)) for column in columns)
    for column in columns:
        has_words = are_flags(values(column)) and any(text.isalpha() for text in values(column))
        meanings[column] = "accepts" if table == "lots" and (are_ticks or has_words) else TYPE_COLUMNS[table]
    if columns and "headcount" in meanings:
        column = meanings.index("headcount")
        meanings[column] = "total" if "total" not in meanings and taken[column].strength > SURE else ""


def _unknown_type_columns(scorer: Scorer, meanings: list[str], taken: dict[int, Candidate]) -> list[int]:
    """Columns of counts or ticks under a misspelt type, or under any heading if no type is known yet."""
    headers, values, known = scorer.headers, scorer.values, scorer.known
    unused = [column for column, meaning in enumerate(meanings) if not meaning and column not in taken]
    candidates = [
        column
        for column in unused
        if headers[column]
        and (scorer.table == "periods" or "%" not in headers[column])
        and not NO_COUNT_OF_ANYTHING.search(" ".join(words(headers[column].replace("#", " no "))))
        and values(column)
        and (are_flags(values(column)) or are_counts(values(column)))
    ]
    if known.types or known.types_are_listed:
        present = {type_in_column(scorer.table, headers[column], known.types) for column in taken}
        absent = [name for name in known.types if name not in present]
        return [column for column in candidates if suggestion(headers[column], absent)]
    if "spaces" in meanings and not all(are_flags(values(column)) for column in candidates):
        # Beside a capacity, counts such as "Occupied" are only types if they roughly add up to it.
        capacity = _rough_sum(values(meanings.index("spaces")))
        parts = sum(_rough_sum(values(column)) for column in candidates)
        if len(candidates) < 2 or abs(parts - capacity) > capacity / 10:
            return []
    return candidates if len(candidates) * 2 > len(unused) and len(headers) <= 20 else []


def _rough_sum(texts: list[str]) -> int:
    return sum(int(re.sub(r"[.,]\d\d?$|\D", "", text)[:9] or 0) for text in texts if looks_numeric(text))


def _distance_meanings(sheet: Sheet, header_row: int, pairs: list[str], known: KnownNames) -> list[str]:
    """`pairs` are the meanings that it has if it is a list of pairs, and not a matrix."""
    headers, meanings = sheet.headers(header_row), [""] * len(pairs)
    used = [
        column for column, heading in enumerate(headers) if heading or samples(sheet, header_row, column, 1)
    ]
    if not used:
        return meanings
    leading = {column: samples(sheet, header_row, column) for column in [*used[:8], used[-1]]}
    lots = {column: sum(name_key(text) in known.lots for text in texts) for column, texts in leading.items()}
    buildings = {
        column: sum(name_key(text) in known.buildings for text in texts) for column, texts in leading.items()
    }
    places = [column for column in used if known.is_place(headers[column])]
    if not set(places) - {used[0]}:
        for meaning, matches in (("building", buildings), ("lot", lots)):
            free = [column for column in leading if not pairs[column] and matches[column]]
            if meaning not in pairs and free:
                pairs[max(free, key=matches.__getitem__)] = meaning
        if "building" in pairs and "lot" in pairs:
            numeric = [column for column in leading if not pairs[column] and are_counts(leading[column])]
            if "distance" not in pairs and len(numeric) == 1 and split_unit(headers[numeric[0]])[1]:
                pairs[numeric[0]] = "distance"
            return pairs

    def rank_as_names(column: int) -> tuple[bool, bool]:
        holds_places = max(lots[column], buildings[column]) * 2 > len(leading[column])
        return holds_places, _likeliest("distances", headers[column]) in ("building", "lot")

    name_column = max(
        (column for column in leading if column == used[0] or column not in places), key=rank_as_names
    )
    others = [
        column for column in used if column > name_column or (column < name_column and column in places)
    ]
    lots_across = buildings[name_column] + sum(is_among(headers[column], known.lots) for column in others)
    lots_down = lots[name_column] + sum(is_among(headers[column], known.buildings) for column in others)
    corner = _likeliest("distances", headers[name_column])
    rows_are_lots = lots_down > lots_across or (lots_down == lots_across and corner == "lot")
    meanings[name_column] = "lot" if rows_are_lots else "building"
    for column in others:
        heading = headers[column]
        if known.is_place(heading):
            meanings[column] = "distance_to"
        elif heading and not _NOT_A_PLACE.match(heading.lower()):
            texts = samples(sheet, header_row, column, 20)
            if any(looks_numeric(text) or text.lower() == "x" or text.startswith("#") for text in texts):
                meanings[column] = "distance_to"
    return meanings
