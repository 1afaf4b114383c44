"""The counts and permits out that go with a lot or permit type, so that none go without a word."""

from collections.abc import Iterable

from django.db.models import Q, Sum

from allocation import models
from allocation.models.campus import Named
from allocation.planning.inputs.campus import Campus
from allocation.planning.names import name_key
from allocation.planning.phrases import counted, listed


def counts_with(record: models.Campus | models.Lot | models.PermitType) -> list[tuple[int, str]]:
    if isinstance(record, models.Campus):
        months, dates = models.CountMonth.objects.filter(lot__campus=record), record.permits_out.count()
    else:
        months, dates = record.count_months.all(), record.permits_out.values("record").distinct().count()
    readings = months.aggregate(total=Sum("size", default=0))["total"]
    return [
        (readings, f"{counted(readings, 'reading')} of lot counts"),
        (dates, f"the permits out, as recorded for {counted(dates, 'date')}"),
    ]


def unlisted_in(campus: models.Campus, wanted: Campus) -> list[Named]:
    """The lots and permit types that storing `wanted` would delete."""
    lots, types = (set(map(name_key, names)) for names in (wanted.lot_index, wanted.type_by_name))
    return [
        *(lot for lot in campus.lots.all() if lot.key not in lots),
        *(each for each in campus.permit_types.all() if each.key not in types),
    ]


def lost_with(records: Iterable[Named]) -> str:
    """Such as "1,200 readings of North and South", or nothing."""
    gone = list(records)
    lots = [record for record in gone if isinstance(record, models.Lot)]
    types = [record for record in gone if isinstance(record, models.PermitType)]
    theirs, parts = Q(lot__in=lots) | Q(permit_type__in=types), []
    months, lines = models.CountMonth.objects.filter(theirs), models.PermitsOutLine.objects.filter(theirs)
    readings = months.aggregate(total=Sum("size", default=0))["total"]
    for rows, what in (months, counted(readings, "reading")), (lines, "the recorded permits out"):
        pairs = set(rows.values_list("lot", "permit_type").distinct())
        lot_ids, type_ids = ({pair[side] for pair in pairs} for side in (0, 1))
        names = [lot.name for lot in lots if lot.pk in lot_ids] + [t.name for t in types if t.pk in type_ids]
        if names:
            parts.append(f"{what} of {listed(sorted(names))}")
    return ", and ".join(parts)
