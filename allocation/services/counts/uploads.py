"""The counts and permits out in an upload: read for the preview, kept beside it, and stored by Apply."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from django.contrib.auth.models import User

from allocation import models
from allocation.counts.days import span_text
from allocation.counts.readings import Issued, Series, date_of, in_force
from allocation.planning.inputs.campus import MINUTES_A_DAY
from allocation.planning.inputs.differences import Differences
from allocation.services.counts import issued, readings
from allocation.services.storage import history, packing
from allocation.tables.counts.issued import laid_over
from allocation.tables.questions import Asking, Question

FROM_TODAY, FROM_THE_START = "today", "start"


@dataclass
class Staged:
    series: list[Series] = field(default_factory=list)
    issued: list[Issued] = field(default_factory=list)  # as the files give them, for `laid_over`

    def __bool__(self) -> bool:
        return bool(self.series or self.issued)


def dated(
    changes: Sequence[Issued], campus: models.Campus, asking: Asking, series: Sequence[Series] = ()
) -> list[Issued]:
    """A table with no dates must not rewrite last term's permits, unless the user says so.

    `series` are the counts that come with it.
    """
    if [change.since for change in changes] != [None] or not (records := issued.recorded(campus)):
        return list(changes)
    if asking.ask(_from_when(campus, records, series)) == FROM_THE_START:
        return list(changes)
    today = Issued(issued.now_at(campus).date(), changes[0].permits)
    is_news = laid_over(records, [today])[0].permits != in_force(records, today.since)
    return [today] if is_news else []


def _from_when(campus: models.Campus, records: Sequence[Issued], series: Sequence[Series]) -> Question:
    """From today, unless there are counts that wait for just these figures."""
    today = "From today: earlier counts keep the earlier figures"
    start, hint, answer = "From the start, up to the first dated record", "", FROM_TODAY
    if records[0] == Issued(None, {}):
        until = records[1].since if len(records) > 1 else None
        before = f" before {issued.since_text(until)}" if until else ""
        today = "From today: earlier counts stay unused"
        start = f"From the start, until {issued.since_text(until)}" if until else "From the start"
        hint = f"What was out{before} is not known, and counts of those days cannot be used until it is. "
        if days := _counted_before(campus, series, until):
            hint += (
                f'You have such counts, {span_text(*days)}. If these permits are newer, choose "From today". '
            )
            answer = FROM_THE_START
    return Question(
        "issued-from",
        "From when were these permits out?",
        choices=[(FROM_TODAY, today), (FROM_THE_START, start)],
        help=f'{hint}For another day, give the table a "from" column.',
        answer=answer,
    )


def _counted_before(
    campus: models.Campus, series: Sequence[Series], until: date | None
) -> tuple[date, date] | None:
    """The first and last such day, among the stored counts and these."""
    end = readings.minute_of(until or date.max)
    earlier = (each.minutes[each.minutes < end] for each in (*readings.load_series(campus), *series))
    days = [date_of(minutes[at] // MINUTES_A_DAY) for minutes in earlier if len(minutes) for at in (0, -1)]
    return (min(days), max(days)) if days else None


def summary(campus: models.Campus, staged: Staged) -> list[str]:
    lines = [f"permits out from {issued.since_text(each.since)} set" for each in new_records(campus, staged)]
    return readings.compare_series(campus, staged.series).summary() + lines


def store(campus: models.Campus, staged: Staged, actor: User) -> None:
    """Call it inside `editing`, once the campus has its lots and types."""
    stored = readings.store_series(campus, staged.series)
    if stored.added or stored.replaced:
        history.record(campus, actor, f"Imported counts: {stored}")
    before = issued.recorded(campus)
    if records := new_records(campus, staged):
        for record in records:
            issued.store_issued(campus, record, issued.Source.FILE)
        found = issued.note_changes(Differences(history.MOST_DETAILS), before, issued.recorded(campus))
        history.record(campus, actor, "Imported the permits out", found)


def pack(staged: Staged) -> bytes:
    series = [
        [each.lot, each.permit_type, base64.b64encode(readings.pack(readings.arrays_of(each))).decode()]
        for each in staged.series
    ]
    records = [
        [each.since and each.since.isoformat(), [[*key, count] for key, count in each.permits.items()]]
        for each in staged.issued
    ]
    return packing.pack({"series": series, "issued": records})


def unpack(packed: packing.Packed | None) -> Staged:
    data = packing.unpack(packed) if packed else {"series": [], "issued": []}
    return Staged(
        [Series(lot, kind, *readings.unpack(base64.b64decode(text))) for lot, kind, text in data["series"]],
        [
            Issued(since and date.fromisoformat(since), {(lot, kind): count for lot, kind, count in lines})
            for since, lines in data["issued"]
        ],
    )


def new_records(campus: models.Campus, staged: Staged) -> list[Issued]:
    records = issued.recorded(campus) if staged.issued else []
    return [record for record in laid_over(records, staged.issued) if record not in records]
