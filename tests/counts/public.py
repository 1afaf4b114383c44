"""The public series of counts, each as a campus with twice as many permits as spaces."""

import csv
from collections import defaultdict
from datetime import date, datetime, timedelta

from allocation.counts.days import DayChoices
from allocation.counts.readings import Issued
from allocation.planning.inputs.campus import Campus, Lot, PermitType, Section
from tests.campuses import real_file
from tests.counts.simulator import series

CLEVELAND_SPACES = {"Central": 755, "East": 294, "Prospect": 210, "South": 529, "West": 458}


def cleveland():
    readings = defaultdict(list)
    for lot, time, free in _rows("cleveland.csv")[1:]:
        if free and (spaces := CLEVELAND_SPACES.get(lot.split()[0])):
            readings[lot].append((_minute(time, "%m/%d/%Y %I:%M %p"), spaces - float(free), spaces))
    return *_campus(readings), DayChoices(date(2021, 8, 23), date(2021, 12, 3))


def birmingham():
    readings = defaultdict(list)
    for lot, spaces, cars, time in _rows("birmingham.csv")[1:]:
        readings[lot].append((_minute(time, "%Y-%m-%d %H:%M:%S"), float(cars), int(spaces)))
    return *_campus(readings), DayChoices()


def barcelona():
    (_, *lots), *rows = _rows("barcelona.csv", delimiter="\t")
    minutes, readings = [_minute(row[0], "%d/%m/%Y %H:%M") for row in rows], {}
    for column, lot in enumerate(lots, 1):
        free = {
            m: float(row[column].replace(",", "."))
            for m, row in zip(minutes, rows, strict=True)
            if row[column]
        }
        spaces = round(max(free.values()))
        readings[lot] = [(minute, spaces - each, spaces) for minute, each in free.items()]
    return *_campus(readings), DayChoices(last=date(2020, 2, 29))  # the lockdown began in March


def _rows(name, **dialect):
    with real_file(f"counts/{name}").open(encoding="latin-1", newline="") as file:
        return list(csv.reader(file, **dialect))


def _minute(text, layout):
    return (datetime.strptime(text, layout) - datetime(1970, 1, 1)) // timedelta(minutes=1)


def _campus(readings):
    spaces = {lot: rows[0][2] for lot, rows in readings.items()}
    campus = Campus(
        permit_types=(PermitType("Permit", show_up=0.5),),
        lots=tuple(map(Lot, spaces)),
        sections=tuple(Section(lot, ("Permit",), count) for lot, count in spaces.items()),
    )
    issued = [Issued(None, {(lot, "Permit"): 2 * count for lot, count in spaces.items()})]
    return campus, [series(lot, *zip(*rows, strict=True)) for lot, rows in readings.items()], issued
