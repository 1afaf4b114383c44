"""A name that the campus does not have: one question for each, whichever tables and counts it is in."""

from collections.abc import Collection, Sequence

from allocation.planning.names import name_key
from allocation.tables.cleaning.similar import similar
from allocation.tables.problems import Problem
from allocation.tables.questions import NAMED, Asking, Question

ADD, LEAVE = "add", "leave"
MOST_ASKED = 500  # names, one by one; the answer for all the others covers the rest
KINDS = {"buildings": "building", "permit_types": "type", "lots": "lot"}  # as a question's key begins
FOR_THE_REST = tuple(f"other-{kind}s" for kind in KINDS.values())


def key_of(target: str, written: str) -> str:
    return f"{KINDS[target]}:{name_key(written)}"


def rest_key(target: str) -> str:
    return f"other-{KINDS[target]}s"


def ask_name(
    asking: Asking,
    target: str,
    written: str,
    known: Collection[str],
    ways: Sequence[tuple[str, str]],
    refusal: Problem,
    *,
    assumed: str = "",
    help: str = "",
) -> str:
    """NAMED and one of `known`, or one of the other `ways`; "" while the question is open."""
    key = key_of(target, written)
    is_shown = key in asking.questions or len(asking.questions) < MOST_ASKED
    is_shown = is_shown or key in asking.answers or bool(asking.recall(key))
    if not assumed:
        either = [(ADD, "Add as new"), (LEAVE, "Leave out")]
        rest = Question(rest_key(target), "All the rest", choices=either, group="rest")
        if rest.key not in asking.questions or not is_shown:
            asking.ask(rest, None if is_shown else refusal)
        for_the_rest = asking.questions[rest.key].answer
        assumed = for_the_rest if for_the_rest in dict(ways) else ""
    if not is_shown:
        return assumed
    asking.names.setdefault(target, {}).update(dict.fromkeys(known))
    close = similar(written, known)
    question = Question(
        key,
        written,
        choices=[*((NAMED + name, name) for name in close.names), *ways],
        help=help,
        group="names",
        answer=assumed,
        among=target,
        suggested=NAMED + close.names[0] if close.is_clear else "",
    )
    return asking.ask(question, refusal)
