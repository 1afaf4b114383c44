"""Merging until every answer has taken effect.

A row's faults are known only once it has been read, and by then it has changed the draft. So the files are read
again without it, which gives the same result as deleting the row from the file.
"""

from collections.abc import Sequence
from dataclasses import replace

from allocation.planning.inputs.campus import Campus
from allocation.planning.phrases import counted
from allocation.tables.cleaning.state import Cleaning
from allocation.tables.detect.layout import Layout
from allocation.tables.formats.sheet import Sheet
from allocation.tables.merge import Imported, Options, merge
from allocation.tables.problems import TableError
from allocation.tables.questions import Asking


def merge_cleaned(
    base: Campus,
    sheets: Sequence[Sheet],
    layouts: Sequence[Layout],
    asking: Asking,
    cleaning: Cleaning,
    options: Options,
) -> Imported:
    """As `merge`. Afterwards `cleaning` says what was left out, even if this raises TableError."""
    problems, warnings = len(asking.problems), len(asking.warnings)
    while True:
        size = cleaning.size
        try:
            imported = merge(base, sheets, layouts, options, asking=asking, cleaning=cleaning)
            if cleaning.size == size:
                return imported
        except TableError:
            if cleaning.size == size:
                raise
        finally:
            _count_rows(asking, cleaning)
        del asking.problems[problems:], asking.warnings[warnings:]
        for question in asking.unanswered:  # it may be about a row that has now gone
            del asking.questions[question.key]


def _count_rows(asking: Asking, cleaning: Cleaning) -> None:
    for key, question in asking.questions.items():
        if cleaning.uses[key]:
            asking.questions[key] = replace(question, help=counted(cleaning.uses[key], "row"))
    cleaning.uses.clear()
