"""The timetable: whoever has no building gets the one in which they have most classes."""

import re
from collections import Counter, defaultdict
from functools import cache

from allocation.planning.inputs.campus import NO_BUILDING
from allocation.planning.names import name_key, natural_key
from allocation.planning.phrases import counted, people
from allocation.tables.cells.numbers import is_none
from allocation.tables.cleaning.ids import without_zeros
from allocation.tables.formats.sheet import cell_text
from allocation.tables.formatted.cells import key
from allocation.tables.problems import listed
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.references import Lookup
from allocation.tables.readers.table import Table

_NOWHERE = re.compile(r"on ?-?line|onln?|web|remote|virtual|zoom|async\w*|tb[ad]|arr(anged)?|off[ -]campus")


def read_timetable(draft: Draft, tables: list[Table]) -> None:
    if not (tables := [table for table in tables if table.require("id", "building")]):
        return
    if not draft.people:
        tables[0].warn(
            "it was not used, since there is no list of people yet. Import it with them, or later."
        )
        return
    lacking, classes = _lacking_a_building(draft), defaultdict[str, Counter[str]](Counter)
    for table in tables:
        _count_classes(table, lacking, classes)
    usual = {
        code: min(counts, key=lambda b: (-counts[b], natural_key(b))) for code, counts in classes.items()
    }
    draft.people = tuple(p._replace(building=usual[p.id]) if p.id in usual else p for p in draft.people)
    left = sum(person.building == NO_BUILDING for person in draft.people)
    tables[0].warn(
        f"{people(len(usual))} with no building got the one in which they have most classes"
        f"{f'; {left:,} still have none' * bool(left)}."
    )


def _lacking_a_building(draft: Draft) -> dict[str, str]:
    """Their IDs by key, and also without leading zeros where that could be nobody else's."""
    lacking = {p.id.casefold(): p.id for p in draft.people if p.building == NO_BUILDING}
    stems = Counter(without_zeros(person.id) for person in draft.people if person.id.isdecimal())
    return {without_zeros(k): code for k, code in lacking.items() if stems[without_zeros(k)] == 1} | lacking


def _count_classes(table: Table, lacking: dict[str, str], classes: dict[str, Counter[str]]) -> None:
    lookup, unknown = Lookup(table, "buildings"), Counter[str]()
    lookup.is_optional, known = True, cache(lookup.known)
    name, column = table.columns("id")[0], table.columns("building")[0]
    everybody = {person.id.casefold() for person in table.draft.people}
    for row in table.rows:
        written = key(row, name)
        if not (code := lacking.get(written if written in everybody else without_zeros(written))):
            continue
        building = known(text := cell_text(row.cells[column]))
        if not (building or is_none(text) or _NOWHERE.fullmatch(name_key(text))):
            if lookup.asks_about(text) and "buildings" not in table.draft.unreliable:
                building = lookup.as_answered(text, row)
            else:
                unknown[text] += 1
        if building:
            classes[code][building] += 1
    if unknown:
        table.warn(
            f"there is no building called {listed([text for text, _ in unknown.most_common()], 3)}, so "
            f"{counted(unknown.total(), 'class', 'classes')} did not count. Add them to the buildings table, "
            "as names or codes."
        )
