"""Series as the rows of a counts table. Importing them again gives the same series."""

from collections.abc import Iterator
from math import isnan

import numpy as np

from allocation.counts.readings import FIRST_REAL_DATE, UNDATED_MONDAY, Series, day_number
from allocation.planning.inputs.campus import DAYS, MINUTES_A_DAY
from allocation.tables.writing.workbook import Value

HEADER: list[Value] = ["lot", "time", "cars", "capacity", "permit_type"]


def count_rows(series: Series) -> Iterator[list[Value]]:
    stamps = np.datetime_as_string(series.minutes.astype("datetime64[m]")).tolist()
    arrays = (array.tolist() for array in (series.minutes, series.cars, series.spaces, series.said_full))
    first_real = day_number(FIRST_REAL_DATE) * MINUTES_A_DAY
    for stamp, minute, cars, spaces, is_full in zip(stamps, *arrays, strict=True):
        day = stamp[:10] if minute >= first_real else _undated(minute)
        capacity = None if isnan(spaces) else spaces
        yield [series.lot, f"{day} {stamp[11:]}", "full" if is_full else cars, capacity, series.permit_type]


def _undated(minute: int) -> str:
    week, day = divmod(minute // MINUTES_A_DAY - day_number(UNDATED_MONDAY), 7)
    return f"Week {week + 1} {DAYS[day]}" if week else DAYS[day]
