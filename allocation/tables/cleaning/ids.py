"""IDs that lost their leading zeros, as they do whenever Excel takes them for numbers."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from allocation.planning.inputs.campus import Person
from allocation.planning.phrases import counted
from allocation.tables.questions import Question
from allocation.tables.readers.table import Table


def without_zeros(code: str) -> str:
    return code.lstrip("0") or "0" if code.isdecimal() else code


def with_known_zeros(
    table: Table, codes: Sequence[str | None], known: Mapping[str, Person]
) -> Sequence[str | None]:
    """The table's IDs, spelt as those `known` from the campus or an earlier sheet if the user says so."""
    new = {code for code in codes if code and code.isdecimal() and code not in known} if known else set()
    if not new:
        return codes
    stems = set(map(without_zeros, new))
    ours, theirs = _by_stem(known, stems), _by_stem(filter(None, codes), stems)
    pairs = {
        min(theirs[stem]): min(ours[stem])
        for stem in sorted(ours)
        if len(ours[stem]) == len(theirs[stem]) == 1
    }
    if unclear := sorted(code for stem in ours for code in theirs[stem] & new if code not in pairs):
        table.warn(
            f"{counted(len(unclear), 'ID')} such as {unclear[0]} could be any of several that differ only in "
            "leading zeros, so each was read as a new person."
        )
    if not pairs:
        return codes
    examples = ", ".join(f"{written} and {stored}" for written, stored in list(pairs.items())[:3])
    found = f"only leading zeros tell {counted(len(pairs), 'ID')} from one already known: {examples}."
    question = Question(
        "zeros",
        f"{table.sheet.label}: are IDs with and without their zeros the same people?",
        choices=[("same", "The same people: keep the IDs already known"), ("others", "Different people")],
        help=f"{found[0].upper()}{found[1:]} Excel drops such zeros.",
        answer="" if table.draft.can_ask else "others",
    )
    says = f"{found} They were read as different people; if they are not, write the IDs alike."
    return codes if table.ask(question, says) == "others" else [pairs.get(code or "", code) for code in codes]


def _by_stem(codes: Iterable[str], stems: set[str]) -> dict[str, set[str]]:
    found = defaultdict(set)
    for code in codes:
        if (stem := without_zeros(code)) in stems:
            found[stem].add(code)
    return found
