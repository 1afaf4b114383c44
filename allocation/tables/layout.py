"""Which table a sheet holds, where its header is and what its columns mean: guessed, then correctable."""

import re
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass
from pathlib import PurePath

from allocation.planning.campus import MAX_BUILDINGS, MAX_PERMIT_TYPES, Campus
from allocation.planning.names import name_key
from allocation.tables.counts import recognise
from allocation.tables.guess_columns import KnownNames, guess_header_row, guess_meanings, samples
from allocation.tables.meanings import (
    DECLARED,
    MEANINGS,
    NAME_MEANINGS,
    TABLE_LABELS,
    TYPE_MEANINGS,
    spelled_meaning,
    words,
)
from allocation.tables.numbers import looks_numeric
from allocation.tables.sheet import Sheet, cell_text, column_letter

__all__ = [
    "MEANINGS",
    "TABLE_LABELS",
    "TYPE_MEANINGS",
    "Layout",
    "column_previews",
    "guess_layout",
    "guess_layouts",
]

# In order: "Building to lot distances" holds distances, and "Permit holders" people.
_TABLE_NAMES = {
    "distances": r"distances?|walk(s|ing)?|matrix",
    "people": r"people|persons?|applicants?|holders?|employees?|roster",
    "lots": r"lots?|car ?parks?|garages?|parking facilities",
    "buildings": r"buildings?|bldgs?|headcounts?|demand",
    "permit_types": r"permit ?types?|^permits$|^types$",
}
_BY_CONTENT = ("issued", "counts")  # a sheet of such a name may have held another table in release 1.0
_NAMES_ISSUED = re.compile(r"\bissued\b|\bpermits (out|sold)\b")
_SETTINGS = {field.column for field in DECLARED["campus"]}
_RATE = re.compile(r"0?[.,]\d+|0|1([.,]0+)?|[\d.,]+ ?%")
_AMOUNT = re.compile(r"[$€£¥]|^(?!100$)[1-9](\d\d|\d?[, ]\d{3})")


@dataclass(frozen=True)
class Layout:
    table: str | None  # None skips the sheet
    header_row: int  # as Excel numbers it, from 1; 0 if the sheet has no header
    meanings: tuple[str, ...]  # a code from MEANINGS per column; "" ignores it
    type_names: tuple[str, ...] = ()  # per column, for TYPE_MEANINGS; "" takes the header


def guess_layouts(sheets: Sequence[Sheet], base: Campus) -> list[Layout]:
    tables, known = _survey(sheets, base)
    return [_layout(sheet, table, None, known) for sheet, table in zip(sheets, tables, strict=True)]


def guess_layout(
    sheet: Sheet, sheets: Sequence[Sheet], base: Campus, table: str | None, header_row: int | None = None
) -> Layout:
    """Guesses the rest, once the user has chosen the table and perhaps the header row."""
    _, known = _survey([other for other in sheets if other is not sheet], base)
    return _layout(sheet, table, header_row, known)


def column_previews(sheet: Sheet, layout: Layout) -> list[tuple[str, list[str]]]:
    return [
        (heading or f"Column {column_letter(column)}", samples(sheet, layout.header_row, column, 3))
        for column, heading in enumerate(sheet.headers(layout.header_row))
    ]


def _layout(sheet: Sheet, table: str | None, header_row: int | None, known: KnownNames) -> Layout:
    if table is None:
        first = next((number for number, _ in sheet.filled_rows()), 1)
        return Layout(None, first if header_row is None else header_row, ("",) * sheet.width)
    if table == "counts":
        header_row = recognise.guess_header_row(sheet, known) if header_row is None else header_row
        return Layout(table, header_row, recognise.guess_meanings(sheet, header_row, known))
    if header_row is None:
        header_row = guess_header_row(sheet, table, known)
    return Layout(table, header_row, guess_meanings(sheet, table, header_row, known))


def _survey(sheets: Sequence[Sheet], base: Campus) -> tuple[list[str | None], KnownNames]:
    """Each sheet's table, and the names they hold. Each table found helps to recognise the next."""
    known = KnownNames(
        [permit_type.name for permit_type in base.permit_types],
        {name_key(lot.name) for lot in base.lots},
        {name_key(building.name) for building in base.buildings},
        has_periods=bool(base.periods),
    )
    usable = [sheet for sheet in sheets if next(sheet.filled_rows(), None)]
    tables = {sheet: table for sheet in usable if (table := _exact_table(sheet, known))}
    taken = set(tables.values())
    # Before the others, since counts also name lots and may give their spaces.
    if free := [sheet for sheet in usable if sheet not in tables]:
        so_far = deepcopy(known)
        for sheet in sorted(tables, key=lambda sheet: tables[sheet] != "permit_types"):
            _learn(so_far, sheet, tables[sheet])
        tables |= _counts_and_issued(free, usable, so_far)
    # A sheet named after a table rules out the others for it, whatever their names and headers.
    hinted = {
        sheet: _hinted_table(sheet, usable) for sheet in usable if sheet not in tables and not sheet.hidden
    }
    for table in (table for table in TABLE_LABELS if table not in _BY_CONTENT):
        if table == "periods":
            free = [sheet for sheet in usable if sheet not in tables]
            named = [sheet for sheet in free if words(sheet.name) == ["periods"]]
            others = (sheet for sheet in free if not sheet.hidden and _may_be_periods(sheet, usable))
            tables |= {s: table for s in named or others if _holds_periods(s, known, is_named=bool(named))}
            continue
        for by_name in (True, False):
            if table in taken:
                break
            for sheet, hint in hinted.items():
                if sheet not in tables and (hint == table) == by_name and _fits(sheet, table, known, hint):
                    tables[sheet] = table
                    taken.add(table)
        for sheet in usable:
            if tables.get(sheet) == table:
                _learn(known, sheet, table)
    for sheet, hint in hinted.items():
        if sheet not in tables and hint and hint not in taken:
            tables[sheet] = hint  # so that its unknown headings are reported
    # Again, now that every lot and permit type is known.
    tables |= _counts_and_issued([sheet for sheet in usable if sheet not in tables], usable, known)
    return [tables.get(sheet) for sheet in sheets], known


def _counts_and_issued(free: Sequence[Sheet], sheets: Sequence[Sheet], known: KnownNames) -> dict[Sheet, str]:
    """Any number of sheets may hold them. Permits out look just like spaces, so only a name tells them."""
    found: dict[Sheet, str] = {}
    for sheet in free:
        name = " ".join(words(sheet.name))
        if sheet.hidden and name not in _BY_CONTENT:
            continue
        is_other = _hinted_table(sheet, sheets) not in (None, "lots") and not recognise.is_named_as_counts(
            sheet
        )
        if _NAMES_ISSUED.search(name):
            found |= {sheet: "issued"} if _holds_issued(sheet, known) else {}
        elif not is_other and recognise.holds_counts(sheet, known, is_alone=len(sheets) == 1):
            found[sheet] = "counts"
    return found


def _holds_issued(sheet: Sheet, known: KnownNames) -> bool:
    """A list of permit holders may go by the same name."""
    layout = _layout(sheet, "issued", None, known)
    spelled = {m[0] for text in sheet.headers(layout.header_row) if (m := spelled_meaning("people", text))}
    found = set(layout.meanings)
    has_permits = "issued_for" in found or {"permit_type", "permits"} <= found
    return "lot" in found and has_permits and not spelled & {"id", "building"}


def _exact_table(sheet: Sheet, known: KnownNames) -> str | None:
    table = "_".join(words(sheet.name))
    if table == "campus":  # also a natural name for a list of lots
        meanings = set(_layout(sheet, table, None, known).meanings)
        return table if meanings & _SETTINGS else None
    # Periods are told by their permit types, so they wait until those are known.
    return table if table in TABLE_LABELS and table not in ("periods", *_BY_CONTENT) else None


def _may_be_periods(sheet: Sheet, sheets: Sequence[Sheet]) -> bool:
    return len(sheets) == 1 or bool({"period", "periods"} & set(words(sheet.name)))


def _holds_periods(sheet: Sheet, known: KnownNames, is_named: bool) -> bool:
    """Offices also keep billing periods and class periods, so even a sheet of that name must have rates."""
    layout = _layout(sheet, "periods", None, known)
    found, headers = set(layout.meanings), sheet.headers(layout.header_row)
    spelled = {match[0] for text in headers if (match := spelled_meaning("distances", text))}
    if spelled & {"lot", "building"}:
        return False
    if "rate_for" not in found:
        is_export = headers == ["period", "days", "from", "to"]  # of a campus with no shared type left
        return is_named and "period" in found and (known.has_periods or is_export)
    columns = [column for column, meaning in enumerate(layout.meanings) if meaning == "rate_for"]
    texts = [text for column in columns for text in samples(sheet, layout.header_row, column)]
    rates = sum(bool(_RATE.fullmatch(text)) for text in texts)
    if is_named:  # mistakes are to be reported, but prices and headcounts are none
        return any(_RATE.fullmatch(text) and text != "0" for text in texts) or not any(
            map(_AMOUNT.search, texts)
        )
    has_heading = any("period" in words(text) for text in headers)
    return has_heading and "period" in found and 0 < rates == sum(map(looks_numeric, texts))


def _hinted_table(sheet: Sheet, sheets: Sequence[Sheet]) -> str | None:
    is_alone = sum(other.source == sheet.source for other in sheets) == 1
    for name in (sheet.name, PurePath(sheet.source).stem if is_alone else ""):
        for table, pattern in _TABLE_NAMES.items():
            if re.search(rf"\b({pattern})\b", " ".join(words(name))):
                return table
    return None


def _fits(sheet: Sheet, table: str, known: KnownNames, hint: str | None) -> bool:
    """Whether the headings suit the table: loosely if the sheet's name hints at it, else beyond doubt."""
    layout = _layout(sheet, table, None, known)
    found, headers = set(layout.meanings), sheet.headers(layout.header_row)

    def has(other_table: str, meaning: str) -> bool:
        matches = (spelled_meaning(other_table, heading) for heading in headers)
        return any(match and match[0] == meaning for match in matches)

    names_lots, names_buildings = has("distances", "lot"), has("distances", "building")
    across = zip(headers, layout.meanings, strict=True)
    is_matrix = any(known.is_place(heading) for heading, meaning in across if meaning in ("", "distance_to"))
    if table == "distances":
        is_pairs = {"building", "lot", "distance"} <= found
        if hint == table:
            return is_pairs or "distance_to" in found
        is_plan = has("people", "id") or has("buildings", "headcount")
        return (is_pairs and not is_plan) or (is_matrix and "distance_to" in found and not is_plan)
    if table == "campus":
        return "detour_factor" in found
    if hint == table:
        return NAME_MEANINGS[table] in found
    if table == "people":
        return {"id", "building", "permit_type"} <= found
    if table == "permit_types":
        return "permit_type" in found and "show_up" in found and not names_lots and not names_buildings
    is_other = (
        is_matrix or has("distances", "distance") or (has("people", "id") and has("people", "building"))
    )
    if table == "lots":
        is_inventory = ("spaces" in found and not has("buildings", "total")) or "accepts" in found
        is_listing = names_lots and (len(found - {""}) > 1 or len(headers) == 1)
        is_lots = "lot" in found and (is_listing or (is_inventory and hint is None))
        return is_lots and not names_buildings and not is_other
    is_listing = names_buildings and (len(found - {""}) > 1 or len(headers) == 1)
    is_counted = "headcount_for" in found and bool(known.types) and hint is None
    is_people = {"id", "permit_type"} <= {m[0] for text in headers if (m := spelled_meaning("people", text))}
    is_other = is_matrix or names_lots or (is_people and "headcount" not in found)
    return "building" in found and (is_listing or is_counted) and not is_other


def _learn(known: KnownNames, sheet: Sheet, table: str) -> None:
    if table not in ("permit_types", "lots", "buildings"):
        return
    layout = _layout(sheet, table, None, known)

    def column(meaning: str) -> list[str]:
        if meaning not in layout.meanings:
            return []
        index = layout.meanings.index(meaning)
        rows = sheet.rows[layout.header_row : layout.header_row + MAX_BUILDINGS * MAX_PERMIT_TYPES]
        return list(dict.fromkeys(filter(None, (cell_text(row[index]) for row in rows if index < len(row)))))

    types = []
    if table == "permit_types":
        types, known.types_are_listed = column("permit_type"), True
    elif table == "buildings":
        known.buildings.update(map(name_key, column("building")))
    else:
        known.lots.update(map(name_key, column("lot")))
        if not known.types_are_listed:
            types = [part.strip() for text in column("permit_types") for part in re.split("[;,]", text)]
    by_key = {name_key(name): name for name in [*types[: MAX_PERMIT_TYPES * 4], *known.types] if name}
    known.types = list(by_key.values())
