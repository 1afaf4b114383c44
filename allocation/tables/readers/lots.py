"""The lots table, in each of its layouts."""

from dataclasses import replace
from typing import NamedTuple

from allocation.planning.inputs.campus import MAX_PERMIT_LIMIT as MAX_PERMIT_LIMIT
from allocation.planning.inputs.campus import MAX_SPACES, Lot, Point, Section
from allocation.planning.inputs.fields import LOT_FIELDS, SECTION_FIELDS, Values
from allocation.planning.inputs.kinds import mixed_kinds
from allocation.planning.names import name_key
from allocation.tables.codes import Code
from allocation.tables.detect.meanings import types_sharing
from allocation.tables.formats.sheet import is_empty
from allocation.tables.formatted.parts import join_places
from allocation.tables.problems import Problem, listed, quoted
from allocation.tables.readers.coordinates import are_apart, read_locations
from allocation.tables.readers.draft import Draft, SectionKey
from allocation.tables.readers.fields import read_fields
from allocation.tables.readers.references import PlaceNames, TypeLookup
from allocation.tables.readers.rest_of_lots import NOBODY, ask_about_the_rest, leaves_a_rest
from allocation.tables.readers.table import Row, Table


def read_lots(draft: Draft, tables: list[Table]) -> None:
    reader = _LotsReader(draft, tables)
    for table in tables:
        reader.read(table)
    reader.finish()


def check_unlisted_sections(draft: Draft) -> None:
    """A type whose kind changes can spoil a section that the files do not mention."""
    for section in draft.base.sections:
        if draft.sections.get(section.key) == section and (fault := _fault(draft, section)):
            draft.problems.add(Problem("lots", None, "", section.label, fault.message, code=fault.code))


class _Fault(NamedTuple):
    code: Code
    meaning: str  # of the column at fault
    message: str


def _fault(draft: Draft, section: Section) -> _Fault | None:
    if "kinds" in draft.unreliable:
        return None
    types = [draft.types[name_key(name)] for name in section.permit_types]
    set_aside = [each.name for each in types if each.set_aside]
    reserved = [each.name for each in types if each.reserved and not each.set_aside]
    if mixed_kinds(types):
        both = f"serve reserved permits ({listed(reserved)}) and shared ones"
        if set_aside:
            both = f"be set aside ({listed(set_aside)}) and serve permits"
        advice = "give each kind its own row and number of spaces."
        return _Fault("mixed_kinds", "permit_types", f"the same spaces cannot {both}; {advice}")
    if reserved and section.spaces is not None and (section.permit_limit or 0) > section.spaces:
        advice = f"enter a limit of at most {section.spaces}."
        return _Fault("reserved_oversold", "permit_limit", f"reserved spaces cannot be oversold; {advice}")
    return None


class _LotsReader:
    def __init__(self, draft: Draft, tables: list[Table]) -> None:
        self.draft = draft
        self.names = PlaceNames(draft, "lots", tables)
        self.before: dict[str, list[Section]] = {}
        for section in draft.sections.values():
            self.before.setdefault(section.lot, []).append(section)
        self.listed: dict[SectionKey, None] = {}  # in file order
        self.type_sets: dict[str, set[frozenset[str]]] = {}  # of each lot's rows so far
        self.located: dict[str, Point] = {}
        self.of_lot: dict[str, Values] = {}  # what each lot's rows have said of the lot itself
        self.zone_spellings = {name_key(s.permit_zone): s.permit_zone for s in draft.sections.values()}

    def read(self, table: Table) -> None:
        self.table = table
        self.types = TypeLookup(table)
        self.count_columns = self.types.in_headers("spaces_for", types_sharing)
        self.flag_columns = self.types.in_headers("accepts", types_sharing)
        self.has_types = bool(table.columns("permit_types", "accepts", "spaces_for"))
        if self.count_columns and table.columns("permit_types", "accepts"):
            message = "spaces are given per permit type, so no other column can say which types are accepted."
            table.report(
                table.header, table.columns("permit_types", "accepts")[0], message, code="conflicting_columns"
            )
        if not self.draft.options.allow_incomplete and not self.count_columns:
            table.require(*(["spaces"] if self.has_types else ["permit_types", "spaces"]))
        # Beside a column for each type, the spaces are a total.
        spaces = replace(SECTION_FIELDS["spaces"], most=MAX_SPACES * max(1, len(self.count_columns)))
        self.fields = [spaces if field.name == "spaces" else field for field in SECTION_FIELDS]
        self.header_is_sound = table.layout.header_row not in table.faulty_rows
        locations = read_locations(table)
        join_places(table, locations)
        self.has_rest = leaves_a_rest(table)
        for row in table.rows:
            self._read_row(row, locations)

    def finish(self) -> None:
        draft = self.draft
        self.names.warn_of_numbering()
        if draft.options.remove_missing:
            draft.lots = {key: draft.lots[key] for key in self.names.first if key in draft.lots}
            draft.sections = {key: draft.sections[key] for key in self.listed if key in draft.sections}
            return
        old = {section.key for sections in self.before.values() for section in sections}
        gained = {lot for lot, _ in self.listed.keys() - old}
        if kept := [
            s.label for key, s in draft.sections.items() if s.lot in gained and key not in self.listed
        ]:
            draft.warnings.append(
                f"lots: new sections were added beside {listed(kept)}, which the file does not list. "
                "Check that no spaces are counted twice."
            )

    def _read_row(self, row: Row, locations: dict[int, Point | None] | None) -> None:
        table, draft = self.table, self.draft
        types = self._accepted_types(row)
        types_are_sound = self.header_is_sound and row.number not in table.faulty_rows
        values: Values = {"spaces": None} | read_fields(table, row, self.fields)
        if zone := values.get("permit_zone"):
            values["permit_zone"] = self.zone_spellings.setdefault(name_key(zone), zone)
        of_lot = read_fields(table, row, LOT_FIELDS)
        counts = {column: table.whole(row, column, MAX_SPACES) for column in self.count_columns}
        location = locations[row.number] if locations else None
        name = self.names.read(table, row)
        if name and types_are_sound and self.names.is_repeat(name, table, row):
            name = self._settle_repeat(name, row, frozenset(types), location)
        if not name:
            return
        self.type_sets.setdefault(name, set()).add(frozenset(types))
        if location:
            self.located.setdefault(name, location)
        lot = replace(draft.lots.get(name_key(name), Lot(name)), **self._agreed(name, row, of_lot))
        draft.lots[name_key(name)] = replace(lot, location=self.located.get(name)) if locations else lot
        if not self.header_is_sound or row.number in table.faulty_rows:
            # Its zone and shuttle are lost with it, which other tables must not be blamed for.
            for meaning, spoilt in ("permit_zone", "zones"), ("shuttle_minutes", "distances"):
                if any(row.cells[column] != "" for column in table.columns(meaning)):
                    draft.unreliable.add(spoilt)
            return
        section = Section(name, types, **values)
        if self.count_columns:
            self._put_counts(row, section, counts)
        elif self.has_types:
            self._put_section(row, section)
        else:
            self._put_whole_lot(row, section)

    def _agreed(self, lot: str, row: Row, values: Values) -> Values:
        """A lot's own value may stand in any of its rows, but they must not differ."""
        known = self.of_lot.setdefault(lot, {})
        for name, value in values.items():
            field = LOT_FIELDS[name]
            if known.get(name, field.default) == field.default:
                known[name] = value
            elif value not in (known[name], field.default):
                message = f"another row gives this lot {field.text(known[name])}; a lot has one value."
                self.table.report(row, self.table.column(field.column), message, code="conflicting_values")
        return known

    def _accepted_types(self, row: Row) -> tuple[str, ...]:
        names = [
            name for column in self.table.columns("permit_types") for name in self.types.in_list(row, column)
        ]
        for column, ticked in self.flag_columns.items():
            names += ticked.split(";") if self.table.flag(row, column) and ticked else []
        return tuple(dict.fromkeys(names))

    def _settle_repeat(
        self, name: str, row: Row, types: frozenset[str], location: Point | None
    ) -> str | None:
        """A repeated name is another section of the lot, unless nothing tells the rows apart."""
        earlier = self.type_sets.get(name, set())
        if types in earlier:
            return self.names.duplicate(name, self.table, row, " with the same permit types" if types else "")
        if location and are_apart(self.located.get(name), location):
            return self.names.duplicate(name, self.table, row, " with other coordinates")
        return name

    def _put_counts(self, row: Row, whole: Section, counts: dict[int, int | None]) -> None:
        table, lot, total = self.table, whole.lot, whole.spaces
        parts = {self._types_of(row, column): count for column, count in counts.items() if count}
        supplied = {
            frozenset[str](),
            *(frozenset(name.split(";")) for name in self.count_columns.values() if name),
        }
        supplied.update(map(frozenset, parts))
        others = [section for section in self.before.get(lot, []) if section.key[1] not in supplied]
        is_blank = is_empty([row.cells[column] for column in counts]) and not (self.has_rest and total)
        if is_blank and not self.draft.options.allow_incomplete and total != 0:
            table.report(
                row,
                next(iter(counts)),
                "the lot has no spaces for any permit type; enter them, or 0.",
                code="missing_spaces",
            )
        elif is_blank and total:
            self._put_whole_lot(row, whole)
        elif total is not None and not self._settle_total(row, total, parts, others):
            return
        elif whole.permit_limit is not None and len(parts) > 1:
            message = "one limit cannot cover several sections; give each section its own row."
            table.report(row, table.column("permit_limit"), message, code="ambiguous_section")
        else:
            for section in self.before.get(lot, []):
                if section not in others and section.key[1] not in map(frozenset, parts):
                    self.draft.sections.pop(section.key, None)
            self._store_all(row, [replace(whole, permit_types=names, spaces=n) for names, n in parts.items()])

    def _settle_total(
        self, row: Row, total: int, parts: dict[tuple[str, ...], int], others: list[Section]
    ) -> bool:
        """Whether the row's `parts` make up its total, with the lot's other sections or with a rest that is added."""
        table, named = self.table, sum(parts.values())
        if total - named in (0, sum(each.spaces or 0 for each in others)):
            return True
        message = f"the permit types' spaces add up to {named:,}; correct them or this total."
        if self.has_rest and total > named:
            users = ask_about_the_rest(table, row, message)
            if isinstance(users, str):
                return users == NOBODY
            rest = total - named - sum(s.spaces or 0 for s in others if s.key[1] != frozenset(users))
            if rest > 0:
                parts[users] = parts.get(users, 0) + rest
                return True
        table.report(row, table.column("spaces"), message, code="wrong_total")
        return False

    def _types_of(self, row: Row, column: int) -> tuple[str, ...]:
        """A count that is merged over several types' columns is one section for them all."""
        columns = self.table.shared_counts.get((row.number, column), [column])
        return tuple(name for each in columns for name in (self.count_columns[each] or "").split(";"))

    def _put_section(self, row: Row, section: Section) -> None:
        table = self.table
        if not self.draft.options.allow_incomplete:
            if not section.permit_types:
                column = table.columns("permit_types", "accepts")[0]
                table.report(
                    row,
                    column,
                    "the lot accepts no permit type; enter one, or delete the row.",
                    code="missing_permit_type",
                )
            if section.spaces is None:
                table.report(
                    row,
                    table.column("spaces"),
                    "the number of spaces is missing; enter it.",
                    code="missing_spaces",
                )
        before = self.before.get(section.lot, [])
        if section == Section(section.lot, (), None):
            self.listed.update(dict.fromkeys(old.key for old in before))
            return
        # A lot's only section takes the new types if it had none, or if the row brings no spaces of its own.
        is_retyped = (
            len(before) == 1
            and before[0].key not in self.listed
            and section.key not in self.draft.sections
            and not (before[0].permit_types and section.permit_types and table.columns("spaces"))
        )
        self._store(row, section, self.draft.sections.pop(before[0].key, None) if is_retyped else None)

    def _put_whole_lot(self, row: Row, section: Section) -> None:
        """The row names no permit types, so it speaks of whatever sections the lot has."""
        before = self.before.get(section.lot, [])
        self.listed.update(dict.fromkeys(old.key for old in before))
        total = sum(old.spaces or 0 for old in before)
        if len(before) == 1:
            self._store_all(row, [replace(section, permit_types=before[0].permit_types)])
        elif not before and section != Section(section.lot, (), None):
            self._store(row, section, None)
        elif section.permit_limit is not None or section.spaces not in (None, total):
            message = (
                f"{quoted(section.lot)} has {len(before)} sections; add a permit_types column to say which."
            )
            self.table.report(
                row, self.table.columns("spaces", "permit_limit")[0], message, code="ambiguous_section"
            )
        else:
            parts = [
                replace(
                    section, permit_types=old.permit_types, spaces=old.spaces, permit_limit=old.permit_limit
                )
                for old in before
            ]
            self._store_all(row, parts)

    def _store_all(self, row: Row, sections: list[Section]) -> None:
        """A zone on a whole lot's row is that of its shared spaces, or of its reserved ones if it has no others.

        A reserved holder has one space, and should not be moved about a zone because the lot lies in one.
        """
        types = {s.key: [self.draft.types[name_key(name)] for name in s.permit_types] for s in sections}
        shared = [key for key in types if not any(each.reserved for each in types[key])]
        zoned = shared or [key for key in types if not any(each.set_aside for each in types[key])]
        for section in sections:
            if section.key not in zoned:
                old = self.draft.sections.get(section.key)
                section = replace(section, permit_zone=old.permit_zone if old else "")
            self._store(row, section, None)

    def _store(self, row: Row, section: Section, replaced: Section | None) -> None:
        table = self.table
        if old := replaced or self.draft.sections.get(section.key):
            given = {*table.meanings, *(["spaces"] if self.count_columns else [])}
            kept = {f.name: getattr(old, f.name) for f in SECTION_FIELDS if f.column not in given}
            section = replace(section, **kept)
        if section != old and (fault := _fault(self.draft, section)):
            table.report(row, table.column(fault.meaning), fault.message, code=fault.code)
        self.draft.sections[section.key] = section
        self.listed[section.key] = None
