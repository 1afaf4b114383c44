"""The permit_types table."""

from dataclasses import replace

from allocation.planning.inputs.campus import Campus, PermitType
from allocation.planning.inputs.fields import TYPE_FIELDS
from allocation.planning.inputs.kinds import link_obstacle
from allocation.planning.inputs.readiness import fallback_gaps
from allocation.planning.inputs.removing import without_types
from allocation.planning.names import name_key
from allocation.planning.phrases import listed as in_words
from allocation.tables.cells.numbers import is_none
from allocation.tables.detect.meanings import NO_WORDS
from allocation.tables.formats.sheet import cell_text
from allocation.tables.problems import Problem
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.fields import read_fields
from allocation.tables.readers.references import SEMICOLON_IN_TYPE, Lookup, TypeLookup
from allocation.tables.readers.settings import take_currency
from allocation.tables.readers.table import Row, Table

Places = dict[str, tuple[Table, Row]]  # by `name_key`


def read_types(draft: Draft, tables: list[Table]) -> Places:
    """Returns the rows of shared types that have no show-up rate, for `require_show_ups`."""
    listed: Places = {}
    blank: Places = {}
    for table in tables:
        column = table.column("permit_type")
        has_columns = draft.options.allow_incomplete or table.require("kind")
        for row in table.rows:
            name = table.text(row, column)
            if name == "":
                table.report(
                    row,
                    column,
                    "the permit type has no name; enter one, or delete the row.",
                    code="missing_name",
                )
            elif name and ";" in name:
                table.report(row, column, SEMICOLON_IN_TYPE, code="semicolon_in_type")
            if not name or ";" in name:
                draft.unreliable.add("permit_types")
            elif (key := name_key(name)) in listed:
                first_table, first_row = listed[key]
                place = first_table.place(first_row, table)
                table.report(
                    row,
                    column,
                    f"this permit type is already in {place}; delete one of the rows.",
                    code="repeated_row",
                )
            else:
                listed[key] = table, row
                old = draft.types.get(key, PermitType(name))
                draft.types[key], is_blank = _read_type(table, row, old, has_columns)
                if is_blank:
                    blank[key] = table, row
                if row.number in table.faulty_rows or not has_columns:
                    draft.unreliable.add("kinds")
        take_currency(draft, table)
        if len(table.price_terms) > 1:
            terms = in_words([f"by the {term}" for term in sorted(table.price_terms)])
            table.warn(f"prices are given {terms}. Revenue adds them up as they are, so use one for all.")
    if draft.options.remove_missing:
        gone = {permit_type.name for key, permit_type in draft.types.items() if key not in listed}
        draft.types = {key: draft.types[key] for key in listed}
        _drop_types(draft, gone)
    _read_links(draft, listed)
    _warn_of_chains(draft, listed)
    _read_fallbacks(draft, listed)
    return blank


def require_show_ups(draft: Draft, blank: Places) -> None:
    """Once the periods are read, since a type that has a rate in every one needs no other."""
    if draft.options.allow_incomplete or "periods" in draft.unreliable:
        return
    for key, (table, row) in blank.items():
        rates = [period.rates.get(draft.types[key].name) for period in draft.periods.values()]
        if not rates or None in rates:
            advice = "enter one, like 0.7 or 70%" + ", or give it a rate in every period" * bool(rates)
            table.report(
                row,
                table.column("show_up"),
                f"a shared permit type needs a show_up rate; {advice}.",
                code="missing_show_up",
            )


def _read_type(table: Table, row: Row, permit_type: PermitType, has_columns: bool) -> tuple[PermitType, bool]:
    kind, others = TYPE_FIELDS["reserved"], (field for field in TYPE_FIELDS if field.name != "reserved")
    old, permit_type = permit_type, replace(permit_type, **read_fields(table, row, [kind]))
    kind_is_known = has_columns and row.number not in table.faulty_rows
    permit_type, column = replace(permit_type, **read_fields(table, row, others)), table.column("show_up")
    if permit_type.show_up != old.show_up and not table.columns("is_guess"):
        permit_type = replace(permit_type, is_guess=False)
    if permit_type.reserved:
        if column is not None and permit_type.show_up not in (None, 1):
            reason = (
                "no plan fills set-aside spaces"
                if permit_type.set_aside
                else "a reserved permit has its own space"
            )
            table.report(row, column, f"{reason}; empty this cell, or make it shared.", code="needless_rate")
        return replace(permit_type, show_up=None), False
    is_blank = permit_type.show_up is None and (column is None or is_none(row.cells[column]))
    return permit_type, is_blank and kind_is_known


def _read_links(draft: Draft, listed: Places) -> None:
    """Once every type is known, since a row may name one further down. A change of kind can spoil a stored link."""
    for key, user in list(draft.types.items()):
        table, row = listed.get(key, (None, None))
        column = table.column("also_uses") if table else None
        if table and row and column is not None:
            names = set(TypeLookup(table).in_list(row, column)) - {user.name}
            user = draft.types[key] = replace(user, also_uses=tuple(sorted(names)))
        for name in () if "kinds" in draft.unreliable else user.also_uses:
            if obstacle := link_obstacle(user, draft.types[name_key(name)]):
                message = f"{obstacle}; take it out of also_uses, or change a kind."
                if table and row:
                    table.report(row, column, message, code="bad_also_uses")
                else:
                    draft.problems.add(
                        Problem("permit_types", None, "", user.name, message, code="bad_also_uses")
                    )


def _warn_of_chains(draft: Draft, listed: Places) -> None:
    """An office's own column, such as Valid In, lists every place for a permit, and does not expect chains."""
    for key, (table, row) in listed.items():
        if (column := table.column("also_uses")) is None or table.has_own_heading(column):
            continue
        user = draft.types[key]
        onward = {name for used in user.also_uses for name in draft.types[name_key(used)].also_uses}
        if beyond := sorted(onward - {user.name, *user.also_uses}):
            table.warn(
                f"{user.name} may use the spaces of {in_words(beyond)} too, since a type in its list may.",
                row,
            )


def _read_fallbacks(draft: Draft, listed: Places) -> None:
    for key, (table, row) in listed.items():
        if (column := table.column("fallback")) is not None:
            is_no = cell_text(row.cells[column]).lower() in NO_WORDS - draft.types.keys()
            name = None if is_no else Lookup(table, "permit_types").in_cell(row, column, optional=True)
            draft.types[key] = replace(draft.types[key], fallback=name)
    for message in fallback_gaps(Campus(permit_types=tuple(draft.types.values()))):
        draft.problems.add(Problem.general("bad_fallback", message, "permit_types"))


def _drop_types(draft: Draft, gone: set[str]) -> None:
    for key, each in draft.types.items():
        also_uses = tuple(name for name in each.also_uses if name not in gone)
        fallback = None if each.fallback in gone else each.fallback
        draft.types[key] = replace(each, also_uses=also_uses, fallback=fallback)
    draft.sections = {section.key: section for section in without_types(draft.sections.values(), gone)}
    for key, building in draft.buildings.items():
        headcounts = {name: count for name, count in building.headcounts.items() if name not in gone}
        draft.buildings[key] = replace(building, headcounts=headcounts)
