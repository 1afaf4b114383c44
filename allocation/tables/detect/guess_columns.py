"""Guesses a sheet's header row and what each column means."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

from allocation.planning.names import name_key, suggestion
from allocation.tables.cells.numbers import METRES_IN, looks_numeric, split_unit
from allocation.tables.cells.total_words import ACROSS_DISTANCES
from allocation.tables.detect.ambiguities import Ambiguity, ColumnChoice
from allocation.tables.detect.column_values import ROWS_SAMPLED as ROWS_SAMPLED
from allocation.tables.detect.column_values import KnownNames as KnownNames
from allocation.tables.detect.column_values import are_counts, are_flags
from allocation.tables.detect.column_values import is_among as is_among
from allocation.tables.detect.column_values import samples as samples
from allocation.tables.detect.headings import contradicts
from allocation.tables.detect.meanings import (
    LOCATING,
    NAME_MEANINGS,
    TOLD_BY_VALUES,
    TYPE_COLUMNS,
    WAYS_TO_LOCATE,
    plain,
    spelled_meaning,
    type_in_column,
)
from allocation.tables.detect.scoring import CHOSEN, NO_COUNT_OF_ANYTHING, SURE, Candidate, Scorer
from allocation.tables.formats.sheet import Sheet
from allocation.tables.problems import listed

ROWS_SEARCHED_FOR_HEADER = 30
_LIKE_A_TYPE = re.compile(
    r"\b(staff|faculty|student|employee|commuter|resident|visitor|guest|(under|post)?grad(uate)?|reserved|general|"
    r"dean|admin|ada|accessible|permit|decal|zone|tier|gold|silver|bronze|red|blue|green|yellow|orange|purple|white|"
    r"black|brown)s?\b|^[a-z]{1,2}( ?\d)?$"
)
_NOT_A_PLACE = re.compile(rf"({ACROSS_DISTANCES}|notes?|comments?|remarks?|unnamed)\b")


class Guess(NamedTuple):
    header_row: int
    meanings: tuple[str, ...]
    type_names: tuple[str, ...]  # empty unless the user has named some
    ambiguities: tuple[Ambiguity, ...]
    taken: dict[int, Candidate]  # the columns that were scored, by their number


def guess_header_row(sheet: Sheet, table: str, known: KnownNames) -> int:
    """The first row with the most headings that belong in this table."""
    for number, row in islice(sheet.filled_rows(1), 4):  # Qualtrics has its questions under their codes
        is_under_codes = "Response ID" in row and "ResponseId" in sheet.texts(number - 1)
        if is_under_codes or sheet.last_heading_row(number) > number:
            return number
    best, best_score = 1, (-1, False)
    for number, _ in islice(sheet.filled_rows(), ROWS_SEARCHED_FOR_HEADER):
        cells = sheet.texts(number)
        texts = [text for text in cells[:60] if text]
        if table == "distances" and _is_matrix_header(cells, known):
            return number
        spelled = {meaning for text in texts if (meaning := likeliest(table, text))}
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


def likeliest(table: str, heading: str) -> str:
    return (spelled_meaning(table, heading) or ("",))[0]


def _is_matrix_header(cells: list[str], known: KnownNames) -> bool:
    """Settled by the first such row, since distances below it may look like lots called 1, 2 and 3."""
    texts = [text for text in cells[1:60] if text]
    if len(texts) == 1 and cells[0] and likeliest("distances", texts[0]) in ("building", "lot"):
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
        meanings = _DistanceColumns(sheet, header_row, known).meanings(meanings)
        ambiguities = [] if "distance_to" in meanings else ambiguities
    elif table in TYPE_COLUMNS and not any(ambiguity.is_open for ambiguity in ambiguities):
        _settle_types(scorer, meanings, taken)
        ambiguities += _unknown_numbers(scorer, meanings, taken)
    # Of the ways in which a GIS export may give each position, only the best is read.
    ways = [way for way in WAYS_TO_LOCATE if set(way) <= set(meanings)]
    ways.sort(key=lambda way: not any(each.meaning in way for each in said.values()))
    spare = set(LOCATING if ways else TOLD_BY_VALUES).difference(*ways[:1])
    meanings = ["" if meaning in spare else meaning for meaning in meanings]
    if "spaces_for" in meanings:  # then a column called Type says Garage or Surface
        spare |= {"permit_types"} - set(meanings)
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


def _unknown_numbers(scorer: Scorer, meanings: list[str], taken: dict[int, Candidate]) -> list[Ambiguity]:
    """Where nothing speaks for permit types but that the columns hold numbers, one may be the count itself."""
    table, known = scorer.table, scorer.known
    meaning = {"lots": "spaces", "buildings": "headcount"}.get(table)
    columns = [column for column, each in enumerate(meanings) if each == TYPE_COLUMNS[table]]
    if not meaning or not columns or known.types or {meaning, "total"} & set(meanings):
        return []
    headings = [scorer.headers[column] for column in columns]
    if taken.keys() & columns or any(
        _LIKE_A_TYPE.search(plain(each)) or each in known.mentioned_types for each in headings
    ):
        return []
    why = f"nothing says what the numbers under {listed(headings)} are."
    return [Ambiguity(meaning, columns, why, is_open=True, otherwise=TYPE_COLUMNS[table])]


def _unknown_type_columns(scorer: Scorer, meanings: list[str], taken: dict[int, Candidate]) -> list[int]:
    """Columns of counts or ticks under a misspelt type, or under any heading if no type is known yet."""
    headers, known = scorer.headers, scorer.known
    unused = [column for column, meaning in enumerate(meanings) if not meaning and column not in taken]
    candidates = [column for column in unused if _could_be_a_type(scorer, column)]
    if known.types or known.types_are_listed:
        present = {type_in_column(scorer.table, headers[column], known.types) for column in taken}
        absent = [
            name for name in known.types if not any(name in each.split(";") for each in present if each)
        ]
        return [column for column in candidates if suggestion(headers[column], absent)]
    if "spaces" in meanings and not _divide_the_spaces(scorer, candidates, meanings.index("spaces")):
        return []
    return candidates if len(candidates) * 2 > len(unused) and len(headers) <= 20 else []


def _could_be_a_type(scorer: Scorer, column: int) -> bool:
    heading = scorer.headers[column]
    if not heading or ("%" in heading and scorer.table != "periods"):
        return False
    if contradicts(heading, "count") or NO_COUNT_OF_ANYTHING.search(plain(heading.replace("#", " no "))):
        return False
    return bool(values := scorer.values(column)) and (are_flags(values) or are_counts(values))


def _divide_the_spaces(scorer: Scorer, columns: list[int], spaces: int) -> bool:
    """Beside a capacity, columns are types only if they hold ticks or roughly add up to it. "Occupied" is none."""
    if all(are_flags(scorer.values(column)) for column in columns):
        return True
    capacity = _rough_sum(scorer.values(spaces))
    parts = sum(_rough_sum(scorer.values(column)) for column in columns)
    return len(columns) > 1 and abs(parts - capacity) <= capacity / 10


def _rough_sum(texts: list[str]) -> int:
    return sum(int(re.sub(r"[.,]\d\d?$|\D", "", text)[:9] or 0) for text in texts if looks_numeric(text))


class _DistanceColumns:
    """A sheet of distances is a list of pairs or a matrix. The known places in its cells and headings say which."""

    def __init__(self, sheet: Sheet, header_row: int, known: KnownNames) -> None:
        self.headers, self.known = sheet.headers(header_row), known
        self.samples = partial(samples, sheet, header_row)
        self.used = [c for c, heading in enumerate(self.headers) if heading or self.samples(c, 1)]
        self.headed_by_place = [column for column in self.used if known.is_place(self.headers[column])]
        # Names stand in one of the first columns, or in the last.
        self.outer = {column: self.samples(column) for column in [*self.used[:8], *self.used[-1:]]}
        self.lots, self.buildings = (
            {column: sum(name_key(text) in keys for text in texts) for column, texts in self.outer.items()}
            for keys in (known.lots, known.buildings)
        )

    def meanings(self, by_heading: list[str]) -> list[str]:
        if not self.used:
            return [""] * len(by_heading)
        has_places_across = set(self.headed_by_place) - {self.used[0]}
        pairs = None if has_places_across else self._as_pairs(list(by_heading))
        return pairs or self._as_matrix()

    def _as_pairs(self, meanings: list[str]) -> list[str] | None:
        """None unless one column holds buildings and another holds lots."""
        for meaning, matches in ("building", self.buildings), ("lot", self.lots):
            free = [column for column in self.outer if not meanings[column] and matches[column]]
            if meaning not in meanings and free:
                meanings[max(free, key=matches.__getitem__)] = meaning
        if "building" not in meanings or "lot" not in meanings:
            return None
        for column, texts in self.outer.items():  # under any heading
            if texts and not meanings[column] and "unit" not in meanings and METRES_IN.keys() >= {*texts}:
                meanings[column] = "unit"
        numeric = [c for c, texts in self.outer.items() if not meanings[c] and are_counts(texts)]
        if "distance" not in meanings and len(numeric) == 1 and split_unit(self.headers[numeric[0]])[1]:
            meanings[numeric[0]] = "distance"
        return meanings

    def _as_matrix(self) -> list[str]:
        places = self.headed_by_place
        names = max((c for c in self.outer if c == self.used[0] or c not in places), key=self._rank_as_names)
        others = [column for column in self.used if column > names or (column < names and column in places)]
        meanings = [""] * len(self.headers)
        meanings[names] = "lot" if self._are_rows_lots(names, others) else "building"
        for column in filter(self._holds_distances, others):
            meanings[column] = "distance_to"
        return meanings

    def _rank_as_names(self, column: int) -> tuple[bool, bool]:
        holds_places = max(self.lots[column], self.buildings[column]) * 2 > len(self.outer[column])
        return holds_places, likeliest("distances", self.headers[column]) in ("building", "lot")

    def _are_rows_lots(self, names: int, others: list[int]) -> bool:
        """By the way round that matches more known names. The corner's heading breaks a tie."""
        headers, known = self.headers, self.known
        across = self.buildings[names] + sum(is_among(headers[column], known.lots) for column in others)
        down = self.lots[names] + sum(is_among(headers[column], known.buildings) for column in others)
        return down > across or (down == across and likeliest("distances", headers[names]) == "lot")

    def _holds_distances(self, column: int) -> bool:
        if self.known.is_place(heading := self.headers[column]):
            return True
        if not heading or _NOT_A_PLACE.match(heading.lower()):
            return False
        texts = self.samples(column, 20)
        return any(looks_numeric(text) or text.lower() == "x" or text.startswith("#") for text in texts)
