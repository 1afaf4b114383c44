"""The permit_types table."""

from dataclasses import replace

from allocation.planning.campus import MAX_PRIORITY, MIN_SHOW_UP, PermitType, Section
from allocation.planning.names import name_key, suggestion
from allocation.tables.draft import Draft, SectionKey
from allocation.tables.meanings import NO_WORDS, YES_WORDS, words
from allocation.tables.numbers import CellError, is_none
from allocation.tables.references import SEMICOLON_IN_TYPE
from allocation.tables.table import Row, Table

_IS_RESERVED = {
    **dict.fromkeys(("reserved", "assigned", "dedicated"), True),
    **dict.fromkeys(("shared", "unreserved", "non-reserved", "not reserved", "pooled"), False),
}


def read_types(draft: Draft, tables: list[Table]) -> None:
    listed: dict[str, tuple[Table, Row]] = {}
    for table in tables:
        column = table.column("permit_type")
        has_columns = draft.options.allow_incomplete or table.require("kind")
        for row in table.rows:
            name = table.text(row, column)
            if name == "":
                table.report(row, column, "the permit type has no name; enter one, or delete the row.")
            elif name and ";" in name:
                table.report(row, column, SEMICOLON_IN_TYPE)
            if not name or ";" in name:
                draft.unreliable.add("permit_types")
            elif (key := name_key(name)) in listed:
                first_table, first_row = listed[key]
                place = first_table.place(first_row, table)
                table.report(row, column, f"this permit type is already in {place}; delete one of the rows.")
            else:
                listed[key] = table, row
                draft.types[key] = _read_type(table, row, draft.types.get(key, PermitType(name)), has_columns)
                if row.number in table.faulty_rows or not has_columns:
                    draft.unreliable.add("kinds")
    if draft.options.remove_missing:
        draft.types = {key: draft.types[key] for key in listed}
        _drop_removed_types(draft)


def _read_type(table: Table, row: Row, permit_type: PermitType, has_columns: bool) -> PermitType:
    if (column := table.column("kind")) is not None:
        permit_type = replace(permit_type, reserved=_is_reserved(table, row, column, permit_type.reserved))
    kind_is_known = has_columns and row.number not in table.faulty_rows
    if (column := table.column("show_up")) is not None:
        permit_type = replace(permit_type, show_up=_show_up(table, row, column))
    if permit_type.reserved:
        if column is not None and permit_type.show_up not in (None, 1):
            table.report(
                row, column, "a reserved permit has its own space; empty this cell, or make it shared."
            )
        permit_type = replace(permit_type, show_up=None)
    elif kind_is_known and not table.draft.options.allow_incomplete:
        is_blank = permit_type.show_up is None and row.number not in table.faulty_rows
        if is_blank:
            table.report(
                row, column, "a shared permit type needs a show_up rate; enter one, like 0.7 or 70%."
            )
    if (column := table.column("priority")) is not None:
        permit_type = replace(permit_type, priority=table.whole(row, column, MAX_PRIORITY, least=1) or 1)
    if (column := table.column("max_walk")) is not None:
        is_unlimited = is_none(row.cells[column])
        max_walk = None if is_unlimited else table.distance(row, column, table.unit_in_heading(column))
        permit_type = replace(permit_type, max_walk=max_walk)
    return permit_type


def _is_reserved(table: Table, row: Row, column: int, current: bool) -> bool:
    text = table.text(row, column)
    if text is None or (not text and table.draft.options.allow_incomplete):
        return current
    text = text.lower()
    if text in _IS_RESERVED:
        return _IS_RESERVED[text]
    if words(table.headers[column])[-1:] == ["reserved"] and text in YES_WORDS | NO_WORDS:
        return text in YES_WORDS
    close = suggestion(text, ("reserved", "shared"))
    advice = f'did you mean "{close}"?' if close else "enter one of the two."
    table.report(row, column, f'the kind must be "reserved" or "shared"; {advice}')
    return current


def _show_up(table: Table, row: Row, column: int) -> float | None:
    if is_none(row.cells[column]):
        return None
    try:
        number, suffix = table.numbers.read(row.cells[column], small=True)
        heading = table.headers[column].lower()
        # A workbook holds 70% as 0.7, even under a heading that says percent.
        is_percent = suffix == "%" or (number > 1 and ("%" in heading or "percent" in heading))
        rate = round(number / 100, 12) if is_percent else number
        if not suffix and not is_percent and 1 < number <= 100:
            raise CellError(f"a show-up rate is at most 1; for a percentage, write {number:g}%.")
        if suffix not in ("", "%") or not MIN_SHOW_UP <= rate <= 1:
            raise CellError(f"a show-up rate lies between {MIN_SHOW_UP} and 1; write it like 0.7 or 70%.")
    except CellError as error:
        table.report(row, column, str(error))
        return None
    return rate


def _drop_removed_types(draft: Draft) -> None:
    kept = {permit_type.name for permit_type in draft.types.values()}
    sections: dict[SectionKey, Section] = {}
    for old in draft.sections.values():
        section = replace(old, permit_types=tuple(name for name in old.permit_types if name in kept))
        if old.permit_types and not section.permit_types:
            continue
        if twin := sections.get(section.key):  # now open to the same types, so one section
            spaces = _sum(twin.spaces, section.spaces)
            section = replace(twin, spaces=spaces, permit_limit=_sum(twin.permit_limit, section.permit_limit))
        sections[section.key] = section
    draft.sections = sections
    for key, building in draft.buildings.items():
        headcounts = {name: count for name, count in building.headcounts.items() if name in kept}
        draft.buildings[key] = replace(building, headcounts=headcounts)


def _sum(first: int | None, second: int | None) -> int | None:
    return None if first is None or second is None else first + second
