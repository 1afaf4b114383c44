"""Stored counts: packed arrays, in rows by lot, permit type and month."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from django.contrib.auth.models import User
from django.db.models import Q, QuerySet

from allocation import models
from allocation.counts.readings import FIRST_REAL_DATE, Series, day_number
from allocation.planning.inputs.campus import MINUTES_A_DAY, Flags, Floats, Ints
from allocation.planning.names import natural_key
from allocation.planning.phrases import counted, listed
from allocation.services.storage import history
from allocation.services.storage.database import batches, editing, insert_rows, reading

_STORED_AS = ("<i8", "<f8", "<f8", "?")  # one array after another, in the order of `Arrays`
_COLUMNS = ["lot_id", "permit_type_id", "month", "size", "first", "last", "packed"]
SHORT_ROW = 500  # readings

Key = tuple[int, int | None, int]  # the ids of a lot and a permit type, and a month


class Arrays(NamedTuple):
    minutes: Ints
    cars: Floats
    spaces: Floats
    said_full: Flags

    def at(self, index: slice | Ints | Flags) -> "Arrays":
        return Arrays(self.minutes[index], self.cars[index], self.spaces[index], self.said_full[index])


@dataclass
class Stored:
    """What became of some readings."""

    added: int = 0
    already_there: int = 0
    replaced: int = 0  # the lot had another figure for that minute

    def summary(self) -> list[str]:
        parts = {"added": self.added, "replaced": self.replaced, "already there": self.already_there}
        return [f"{counted(count, 'reading')} {what}" for what, count in parts.items() if count]

    def __str__(self) -> str:
        return listed(self.summary()) or "no readings"


@dataclass(frozen=True)
class Selection:
    """Some of a campus's readings. Both days are included, and None leaves that side open.

    A survey without dates belongs only where both are open.
    """

    first: date | None = None
    last: date | None = None
    lot: int | None = None  # its id

    @property
    def minutes(self) -> tuple[int, int]:
        return (
            minute_of(self.first) if self.first else minute_of(FIRST_REAL_DATE) if self.last else 0,
            minute_of(self.last) + MINUTES_A_DAY - 1 if self.last else 2**31 - 1,
        )

    def holds(self, minutes: Ints) -> Flags:
        return (minutes >= self.minutes[0]) & (minutes <= self.minutes[1])

    def months(self, campus: models.Campus) -> QuerySet[models.CountMonth]:
        months = months_of(campus).filter(last__gte=self.minutes[0], first__lte=self.minutes[1])
        return months.filter(lot=self.lot) if self.lot else months


def minute_of(day: date) -> int:
    return day_number(day) * MINUTES_A_DAY


def months_of(campus: models.Campus) -> QuerySet[models.CountMonth]:
    return models.CountMonth.objects.filter(lot__campus=campus)


def load_series(campus: models.Campus, selection: Selection | None = None) -> list[Series]:
    """In the natural order of lots, and a lot's whole counts before those by type."""
    selection, found = selection or Selection(), []
    with reading():
        months = selection.months(campus).order_by("lot", "permit_type", "first")
        rows = months.values_list("lot__name", "permit_type__name", "packed").iterator(200)
        for (lot, permit_type), group in groupby(rows, key=lambda row: row[:2]):
            arrays = _in_order(_joined(unpack(packed) for *_, packed in group))
            if (chosen := selection.holds(arrays.minutes)).any():
                found.append(Series(lot, permit_type or "", *arrays.at(chosen)))
    return sorted(found, key=lambda s: (natural_key(s.lot), bool(s.permit_type), natural_key(s.permit_type)))


def store_series(campus: models.Campus, series: Iterable[Series]) -> Stored:
    """Adds readings; one for a minute that has one replaces it. The caller writes the history."""
    with editing(campus):
        return _merge(campus, series, write=True)


def compare_series(campus: models.Campus, series: Iterable[Series]) -> Stored:
    """What `store_series` would do. Its lots and types need not exist yet."""
    with reading():
        return _merge(campus, series, write=False)


def add_counts(*, campus: models.Campus, series: Iterable[Series], when: str, actor: User) -> Stored:
    with editing(campus):
        stored = store_series(campus, series)
        if stored.added or stored.replaced:
            history.record(campus, actor, f"Typed the counts of {when}: {stored}")
    return stored


def count_readings(campus: models.Campus, selection: Selection) -> int:
    packed = selection.months(campus).values_list("packed", flat=True)
    return sum(int(selection.holds(unpack(each).minutes).sum()) for each in packed.iterator(200))


def delete_counts(*, campus: models.Campus, selection: Selection, described: str, actor: User) -> int:
    """Returns how many readings went."""
    gone = 0
    with editing(campus):
        for ids in batches(list(selection.months(campus).values_list("pk", flat=True)), 200):
            months, left = models.CountMonth.objects.filter(pk__in=ids), []
            for month in months:
                arrays = unpack(month.packed)
                kept = arrays.at(~selection.holds(arrays.minutes))
                gone += month.size - len(kept.minutes)
                if len(kept.minutes):
                    left.append(_row(month.lot_id, month.permit_type_id, month.month, kept))
            months.delete()
            insert_rows(models.CountMonth, _COLUMNS, left)
        if gone:
            history.record(campus, actor, f"Deleted {counted(gone, 'reading')} {described}")
    return gone


def pack(arrays: Arrays) -> bytes:
    parts = (np.asarray(array, kind).tobytes() for array, kind in zip(arrays, _STORED_AS, strict=True))
    return zlib.compress(b"".join(parts), 1)


def unpack(packed: bytes | memoryview) -> Arrays:
    content = zlib.decompress(packed)
    size = len(content) // sum(np.dtype(kind).itemsize for kind in _STORED_AS)
    return Arrays(*(np.frombuffer(content, kind, size, 8 * size * at) for at, kind in enumerate(_STORED_AS)))


def arrays_of(series: Series) -> Arrays:
    return Arrays(series.minutes, series.cars, series.spaces, series.said_full)


def _merge(campus: models.Campus, series: Iterable[Series], write: bool) -> Stored:
    """New readings join the rows that they overlap, and the short ones. So a long month is not packed again."""
    lots, types = (dict(rows.values_list("name", "pk")) for rows in (campus.lots, campus.permit_types))
    account, new = Stored(), list[tuple[Key, Arrays]]()
    for each in series:
        if not write and (each.lot not in lots or (each.permit_type and each.permit_type not in types)):
            account.added += len(each.minutes)
            continue
        place = lots[each.lot], types[each.permit_type] if each.permit_type else None
        new += (((*place, month), arrays) for month, arrays in _by_month(arrays_of(each)))
    for batch in batches(new, 200):
        stored, replaced, rows = _rows_near(batch), list[int](), []
        for key, arrays in batch:
            before = _in_order(_joined([arrays.at(slice(0)), *map(unpack, stored[key].values())]))
            if (after := _merged(before, arrays, account)) and write:
                replaced += stored[key]
                rows.append(_row(*key, after))
        for ids in batches(replaced):
            models.CountMonth.objects.filter(pk__in=ids).delete()
        if rows:
            insert_rows(models.CountMonth, _COLUMNS, rows)
    return account


def _rows_near(new: Sequence[tuple[Key, Arrays]]) -> dict[Key, dict[int, bytes]]:
    """For each month of new readings, the packed rows to join them with, by id."""
    spans = {key: (int(arrays.minutes[0]), int(arrays.minutes[-1])) for key, arrays in new}
    starts, ends = zip(*spans.values(), strict=True)
    near = models.CountMonth.objects.filter(
        Q(size__lt=SHORT_ROW) | Q(last__gte=min(starts), first__lte=max(ends)),
        lot__in={lot for lot, _, _ in spans},
        month__in={month for _, _, month in spans},
    )
    found: dict[Key, dict[int, bytes]] = {key: {} for key in spans}
    for pk, lot, permit_type, month, size, first, last, packed in near.values_list("pk", *_COLUMNS):
        span = spans.get((lot, permit_type, month))
        if span and (size < SHORT_ROW or (last >= span[0] and first <= span[1])):
            found[lot, permit_type, month][pk] = packed
    return found


def _merged(old: Arrays, new: Arrays, account: Stored) -> Arrays | None:
    """None if nothing is new."""
    if not len(old.minutes) or old.minutes[-1] < new.minutes[0]:  # as when they come by the minute
        account.added += len(new.minutes)
        return _joined([old, new])
    _, in_old, in_new = np.intersect1d(old.minutes, new.minutes, assume_unique=True, return_indices=True)
    pairs = zip(old.at(in_old)[1:], new.at(in_new)[1:], strict=True)
    # Not exactly equal, since an export rounds the last digits.
    same = int(np.all([np.isclose(a, b, rtol=1e-9, equal_nan=True) for a, b in pairs], axis=0).sum())
    account.added += len(new.minutes) - len(in_new)
    account.already_there += same
    account.replaced += len(in_new) - same
    if same == len(new.minutes):
        return None
    both = _joined([new, old])
    return both.at(np.unique(both.minutes, return_index=True)[1])


def _by_month(arrays: Arrays) -> Iterator[tuple[int, Arrays]]:
    months = arrays.minutes.astype("datetime64[m]").astype("datetime64[M]").astype(np.int64)
    starts = np.unique(months, return_index=True)[1].tolist()
    for start, end in pairwise([*starts, len(months)]):
        yield int(months[start]), arrays.at(slice(start, end))


def _joined(parts: Iterable[Arrays]) -> Arrays:
    return Arrays(*map(np.concatenate, zip(*parts, strict=True)))


def _in_order(arrays: Arrays) -> Arrays:
    """Readings that came late may lie between those of another row."""
    return arrays.at(np.argsort(arrays.minutes)) if (np.diff(arrays.minutes) < 0).any() else arrays


def _row(lot: int, permit_type: int | None, month: int, arrays: Arrays) -> tuple[object, ...]:
    minutes = arrays.minutes
    return lot, permit_type, month, len(minutes), int(minutes[0]), int(minutes[-1]), pack(arrays)
