"""The names that the campus and the other sheets have, by which a sheet's columns are recognised."""

import re
from collections.abc import Iterable

from allocation.planning.inputs.campus import MAX_BUILDINGS, MAX_PERMIT_TYPES, Campus
from allocation.planning.names import name_key
from allocation.tables.cells.numbers import looks_numeric
from allocation.tables.detect.column_values import KnownNames, samples
from allocation.tables.detect.guess_columns import Guess
from allocation.tables.detect.meanings import (
    as_table_name,
)
from allocation.tables.detect.sheet_names import (
    BY_CONTENT,
    NAMED,
)
from allocation.tables.detect.table_fit import says
from allocation.tables.formats.sheet import Sheet, cell_text


def known_at_first(base: Campus, named: dict[Sheet, dict[str, float]], time_zone: str) -> KnownNames:
    """`named` has what each sheet's name is worth to each table."""
    lots, buildings = ({name_key(place.name) for place in places} for places in (base.lots, base.buildings))
    known = KnownNames(list(base.type_by_name), lots, buildings, False, bool(base.periods), lots | buildings)
    buildings.update(name_key(each.code) for each in base.buildings if each.code)
    known.zones = _zone_keys(section.permit_zone for section in base.sections)
    known.time_zone = base.time_zone or time_zone
    for sheet, worth in named.items():
        is_distances = worth.get("distances", 0) >= NAMED
        if is_distances or worth.get("people", 0) >= NAMED or as_table_name(sheet.name) in BY_CONTENT:
            _note_references(known, sheet, is_distances)
    return known


def _note_references(known: KnownNames, sheet: Sheet, is_distances: bool) -> None:
    """The lots and buildings that distances, people, counts and permits out speak of."""
    row, _ = next(((n, r) for n, r in sheet.filled_rows() if len(r) - r.count("") > 1), (0, []))
    headers = sheet.texts(row)
    for meaning, other in ("lot", "building"), ("building", "lot"):
        columns = [at for at, heading in enumerate(headers[:60]) if says([heading], "distances", meaning)]
        texts = [text for column in columns for text in samples(sheet, row, column)]
        if not columns and is_distances and says(headers[:1], "distances", other):
            texts = headers[1:]
        known.referred.setdefault(meaning, set()).update(map(name_key, texts))
    if is_distances:
        rows = [[cell_text(cell) for cell in row[:2]] for row in sheet.rows[:MAX_BUILDINGS] if row]
        second = (row[-1] for row in rows if not looks_numeric(row[-1]))
        known.mentioned.update(map(name_key, [*headers, *second, *(row[0] for row in rows)]))


def learn_names(known: KnownNames, sheet: Sheet, table: str, guess: Guess) -> None:
    def column(meaning: str) -> list[str]:
        return texts_under(sheet, guess, meaning, MAX_BUILDINGS * MAX_PERMIT_TYPES)

    if table in ("buildings", "people"):
        across = zip(sheet.headers(guess.header_row), guess.meanings, strict=True)
        named = [heading for heading, meaning in across if meaning == "headcount_for"]
        known.mentioned_types.update([*named, *column("permit_type")][: MAX_PERMIT_TYPES * 4])
    types = []
    if table == "permit_types":
        types, known.types_are_listed = column("permit_type"), True
    elif table == "campus":
        known.time_zone = next(iter(column("time_zone")), known.time_zone)
    elif table == "buildings":
        known.buildings.update(map(name_key, column("building") + column("code")))
    elif table == "lots":
        known.lots.update(map(name_key, column("lot")))
        known.zones.update(_zone_keys(column("permit_zone")))
        if not known.types_are_listed:
            types = [part.strip() for text in column("permit_types") for part in re.split("[;,]", text)]
    by_key = {name_key(name): name for name in [*types[: MAX_PERMIT_TYPES * 4], *known.types] if name}
    known.types = list(by_key.values())


def _zone_keys(zones: Iterable[str]) -> set[str]:
    return {name_key(spelling) for zone in set(zones) - {""} for spelling in (zone, f"{zone} zone")}


def texts_under(sheet: Sheet, guess: Guess, meaning: str, most: int) -> list[str]:
    if meaning not in guess.meanings:
        return []
    index, rows = guess.meanings.index(meaning), sheet.rows[guess.header_row : guess.header_row + most]
    cells = dict.fromkeys(row[index] for row in rows if index < len(row))
    return list(dict.fromkeys(filter(None, map(cell_text, cells))))
