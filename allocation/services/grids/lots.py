"""Lots as the paper's Table 1: a row for each lot, and its spaces in a column for each kind of section."""

from collections.abc import Sequence

from django.contrib.auth.models import User

from allocation import models
from allocation.planning.inputs.campus import MAX_LOTS, MAX_SPACES
from allocation.services.campus.choices import keeping_choices
from allocation.services.grids.grid import (
    NAME,
    CellProblem,
    Edit,
    Grid,
    GridError,
    Heading,
    headings,
    save_names,
    saving,
)
from allocation.services.storage.database import reading
from allocation.services.storage.loading import by_name, sections_by_lot
from allocation.services.storage.storing import section_values, store_sections
from allocation.tables.cells.typed import typed_count


def load(campus: models.Campus) -> Grid:
    with reading():
        types, lots = by_name(campus.permit_types.all()), by_name(campus.lots.all())
        sections = sections_by_lot(campus)
    singles = [frozenset([permit_type.pk]) for permit_type in types]
    labels = {
        kind: " + ".join(t.name for t in types if t.pk in kind) or "No permit type yet"
        for kind in {*singles, *(kind for of_lot in sections.values() for kind in of_lot)}
    }
    kinds = singles + sorted(set(labels) - set(singles), key=labels.__getitem__)
    cells, needed = [], []
    for lot in lots:
        spaces = {kind: section.spaces for kind, section in sections[lot.pk].items()}
        cells.append(["" if spaces.get(kind) is None else str(spaces[kind]) for kind in kinds])
        unfilled = [column for column, kind in enumerate(kinds) if spaces.get(kind, 0) is None]
        needed.append(unfilled if spaces or not kinds else [0])
    columns = [Heading("types:" + ",".join(map(str, sorted(kind))), labels[kind]) for kind in kinds]
    return Grid("lot", "lots", "{} spaces", headings(lots), columns, cells, needed, most_rows=MAX_LOTS)


def save(*, campus: models.Campus, edits: Sequence[Edit], actor: User) -> None:
    """An emptied cell removes the section."""
    with saving(campus, actor, load, edits, lambda text: typed_count(text, MAX_SPACES)) as values:
        ids = save_names(campus, models.Lot, values)
        stored = sections_by_lot(campus)
        wanted = {pk: {kind: section_values(s) for kind, s in stored[pk].items()} for pk in ids.values()}
        reserved = set(
            campus.permit_types.filter(reserved=True, set_aside=False).values_list("pk", flat=True)
        )
        problems = []
        for (row, column), spaces in values.items():
            if column == NAME:
                continue
            kind = frozenset(int(pk) for pk in column.removeprefix("types:").split(",") if pk)
            section = stored[ids[row]].get(kind, models.Section())
            wanted[ids[row]].pop(kind, None)
            if spaces is not None:
                wanted[ids[row]][kind] = section_values(section, spaces=spaces)
            if spaces and kind & reserved and (limit := section.permit_limit or 0) > spaces:
                message = (
                    f"These reserved spaces have a typed limit of {limit:,}. Lower it under Details first."
                )
                problems.append(CellProblem(row, column, message))
        if problems:
            raise GridError(problems)
        with keeping_choices(campus, actor):
            store_sections(campus, wanted)
