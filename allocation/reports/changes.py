from collections.abc import Sequence

from allocation.reports.table import Column, Table


def difference_table(rows: Sequence[Sequence[str]], before: str, after: str) -> Table:
    """For rows shaped like a Difference."""
    return Table(
        "Changes", [Column(label) for label in ("Table", "Change", "What", "Detail", before, after)], rows
    )
