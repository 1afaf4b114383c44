"""Inventories that give each lot's total, and name only the spaces that are special."""

from allocation.planning.inputs.typical import NOT_FOR_PERMITS, RESERVED
from allocation.planning.phrases import listed
from allocation.tables.formatted.set_aside import gaps_in
from allocation.tables.questions import Question
from allocation.tables.readers.table import Row, Table

ALL, LATER, NOBODY = "all", "later", "nobody"


def leaves_a_rest(table: Table) -> bool:
    """Where only a few rows fall short of their totals, those are mistakes."""
    if (total := table.column("spaces")) is None or not table.columns("spaces_for"):
        return False
    gaps = gaps_in(table, total)
    return 2 * sum(gap > 0 for gap in gaps) > len(gaps) > 1


def ask_about_the_rest(table: Table, row: Row, says: str) -> tuple[str, ...] | str:
    """The permit types that may use it; or NOBODY; or "" while there is no answer."""
    # A type that came with no kind counts as shared so far, so its name is heeded too.
    shared = tuple(
        each.name
        for each in table.draft.types.values()
        if not each.reserved
        and (each.show_up or not (RESERVED.search(each.name) or NOT_FOR_PERMITS.search(each.name)))
    )
    choices = [(ALL, f"All the shared types: {listed(list(shared), 6)}")] * (len(shared) > 1)
    choices += [(name, f"Only {name}") for name in shared]
    if table.draft.options.allow_incomplete and not shared:
        choices.append((LATER, "I will choose their permit types later"))
    total = table.columns("spaces")[0]
    question = Question(
        "rest",
        f"{table.sheet.label}: who may use the rest of “{table.heading(total)}”?",
        choices=[*choices, (NOBODY, "Nobody: plan without them")],
        help=f"In most lots it is more than the spaces under {listed(_named(table), 6)}.",
        code="wrong_total",
        memory_key=table.memory_key("rest"),
    )
    answer = table.ask(question, says, row, total)
    return (answer,) if answer in shared else {ALL: shared, LATER: ()}.get(answer, answer)


def _named(table: Table) -> list[str]:
    return [f"“{table.heading(column)}”" for column in table.columns("spaces_for")]
