"""What an edit or an import changes, and leaves out, as tables."""

import re
from collections.abc import Sequence
from typing import Any

from allocation.planning.inputs.differences import Difference
from allocation.planning.inputs.ranks import shown_rank, shown_ranks
from allocation.reports.table import Column, Table

RANK_IN_A_RECORD = re.compile(r"(?<=, rank )[0-9]{1,10}(?=,|$)")


def difference_table(rows: Sequence[Sequence[str]], before: str, after: str) -> Table:
    """For rows shaped like a Difference."""
    columns = [Column(label) for label in ("Table", "Change", "What", "Detail", before, after)]
    return Table("Changes", columns, [with_dates(Difference(*row)) for row in rows])


def with_dates(row: Difference) -> Difference:
    """A rank is stored as a number, even one that came from a date."""
    texts = row.before, row.after
    if row.table == "People" and row.field == "rank":
        before, after = shown_ranks(*texts)
    elif row.table == "People" and row.action in ("added", "removed"):
        before, after = (RANK_IN_A_RECORD.sub(lambda found: shown_rank(found[0]), text, 1) for text in texts)
    else:
        return row
    return row._replace(before=before, after=after)


def left_out_table(rows: Sequence[Sequence[Any]], is_one_sheet: bool) -> Table:
    """For rows shaped like a LeftOut."""
    columns = [Column(label) for label in ("Where", "ID or name", "Why")]
    shown = [
        (f"Row {row}" if is_one_sheet else f"{sheet}, row {row}", name, why[:1].upper() + why[1:])
        for _, sheet, row, name, why in rows
    ]
    return Table("Rows left out", columns, shown)
