"""A sheet's first rows as they will be stored, so that a misreading is seen before Apply."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from allocation.counts.readings import Issued
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.fields import Field
from allocation.planning.inputs.ranks import rank_text
from allocation.planning.names import name_key
from allocation.planning.phrases import exact
from allocation.tables.cleaning.ids import without_zeros
from allocation.tables.detect.meanings import DECLARED
from allocation.tables.merge import Account
from allocation.tables.writing.export import campus_tables

MOST_ROWS, MOST_COLUMNS = 5, 9


def first_rows(campus: Campus, issued: Sequence[Issued], account: Account) -> list[list[str]]:
    """Under their headings, and without the empty columns. The export's own tables give them."""
    table, keys = "people" if account.table == "timetable" else account.table or "", set(account.first_names)
    if not keys or table == "counts":
        return []
    rows = campus_tables(_part(campus, table, keys), issued if table == "issued" else ()).get(table, [[]])
    headings, order = [str(each) for each in rows[0]], {key: at for at, key in enumerate(account.first_names)}
    kept = rows[1:]
    if table not in ("campus", "distances", "people"):
        kept = sorted(
            (row for row in kept if name_key(str(row[0])) in keys), key=lambda r: order[name_key(str(r[0]))]
        )
    kept, fields = kept[:MOST_ROWS], {field.column: field for field in DECLARED.get(table, ())}
    columns = [
        at for at in range(len(headings)) if any(at < len(r) and r[at] not in (None, "") for r in kept)
    ]
    if table == "issued":  # a type that the sheet leaves out keeps its permits
        absent = campus.type_by_name.keys() - {name for record in issued for _, name in record.permits}
        columns = [at for at in columns if headings[at] not in absent]
    shown = [(at, fields.get(headings[at])) for at in columns[:MOST_COLUMNS]]
    top = [_heading(campus, table, headings[at], field, at) for at, field in shown]
    return [top, *([_text(row[at], field) for at, field in shown] for row in kept)] if shown else []


def _part(campus: Campus, table: str, keys: set[str]) -> Campus:
    """Without the bulk of the people and distances."""
    stems = set(map(without_zeros, keys))
    people = (
        tuple(p for p in campus.people if without_zeros(p.id.casefold()) in stems)
        if table == "people"
        else ()
    )
    down = [
        at for at, each in enumerate(campus.buildings) if keys & {name_key(each.name), name_key(each.code)}
    ]
    if table != "distances" or not campus.distances.size:
        buildings = campus.buildings if table != "distances" else ()
        return replace(campus, people=people, routes=None, buildings=buildings, distances=np.empty((0, 0)))
    across = [at for at, each in enumerate(campus.lots) if name_key(each.name) in keys]
    if not down:  # the sheet's rows are lots
        down = np.flatnonzero(~np.isnan(campus.distances[:, across]).all(axis=1))[:MOST_ROWS].tolist()
    buildings = tuple(campus.buildings[at] for at in down)
    return replace(campus, people=(), routes=None, buildings=buildings, distances=campus.distances[down])


def _heading(campus: Campus, table: str, heading: str, field: Field | None, column: int) -> str:
    if table == "distances" and column:
        return f"{heading} ({campus.unit})"
    if heading in campus.type_by_name:
        return heading
    return field.label_in(campus.unit) if field else heading.replace("_", " ").capitalize()


def _text(value: Any, field: Field | None) -> str:
    if value is None or isinstance(value, str):
        return (value or "")[:80]
    if field and field.name == "rank":
        return rank_text(int(value))
    if field and field.kind == "share":
        return field.text(value)
    return (
        exact(round(value, 5 if abs(value) <= 180 else 1)) if isinstance(value, int | float) else str(value)
    )
