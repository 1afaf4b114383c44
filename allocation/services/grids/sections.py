"""Lots as a list: a row for each section, with its lot, the permit types that may use it and its spaces."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from django.contrib.auth.models import User

from allocation import models
from allocation.planning.inputs.campus import MAX_LOTS, MAX_SPACES, Campus, Section
from allocation.planning.inputs.differences import Differences, Fields
from allocation.planning.names import name_key, natural_key, tidy
from allocation.planning.phrases import listed
from allocation.services.campus.choices import keeping_choices
from allocation.services.campus.records import SectionInput, section_problems
from allocation.services.grids import lots
from allocation.services.grids.grid import (
    NAME,
    NEW,
    CellProblem,
    Edit,
    Grid,
    GridError,
    Heading,
    checked,
    save_names,
)
from allocation.services.storage import history
from allocation.services.storage.database import editing, reading
from allocation.services.storage.loading import by_name, load_rates, sections_by_lot
from allocation.services.storage.storing import section_values, store_sections
from allocation.tables.cells.typed import typed_count

TYPES, SPACES = "types", "spaces"
MOST_TYPE_COLUMNS = 5  # that fit a laptop's screen beside a lot's name, total and Details
MOST_ROWS = 2_000  # every row is drawn, so a longer list is slow, and is shown only when asked for

Kind = frozenset[int]  # the ids of a section's permit types
Types = Mapping[int, models.PermitType]
Values = Mapping[tuple[str, str], Any]


def suits(campus: models.Campus) -> bool:
    """Whether a column for each type would hide spaces: some are shared, or the columns do not fit."""
    kinds = {kind for of_lot in sections_by_lot(campus).values() for kind in of_lot}
    return bool(kinds) and (max(map(len, kinds)) > 1 or campus.permit_types.count() > MOST_TYPE_COLUMNS)


def is_short(campus: models.Campus) -> bool:
    return models.Section.objects.filter(lot__campus=campus).count() <= MOST_ROWS


def load(campus: models.Campus) -> Grid:
    with reading():
        types, records = campus.permit_types.in_bulk(), by_name(campus.lots.all())
        stored, rates = sections_by_lot(campus), load_rates(campus)
    rows, cells, notes = [], [], []
    for lot in records:
        largest_first = sorted(stored[lot.pk].items(), key=lambda item: -(item[1].spaces or 0))
        for kind, section in largest_first or [(frozenset(), models.Section())]:
            rows.append(Heading(_row_key(lot.pk, kind), lot.name))
            cells.append([_label(kind, types), "" if section.spaces is None else str(section.spaces)])
            notes.append(_note(rates, tuple(types[pk].name for pk in kind), section.permit_zone))
    return Grid(
        "lot",
        "lots",
        "{}",
        rows,
        [Heading(TYPES, "Who may use it"), Heading(SPACES, "Spaces")] if types or rows else [],
        cells,
        needed=[[column for column, text in enumerate(row) if not text] for row in cells],
        most_rows=MAX_LOTS,
        summary="sections",
        notes=notes,
        choices=[each.name for each in by_name(types.values())],
    )


def save(*, campus: models.Campus, edits: Sequence[Edit], actor: User) -> None:
    """A changed name renames the lot. A new row joins the lot that it names, or starts one."""
    with editing(campus):
        types, before = campus.permit_types.in_bulk(), _fields_by_lot(campus)
        names, lot_of, problems = _checked_lots(campus, edits)
        try:
            values = _checked_cells(campus, edits, types)
        except GridError as error:
            problems += error.problems
        if problems:
            raise GridError(problems)
        ids = save_names(campus, models.Lot, names)
        lot_ids = {row: ids.get(lot) or int(lot) for row, lot in lot_of.items()}
        with keeping_choices(campus, actor):
            store_sections(campus, _wanted(campus, lot_ids, values, types))
        found, after = Differences(history.MOST_DETAILS), _fields_by_lot(campus)
        for pk in sorted(set(lot_ids.values()), key=lambda pk: natural_key(after[pk]["name"])):
            found.note("Lots", after[pk]["name"], before.get(pk), after[pk])
        history.record(campus, actor, "Edited the grid of lots", found)


def typed_types(text: str, types: Types) -> Kind:
    """Names joined by +, ; or a comma. A name may hold one of those itself, so the longest that fits is taken."""
    ids = {name_key(each.name): pk for pk, each in types.items()}
    parts, found = re.split(r"([+;,])", text), set()
    while parts:
        ends = (end for end in range(len(parts), 0, -2) if name_key("".join(parts[:end])) in ids)
        if end := next(ends, 0):
            found.add(ids[name_key("".join(parts[:end]))])
        elif unknown := tidy(parts[0]):
            choices = listed([each.name for each in by_name(types.values())], 15)
            raise ValueError(f"There is no permit type called “{unknown}”. There are {choices}.")
        parts = parts[max(end, 1) + 1 :]
    return frozenset(found)


def _row_key(lot: int, kind: Kind) -> str:
    return f"{lot}:{','.join(map(str, sorted(kind)))}"


def _stored_kind(row: str) -> Kind | None:
    return None if row.startswith(NEW) else frozenset(map(int, filter(None, row.split(":")[1].split(","))))


def _label(kind: Collection[int], types: Types) -> str:
    joint = "; " if any("+" in each.name for each in types.values()) else " + "
    return joint.join(each.name for each in by_name(types[pk] for pk in kind))


def _note(rates: Campus, named: tuple[str, ...], zone: str) -> str:
    section = Section("", named, None)
    others = rates.users_of(section)[len(named) :]
    also = f"also {', '.join(others)}" if others else ""
    aside = "set aside" if named and rates.is_set_aside(section) else ""
    return " · ".join(filter(None, [also, aside, zone]))


def _fields_by_lot(campus: models.Campus) -> dict[int, Fields]:
    grid, fields = load(campus), defaultdict[int, Fields](dict)
    for row, (label, spaces) in zip(grid.rows, grid.cells, strict=True):
        fields[int(row.key.split(":")[0])] |= {"name": row.label, f"{label or 'untyped'} spaces": spaces}
    return dict(fields)


def _checked_lots(
    campus: models.Campus, edits: Sequence[Edit]
) -> tuple[Values, dict[str, str], list[CellProblem]]:
    """The lots' new names, each edited row's lot, and the problems. Lots go by their keys in the grid of lots."""
    grid = lots.load(campus)
    lot_of = {edit.row: edit.row.split(":")[0] for edit in edits}
    typed = {edit.row: edit for edit in edits if edit.column == NAME}
    named = {
        lot_of[row]: edit._replace(row=lot_of[row]) for row, edit in typed.items() if not row.startswith(NEW)
    }
    keys = {name_key(named[key].value if key in named else name): key for key, name in grid.rows}
    for row in filter(lambda row: row.startswith(NEW), lot_of):
        name = typed[row].value if row in typed else ""
        lot_of[row] = keys.setdefault(name_key(name), row) if tidy(name) else row
        if lot_of[row] == row:
            named[row] = Edit(row, NAME, name, "")
    try:
        return checked(grid, list(named.values()), lambda _: str), lot_of, []
    except GridError as error:
        of_lot = {problem.row: problem for problem in error.problems}
        return {}, lot_of, [of_lot[lot]._replace(row=row) for row, lot in lot_of.items() if lot in of_lot]


def _checked_cells(campus: models.Campus, edits: Sequence[Edit], types: Types) -> Values:
    grid = load(campus)
    # As rows that are there already, since several new ones may have the same name.
    new = [Heading(row, "") for row in {edit.row for edit in edits} if row.startswith(NEW)]
    grid = replace(grid, rows=grid.rows + new, cells=grid.cells + [["", ""]] * len(new), most_rows=0)
    readers: dict[str, Callable[[str], Any]] = {
        TYPES: lambda text: typed_types(text, types),
        SPACES: lambda text: typed_count(text, MAX_SPACES),
    }
    return checked(grid, [edit for edit in edits if edit.column != NAME], readers.__getitem__)


def _wanted(
    campus: models.Campus, lot_ids: Mapping[str, int], values: Values, types: Types
) -> dict[int, dict[Kind, tuple[Any, ...]]]:
    """The edited lots' sections. Emptying its spaces removes one. Values that the grid does not show are kept."""
    stored, rows = sections_by_lot(campus), dict.fromkeys(row for row, _ in values)
    wanted = {pk: _unedited(pk, stored[pk], rows) for pk in lot_ids.values()}
    problems = []
    # Rows that keep their types go first, so that a clash is shown at the row that made it.
    for row in sorted(rows, key=lambda row: (row, TYPES) in values):
        lot, was = lot_ids[row], _stored_kind(row)
        old = stored[lot].get(was) if was is not None else None
        section = old or models.Section()
        kind = values.get((row, TYPES), was) or frozenset()
        spaces = values.get((row, SPACES), section.spaces)
        if spaces is None and (not kind or (row, SPACES) in values):
            continue
        edited = SectionInput(kind, spaces or 0, spaces and section.permit_limit)
        if problem := (
            _missing_cell(row, kind, spaces, is_new=old is None)
            or _clash(row, kind, wanted[lot], types)
            or _broken_rule(row, edited, values, types)
        ):
            problems.append(problem)
        else:
            wanted[lot][kind] = section_values(section, spaces=spaces)
    if problems:
        raise GridError(problems)
    return wanted


def _unedited(
    lot: int, sections: Mapping[Kind, models.Section], rows: Collection[str]
) -> dict[Kind, tuple[Any, ...]]:
    return {kind: section_values(each) for kind, each in sections.items() if _row_key(lot, kind) not in rows}


def _missing_cell(row: str, kind: Kind, spaces: int | None, is_new: bool) -> CellProblem | None:
    """A stored section may stay without the types or the spaces that it never had."""
    if not kind and (is_new or _stored_kind(row)):
        return CellProblem(
            row, TYPES, "Type the permit types that may use these spaces, or empty the spaces too."
        )
    return CellProblem(row, SPACES, "Type the number of spaces.") if spaces is None and is_new else None


def _clash(row: str, kind: Kind, taken: Collection[Kind], types: Types) -> CellProblem | None:
    if kind not in taken:
        return None
    return CellProblem(
        row, TYPES, f"This lot already has a row for {_label(kind, types)}. Add their spaces up in one."
    )


def _broken_rule(row: str, section: SectionInput, values: Values, types: Types) -> CellProblem | None:
    if not (found := section_problems([section], types)):
        return None
    advice = " The limit is under Details." if "limit may not" in found[0] else ""
    return CellProblem(row, TYPES if (row, TYPES) in values else SPACES, found[0] + advice)
