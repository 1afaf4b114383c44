"""The columns of the people table that are kept as they are."""

import re

from allocation.planning.inputs.kept_columns import KEPT, KEPT_PREFIX, kept_table, kept_text, kept_values
from allocation.planning.names import MAX_NAME_LENGTH, name_key
from allocation.tables.formats.sheet import BadCell, cell_text
from allocation.tables.readers.table import Row, Table


class KeptColumns:
    def __init__(self, table: Table) -> None:
        self.table, self.columns = table, dict[str, int]()
        stored = kept_table(table.draft.people) if table.columns(KEPT) else ()
        spelt = {name_key(heading): heading for heading in stored}
        for column in table.columns(KEPT):
            heading = re.sub(f"(?i)^{KEPT_PREFIX} ?", "", table.heading(column))[:MAX_NAME_LENGTH].strip()
            heading = spelt.setdefault(name_key(heading), heading or table.heading(column))
            if self.columns.setdefault(heading, column) != column:
                message = "another kept column has this heading; rename or ignore one."
                table.report(table.header, column, message, code="repeated_column")

    def updated(self, stored: str, row: Row) -> str:
        """A stored column that the table lacks stays."""
        given = {heading: self._text(row, column) for heading, column in self.columns.items()}
        return kept_text(kept_values(stored) | given)

    def _text(self, row: Row, column: int) -> str:
        cell = row.cells[column]
        if isinstance(cell, BadCell) and cell.kind == "date":  # no fault in a column such as Expires
            return cell_text(cell)
        return self.table.text(row, column) or ""
