"""Guesses a sheet's header row and what each column means."""

import re
from dataclasses import dataclass, field
from itertools import islice

from allocation.planning.names import name_key, suggestion
from allocation.tables.meanings import (
    NAME_MEANINGS,
    NO_WORDS,
    YES_WORDS,
    spelled_meaning,
    type_in_heading,
    type_in_rate_heading,
    words,
)
from allocation.tables.numbers import NONE_WORDS, looks_numeric, split_unit
from allocation.tables.sheet import Sheet, cell_text

ROWS_SEARCHED_FOR_HEADER = 30
ROWS_SAMPLED = 300
_NOT_A_PERMIT_TYPE = re.compile(
    r"\b(id|uid|fid|objectid|no|number|code|year|built|floors?|levels?|area|sq|sqft|zip|postal|postcode|phone|"
    r"rate|price|fee|cost|height|x|y|lit|lighting|covered|paved|gated|elevator|active|open|total|unnamed)\b"
)
_KINDS = {"reserved", "shared", "set-aside", "set aside"}
_NOT_A_PLACE = re.compile(r"(total|sum|average|avg|mean|min|max|nearest|notes?|comments?|remarks?|unnamed)\b")


@dataclass
class KnownNames:
    """Names from the campus and from other sheets. Lots and buildings are held as keys."""

    types: list[str] = field(default_factory=list)
    lots: set[str] = field(default_factory=set)
    buildings: set[str] = field(default_factory=set)
    types_are_listed: bool = False
    has_periods: bool = False

    def is_place(self, text: str) -> bool:
        return any(is_among(text, places) for places in (self.lots, self.buildings))


def is_among(text: str, keys: set[str]) -> bool:
    return name_key(text) in keys or name_key(split_unit(text)[0]) in keys


def samples(sheet: Sheet, header_row: int, column: int, most: int = ROWS_SAMPLED) -> list[str]:
    rows = sheet.rows[header_row : header_row + ROWS_SAMPLED]
    return list(islice(filter(None, (cell_text(row[column]) for row in rows if column < len(row))), most))


def guess_header_row(sheet: Sheet, table: str, known: KnownNames) -> int:
    """The first row with the most headings that belong in this table."""
    best, best_score = 1, (-1, False)
    for number, _ in islice(sheet.filled_rows(), ROWS_SEARCHED_FOR_HEADER):
        cells = sheet.texts(number)
        texts = [text for text in cells[:60] if text]
        if table == "distances" and _is_matrix_header(cells, known):
            return number
        spelled = {found[0] for text in texts if (found := spelled_meaning(table, text))}
        score = len(spelled)
        if table in ("lots", "buildings", "periods", "issued"):
            named = type_in_rate_heading if table == "periods" else type_in_heading
            types = sum(named(text, known.types) is not None for text in texts)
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


def _is_matrix_header(cells: list[str], known: KnownNames) -> bool:
    """Settled by the first such row, since distances below it may look like lots called 1, 2 and 3."""
    texts = [text for text in cells[1:60] if text]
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
    headers = sheet.headers(header_row)
    if table == "distances":
        return tuple(_distance_meanings(sheet, header_row, headers, known))
    if table in ("lots", "buildings"):
        return tuple(_place_meanings(sheet, table, header_row, headers, known))
    if table == "periods":
        return tuple(_period_meanings(sheet, header_row, headers, known))
    if table == "issued":
        return tuple(_issued_meanings(sheet, header_row, headers, known))
    meanings = _spelled(table, headers)
    if table == "permit_types" and "kind" not in meanings:
        for column, heading in enumerate(headers):
            values = {text.lower() for text in samples(sheet, header_row, column)}
            if words(heading) == ["type"] and not meanings[column] and values <= _KINDS:
                meanings[column] = "kind"
    if "accessible" in meanings:  # it may as well list the lots that a type can reach
        texts = samples(sheet, header_row, column := meanings.index("accessible"))
        meanings[column] = "accessible" if not texts or any(_are_flags([text]) for text in texts) else ""
    return tuple(meanings)


def _spelled(table: str, headers: list[str]) -> list[str]:
    """Each meaning goes to its best spelling. Equal headings both get it, which is then reported."""
    found = [spelled_meaning(table, heading) if heading else None for heading in headers]
    best = dict(sorted(filter(None, found), reverse=True))
    return [match[0] if match and best[match[0]] == match[1] else "" for match in found]


def _place_meanings(
    sheet: Sheet, table: str, header_row: int, headers: list[str], known: KnownNames
) -> list[str]:
    name = NAME_MEANINGS[table]
    spelled = _spelled(table, headers)
    name_column = spelled.index(name) if name in spelled else None
    # A permit type may be called "Total" or "latitude"; its column is the first with that heading.
    typed: dict[int, str] = {}
    for column, heading in enumerate(headers):
        permit_type = type_in_heading(heading, known.types) if column != name_column else None
        is_spelled = spelled_meaning(table, heading) is not None
        is_exact = permit_type is not None and name_key(permit_type) == name_key(heading)
        is_free = is_exact and permit_type not in typed.values()
        if permit_type and (not is_spelled or (is_free and "permit_types" not in spelled)):
            typed[column] = permit_type
    if "permit_types" in spelled and "spaces" in spelled:
        typed = {}
    meanings = _spelled(table, ["" if column in typed else text for column, text in enumerate(headers)])
    values = [samples(sheet, header_row, column) for column in range(len(headers))]
    _drop_misleading(meanings, headers, values, known)
    if name not in meanings:
        first = next((column for column, texts in enumerate(values) if texts), None)
        is_free = first is not None and meanings[first] in ("", "permit_zone") and first not in typed
        if first is not None and is_free and (typed or any(meanings)):
            meanings[first] = name
    columns = list(typed)
    if "permit_types" not in meanings and "permit_type" not in meanings:
        columns += _unknown_type_columns(headers, meanings, values, typed, known)
    are_flags = all(_are_flags(values[column]) for column in columns)
    for column in columns:
        has_words = _are_flags(values[column]) and any(text.isalpha() for text in values[column])
        per_lot = "accepts" if are_flags or has_words else "spaces_for"
        meanings[column] = "headcount_for" if table == "buildings" else per_lot
    if columns and "headcount" in meanings:
        meanings[meanings.index("headcount")] = "" if "total" in meanings else "total"
    return meanings


def _period_meanings(sheet: Sheet, header_row: int, headers: list[str], known: KnownNames) -> list[str]:
    values = [samples(sheet, header_row, column) for column in range(len(headers))]
    spelled = _spelled("periods", headers)
    typed: dict[int, str] = {}
    # A type may be called "Day" or "To". Its column is then the last such that holds neither days nor times.
    for column, heading in reversed(list(enumerate(headers))):
        if permit_type := type_in_rate_heading(heading, known.types):
            is_name = "period" in spelled and column == spelled.index("period")
            is_free = name_key(permit_type) == name_key(heading) and permit_type not in typed.values()
            has_rates = not values[column] or any(map(looks_numeric, values[column]))
            if not spelled_meaning("periods", heading) or (is_free and has_rates and not is_name):
                typed[column] = permit_type
    meanings = _spelled("periods", ["" if column in typed else text for column, text in enumerate(headers)])
    first = next((column for column, texts in enumerate(values) if texts), None)
    if (
        "period" not in meanings
        and first is not None
        and first not in typed
        and meanings[first] in ("", "days")
    ):
        meanings[first] = "period"
    for column in [*typed, *_unknown_type_columns(headers, meanings, values, typed, known)]:
        meanings[column] = "rate_for"
    return meanings


def _issued_meanings(sheet: Sheet, header_row: int, headers: list[str], known: KnownNames) -> list[str]:
    values = [samples(sheet, header_row, column) for column in range(len(headers))]
    typed: dict[int, str] = {}
    for column, heading in enumerate(headers):
        bare = re.sub(r"(?i)\b(issued|sold|out)\b", "", heading)
        permit_type = type_in_heading(heading, known.types) or type_in_heading(bare, known.types)
        is_taken = spelled_meaning("issued", heading) and (not column or permit_type in typed.values())
        if permit_type and not is_taken:
            typed[column] = permit_type
    meanings = _spelled("issued", ["" if column in typed else text for column, text in enumerate(headers)])
    for column, heading in enumerate(headers):
        if words(heading) == ["permits"] and column not in typed and _are_counts(values[column]):
            meanings = _spelled("issued", [*headers[:column], "permits out", *headers[column + 1 :]])
    first = next((column for column, texts in enumerate(values) if texts), None)
    if "lot" not in meanings and first is not None and not meanings[first] and first not in typed and typed:
        meanings[first] = "lot"
    for column in [*typed, *_unknown_type_columns(headers, meanings, values, typed, known)]:
        meanings[column] = "issued_for"
    return meanings


def _drop_misleading(
    meanings: list[str], headers: list[str], values: list[list[str]], known: KnownNames
) -> None:
    """A column called "Type" may say "Surface" or "Academic", and one called "Permits" may count them."""
    for column, meaning in enumerate(meanings):
        if meaning in ("permit_types", "permit_type") and words(headers[column]) in (["type"], ["category"]):
            parts = {part for text in values[column] for part in re.split("[;,]", text)}
            names_types = any(type_in_heading(part, known.types) for part in parts)
            if not names_types and (known.types or "headcount" not in meanings):
                meanings[column] = ""
        elif meaning == "permit_types" and words(headers[column])[0] == "permits":
            is_a_count = all(text.isdecimal() and text not in known.types for text in values[column])
            meanings[column] = "" if values[column] and is_a_count else meaning


def _unknown_type_columns(
    headers: list[str], meanings: list[str], values: list[list[str]], typed: dict[int, str], known: KnownNames
) -> list[int]:
    """Columns of counts or ticks under a misspelt type, or under any heading if no type is known yet."""
    unused = [column for column, meaning in enumerate(meanings) if not meaning and column not in typed]
    candidates = [
        column
        for column in unused
        if headers[column]
        and not _NOT_A_PERMIT_TYPE.search(" ".join(words(headers[column])))
        and values[column]
        and (_are_flags(values[column]) or _are_counts(values[column]))
    ]
    if known.types or known.types_are_listed:
        absent = [name for name in known.types if name not in typed.values()]
        return [column for column in candidates if suggestion(headers[column], absent)]
    if "spaces" in meanings and not all(_are_flags(values[column]) for column in candidates):
        # Beside a capacity, counts such as "Occupied" are only types if they roughly add up to it.
        capacity = _rough_sum(values[meanings.index("spaces")])
        parts = sum(_rough_sum(values[column]) for column in candidates)
        if len(candidates) < 2 or abs(parts - capacity) > capacity / 10:
            return []
    return candidates if len(candidates) * 2 > len(unused) and len(headers) <= 20 else []


def _rough_sum(texts: list[str]) -> int:
    return sum(int(re.sub(r"\D", "", text)[:9]) for text in texts if looks_numeric(text))


def _are_flags(texts: list[str]) -> bool:
    return {text.lower() for text in texts} <= YES_WORDS | NO_WORDS | NONE_WORDS


def _are_counts(texts: list[str]) -> bool:
    return sum(looks_numeric(text) or text.lower() in NONE_WORDS for text in texts) > 0.7 * len(texts)


def _distance_meanings(sheet: Sheet, header_row: int, headers: list[str], known: KnownNames) -> list[str]:
    meanings = [""] * len(headers)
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
        pairs = _spelled("distances", headers)
        for meaning, matches in (("building", buildings), ("lot", lots)):
            free = [column for column in leading if not pairs[column] and matches[column]]
            if meaning not in pairs and free:
                pairs[max(free, key=matches.__getitem__)] = meaning
        if "building" in pairs and "lot" in pairs:
            numeric = [column for column in leading if not pairs[column] and _are_counts(leading[column])]
            if "distance" not in pairs and len(numeric) == 1 and split_unit(headers[numeric[0]])[1]:
                pairs[numeric[0]] = "distance"
            return pairs

    def rank_as_names(column: int) -> tuple[bool, bool]:
        holds_places = max(lots[column], buildings[column]) * 2 > len(leading[column])
        corner = spelled_meaning("distances", headers[column])
        return holds_places, corner is not None and corner[0] in ("building", "lot")

    name_column = max(
        (column for column in leading if column == used[0] or column not in places), key=rank_as_names
    )
    others = [
        column for column in used if column > name_column or (column < name_column and column in places)
    ]
    lots_across = buildings[name_column] + sum(is_among(headers[column], known.lots) for column in others)
    lots_down = lots[name_column] + sum(is_among(headers[column], known.buildings) for column in others)
    corner = spelled_meaning("distances", headers[name_column])
    rows_are_lots = lots_down > lots_across or (lots_down == lots_across and corner and corner[0] == "lot")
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
