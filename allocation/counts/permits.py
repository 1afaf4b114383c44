"""The permits behind each series on each day."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from allocation.counts.hours import Rows
from allocation.counts.places import Key, Place
from allocation.counts.readings import Issued, day_number
from allocation.planning.inputs.campus import Campus, Floats, Ints


@dataclass(frozen=True, eq=False)
class Permits:
    changes: Ints  # the days on which the second and later records begin
    holders: Floats  # records × series × the campus's permit types

    def record_on(self, day: Ints) -> Ints:
        return np.searchsorted(self.changes, day, side="right")

    def total(self, rows: Rows) -> Floats:
        return self.holders.sum(axis=2)[self.record_on(rows.day), rows.series]


def permits_behind(campus: Campus, places: Sequence[Place], issued: Sequence[Issued]) -> Permits:
    records = sorted(issued, key=lambda record: record.since or date.min) or [Issued(None, {})]
    columns = {each.name: index for index, each in enumerate(campus.permit_types)}
    rows: dict[Key, list[int]] = defaultdict(list)
    for row, place in enumerate(places):
        for key in place.keys:
            rows[key].append(row)
    holders = np.zeros((len(records), len(places), len(columns)))
    for index, record in enumerate(records):
        for (lot, name), count in record.permits.items():
            if name in columns and name not in campus.set_aside_types:
                holders[index, rows[lot, ""] + rows[lot, name], columns[name]] += count
    changes = [day_number(record.since or date.min) for record in records[1:]]
    return Permits(np.array(changes, dtype=np.int64), holders)
