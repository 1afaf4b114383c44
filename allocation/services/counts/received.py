"""Counts that a sensor system sends as it takes them. They are read as the rows of a file would be."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time
from typing import NamedTuple

from allocation import models
from allocation.services.counts import issued, readings
from allocation.services.imports.cleaning.memory import load_memory
from allocation.services.imports.upload_sheets import default_zone
from allocation.services.storage import history
from allocation.services.storage.database import editing
from allocation.services.storage.loading import load_spaces
from allocation.tables.counts.read import read_counts
from allocation.tables.detect.layout import Layout
from allocation.tables.formats.sheet import Cell, Sheet
from allocation.tables.questions import Asking

RECEIVED = "Began sending the day's counts"


class Count(NamedTuple):
    lot: str
    time: datetime
    measure: str  # "cars" or "free"
    number: float


def receive_counts(*, token: models.Token, counts: Sequence[Count]) -> tuple[readings.Stored | None, Asking]:
    """Nothing is stored, and None returned, if `Asking` has a problem or an open question.

    They may come every minute, so the history has one line a day for each token.
    """
    campus, measures = token.campus, sorted({count.measure for count in counts})
    sheets = [Sheet("counts", "the list", [_row(each, name) for each in counts], ",") for name in measures]
    layouts = [Layout("counts", 0, ("lot", "time", name)) for name in measures]
    with editing(campus):
        asking = Asking(recall=load_memory(campus).recall)
        spaces = replace(load_spaces(campus), time_zone=campus.time_zone)
        found = read_counts(spaces, sheets, layouts, asking, default_zone())
        if asking.problems or asking.unanswered:
            return None, asking
        stored = readings.store_series(campus, found.series)
        now = issued.now_at(campus)
        today = campus.changes.filter(at__gte=datetime.combine(now, time.min, now.tzinfo))
        if (stored.added or stored.replaced) and not today.filter(action=RECEIVED, token_name=token.name):
            with history.under_token(campus, token.name):
                history.record(campus, token.user, RECEIVED)
    return stored, asking


def _row(count: Count, measure: str) -> list[Cell]:
    """Empty for a count of the other measure, so that a row's number is the count's place in the list."""
    when = count.time.isoformat(timespec="seconds")
    return [count.lot, when, count.number] if count.measure == measure else []
