"""The office's own columns of the people table, such as a permit number. No plan reads them.

A person's are one text, with a line for each: the heading, a tab and the value. A tidied cell has neither a tab nor a
line break, and a text costs nothing to store, pack or compare.
"""

from collections.abc import Iterable, Mapping

from allocation.planning.inputs.campus import Person
from allocation.planning.names import natural_key

KEPT = "kept_columns"  # the person's field, and the meaning of a column
KEPT_PREFIX = "kept:"  # of a heading in an export, by which any campus knows to keep the column


def kept_values(text: str) -> dict[str, str]:
    return dict(line.split("\t") for line in text.split("\n")) if text else {}


def kept_text(values: Mapping[str, str]) -> str:
    """Empty values are left out."""
    return "\n".join(f"{heading}\t{value}" for heading, value in sorted(values.items()) if value)


def kept_table(people: Iterable[Person]) -> dict[str, list[str | None]]:
    """By heading, each person's value."""
    rows = [kept_values(person.kept_columns) for person in people]
    headings = sorted({heading for row in rows for heading in row}, key=natural_key)
    return {heading: [row.get(heading) for row in rows] for heading in headings}
