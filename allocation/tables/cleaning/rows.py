"""Leaving rows out. They stay accounted for, and what they may list is never removed as "not listed"."""

from collections import defaultdict
from dataclasses import replace

from allocation.planning.inputs.campus import Person
from allocation.planning.names import MAX_NAME_LENGTH, name_key
from allocation.planning.phrases import counted
from allocation.tables.cells.numbers import ERROR_TEXT
from allocation.tables.cleaning.ids import without_zeros
from allocation.tables.cleaning.state import LeftOut
from allocation.tables.cleaning.unknown import LEAVE
from allocation.tables.detect.meanings import NAME_MEANINGS, TABLE_LABELS
from allocation.tables.formats.sheet import BadCell, cell_text
from allocation.tables.problems import listed
from allocation.tables.questions import Question
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.rows import Account
from allocation.tables.readers.table import Row, Table

FAULTY_ROWS = "faulty-rows"  # the key of the question
LARGE_SHARE = 0.1


class Leaving:
    """One pass of `merge`."""

    def __init__(self, draft: Draft, tables: list[Table]) -> None:
        self.draft, self.cleaning, self.tables = draft, draft.cleaning, tables
        self.removes = draft.options.remove_missing
        self.size_before = self.cleaning.size
        self.rows_of_people: list[tuple[Table, Row]] = []
        self.cleaning.left_out, self.cleaning.warnings = [], []

    def take_out(self, table: Table, account: Account) -> Account:
        """The rows that earlier passes gave up on."""
        reasons = self.cleaning.reasons[self.tables.index(table)]
        if not reasons or not (gone := [row for row in table.rows if row.number in reasons]):
            return account
        share = len(gone) / len(table.rows)
        if share > LARGE_SHARE:
            self.cleaning.warnings.append(
                f"A large share of {table.sheet.label} is left out: {len(gone):,} of {len(table.rows):,} rows "
                f"({share:.0%}). Check that its columns were read rightly."
            )
        table.rows = [row for row in table.rows if row.number not in reasons]
        self.cleaning.left_out += (
            LeftOut(table.name, table.sheet.label, row.number, _name(table, row), reasons[row.number])
            for row in gone
        )
        if table.name == "people":
            self.rows_of_people += ((table, row) for row in gone)
        skipped = account.skipped | {"by your choice": tuple(row.number for row in gone)}
        return replace(account, rows_read=account.rows_read - len(gone), skipped=skipped)

    def limit_removal(self, name: str) -> None:
        """Call it before a table is read. Only people have IDs by which to spare them one by one."""
        is_spared = (
            self.removes and name not in ("people", "issued", "timetable") and name in self.cleaning.partial
        )
        self.draft.options = replace(self.draft.options, remove_missing=self.removes and not is_spared)
        if is_spared:
            self.cleaning.warnings.append(
                f"Nothing is removed from the {TABLE_LABELS[name].lower()}, since what was left out may list it."
            )

    def add_places(self) -> None:
        """Those that the user asked for in an earlier pass, before the distances are laid out."""
        draft = self.draft
        draft.lots |= {k: v for k, v in self.cleaning.lots.items() if k not in draft.lots}
        draft.buildings |= {k: v for k, v in self.cleaning.buildings.items() if k not in draft.buildings}

    def spare_people(self) -> None:
        """Whoever a row that was left out may mean stays as they are stored."""
        draft = self.draft
        if not self.removes or not self.rows_of_people:
            return
        by_id, by_name = defaultdict(list), defaultdict(list)
        for person in draft.base.people:
            by_id[without_zeros(name_key(person.id))].append(person)
            for text in filter(None, (person.name, person.email)):
                by_name[name_key(text)].append(person)
        spared: list[Person] = []
        nameless = []
        for table, row in self.rows_of_people:
            if code := _name(table, row):
                spared += by_id.get(without_zeros(name_key(code)), ())
            elif found := [p for cell in row.cells for p in by_name.get(name_key(cell_text(cell)), ())]:
                spared += found
            else:
                nameless.append(f"row {row.number} of {table.sheet.label}")
        if nameless and draft.base.people:
            spared = list(draft.base.people)
            self.cleaning.warnings.append(
                f"Nobody is removed as not listed, since {nameless[0]} has no usable ID and could be anybody."
            )
        read = {person.id for person in draft.people} | draft.ended
        kept = {person.id: person for person in spared if person.id not in read}
        draft.people = (*draft.people, *kept.values())
        if typeless := [p.id for p in kept.values() if name_key(p.permit_type) not in draft.types]:
            self.cleaning.warnings.append(
                f"These are removed all the same, with their permit type: {listed(typeless)}."
            )

    def note_faults(self) -> None:
        """Call it once every table is read."""
        for at, table in enumerate(self.tables):
            self._give_up(at, table.unwanted)
        if not self.draft.asks(FAULTY_ROWS) or self.cleaning.size > self.size_before:
            return  # some faults may go with what the next pass changes
        faults = [
            {row.number: table.faults[row.number] for row in table.rows if row.number in table.faults}
            for table in self.tables
        ]
        if count := sum(map(len, faults)):
            question = Question(
                FAULTY_ROWS,
                "Rows with a fault",
                choices=[("stop", "Stop, so that I can correct the file"), (LEAVE, "Leave them out")],
                help=counted(count, "row") * (self.draft.asking.answers.get(FAULTY_ROWS) != LEAVE),
                group="rows",
                answer="stop",
            )
            if self.draft.asking.ask(question) == LEAVE:
                for at, reasons in enumerate(faults):
                    self._give_up(at, reasons)

    def _give_up(self, at: int, reasons: dict[int, str]) -> None:
        if reasons:
            self.cleaning.reasons[at].update(reasons)
            self.cleaning.partial.add(self.tables[at].name)


def _name(table: Table, row: Row) -> str:
    """Empty where it cannot be relied on."""
    columns = table.columns(
        *([NAME_MEANINGS[table.name]] if table.name in NAME_MEANINGS else ["building", "lot"])
    )
    cells = [row.cells[column] for column in columns]
    if any(isinstance(cell, BadCell) or (isinstance(cell, float) and cell >= 1e15) for cell in cells):
        return ""
    text = " to ".join(filter(None, map(cell_text, cells)))
    return "" if ERROR_TEXT.fullmatch(text) else text[:MAX_NAME_LENGTH]
