"""A file that disagrees with the plan in force about who holds what. A permit system's export may lag behind it."""

from allocation.planning.inputs.campus import Person
from allocation.planning.names import name_key
from allocation.planning.phrases import listed, people
from allocation.tables.detect.meanings import words
from allocation.tables.formatted.cells import is_plain
from allocation.tables.questions import Question
from allocation.tables.readers.draft import Draft
from allocation.tables.readers.table import Table

KEEP, TAKE = "plan", "file"


def settle_with_the_plan(draft: Draft, tables: list[Table]) -> None:
    """Call it once zones have become lots."""
    if not (plan := draft.options.plan_in_force) or not tables:
        return
    stored = {person.id: person for person in draft.base.people if _is_still_there(draft, person)}
    pairs = [(old, new) for new in draft.people if (old := stored.get(new.id)) and _differ(old, new)]
    if not pairs:
        return
    question = Question(
        "plan in force",
        "Who holds which permit: is the plan in force right, or the file?",
        choices=[(KEEP, "The plan in force"), (TAKE, "The file")],
        help=f"They disagree about {people(len(pairs))}.",
        answer=TAKE if all(map(_speaks_for_the_campus, tables)) else KEEP,
    )
    if draft.asking.ask(question) == TAKE:
        draft.notices.append(f"This overrules the plan in force, {plan}. The file {_changes(pairs)}.")
        return
    kept = {old.id: _as_planned(old, new) for old, new in pairs}
    draft.people = tuple(kept.get(person.id, person) for person in draft.people)
    draft.notices.append(
        f"The lots and permit types of the plan in force, {plan}, are kept. The file {_changes(pairs)}; "
        "that is not imported."
    )


def _is_still_there(draft: Draft, person: Person) -> bool:
    has_lot = not person.current_lot or name_key(person.current_lot) in draft.lots
    return has_lot and all(name_key(name) in draft.types for name in (person.permit_type, person.held_type))


def _differ(old: Person, new: Person) -> bool:
    return new != old and (old.current_lot != new.current_lot or _has_other_type(old, new))


def _has_other_type(old: Person, new: Person) -> bool:
    return bool(old.current_lot) and old.held_type != new.held_type


def _as_planned(old: Person, new: Person) -> Person:
    """Another type in the file is what they now ask for."""
    held = old.held_type if old.current_lot and new.permit_type != old.permit_type else old.current_type
    return new._replace(current_lot=old.current_lot, current_zone=old.current_zone, current_type=held)


def _speaks_for_the_campus(table: Table) -> bool:
    """Our own export, or a column that says "current", is somebody's edit of what is stored.

    A status with no lot beside it may be as old as the application.
    """
    if table.columns("status") and not table.columns("current_lot"):
        return False
    return is_plain(table) or any("current" in words(table.headers[c]) for c in table.columns("current_lot"))


def _changes(pairs: list[tuple[Person, Person]]) -> str:
    holders = [(old, new) for old, new in pairs if old.current_lot and new.current_lot]
    counts = {
        "gives {} another lot": sum(old.current_lot != new.current_lot for old, new in holders),
        "gives {} another permit type": sum(_has_other_type(old, new) for old, new in holders),
        "gives {} a lot in place of waiting": sum(not old.current_lot for old, _ in pairs),
        "leaves {} without their lot": sum(not new.current_lot for _, new in pairs),
    }
    return listed([text.format(people(count)) for text, count in counts.items() if count])
