"""The rows that an import leaves out, as its preview shows them and its history keeps them."""

import re
from typing import Any

from allocation import models
from allocation.planning.inputs.campus import Campus
from allocation.planning.inputs.differences import Difference, Differences
from allocation.planning.names import name_key
from allocation.services.campus.mentions import Mentions
from allocation.services.storage.history import MOST_DETAILS
from allocation.tables.cleaning.ids import without_zeros
from allocation.tables.cleaning.state import Cleaning, LeftOut

_IN_HISTORY = {"issued": "Permits out", "campus": "Settings", "permit_types": "Permit types"}


def described(cleaning: Cleaning, base: Campus) -> dict[str, Any]:
    """A person goes by their stored ID, since that is how they would be erased."""
    rows = cleaning.left_out[:MOST_DETAILS]
    if any(row.table == "people" for row in rows):
        exact = {person.id for person in base.people}
        stored = {without_zeros(code): code for code in sorted(exact)}
        rows = [
            row._replace(name=stored.get(without_zeros(row.name), row.name))
            if row.table == "people" and row.name not in exact
            else row
            for row in rows
        ]
    if not rows and not cleaning.warnings:
        return {}
    return {"count": len(cleaning.left_out), "rows": rows, "warnings": cleaning.warnings}


def note_left_out(found: Differences, left_out: dict[str, Any]) -> None:
    """With no ID to erase it by, a person's row is kept without the reason, which may quote it."""
    for row in map(LeftOut._make, left_out.get("rows", [])):
        table = _IN_HISTORY.get(row.table, row.table.capitalize())
        why = f": {row.reason}" if row.name or row.table != "people" else ""
        place = f"{row.sheet}, row {row.row}{why}"
        found.listed.append(Difference(table, "left out", row.name or "A row with no name", "", "", place))
        found.counts[table, "left out"] += 1
    found.unlisted += left_out.get("count", 0) - len(left_out.get("rows", []))


def erase_from_left_out(campus: models.Campus, mentions: Mentions) -> bool:
    """Whether any row named the person. Its whole reason goes, since that may quote more of their cells."""
    rows, found = models.ChangeDetail.objects.filter(change__campus=campus, action="left out"), False
    for pk, subject, place in list(rows.values_list("pk", "subject", "after")):
        sheet, row, why = re.split(r"(, row \d+|$)", place, maxsplit=1)
        is_theirs = name_key(subject) in mentions.texts or mentions.erased(subject) != subject
        erased = mentions.erased(sheet) + row + ("" if is_theirs or mentions.are_in(why) else why)
        if is_theirs or erased != place:
            rows.filter(pk=pk).update(after=erased, **({"subject": "Erased", "key": ""} if is_theirs else {}))
            found = True
    return found
