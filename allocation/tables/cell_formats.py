"""Number formats that change what a cell says: 000 shows 7 as 007, and 0 "ft" shows it as 7 ft."""

import re
from functools import lru_cache
from typing import NamedTuple

from allocation.tables.numbers import METRES_IN, TIME_UNIT
from allocation.tables.sheet import cell_text


class CellFormat(NamedTuple):
    digits: int = 0
    unit: str = ""

    def text(self, number: float) -> str | float:
        if self.unit:
            # A fourth decimal keeps 1.125 from looking like a thousands separator.
            return re.sub(r"(\.\d{3})$", r"\g<1>0", cell_text(number)) + f" {self.unit}"
        return cell_text(number).zfill(self.digits) if number.is_integer() else number


@lru_cache(maxsize=256)
def from_code(code: str) -> CellFormat | None:
    """From a format as Excel writes it."""
    if re.fullmatch("0{2,30}", code):
        return CellFormat(digits=len(code))
    literal = "".join(
        quoted or escaped for quoted, escaped in re.findall(r'"([^"]*)"|\\(.)', code.split(";")[0])
    )
    return _with_unit(literal)


def from_display(text: str) -> CellFormat | None:
    """From the text that a number is shown as, which OpenDocument stores beside it."""
    if re.fullmatch(r"0\d{1,29}", text):
        return CellFormat(digits=len(text))
    return _with_unit(text.lstrip("0123456789.,' \xa0\u202f"))


def _with_unit(literal: str) -> CellFormat | None:
    unit = literal.strip().lower().rstrip(".")
    return CellFormat(unit=unit) if unit in METRES_IN or re.fullmatch(TIME_UNIT, unit) else None
