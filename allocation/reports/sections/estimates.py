"""How much of a plan rests on estimated distances, which flatter it."""

import numpy as np

from allocation.planning.inputs.campus import SOURCES
from allocation.planning.phrases import people
from allocation.reports.report import Report

FEW, MOST = 0.1, 0.5  # of those placed


def estimated_walkers(report: Report) -> int:
    """The walk of somebody with no building is an average, and counts if most of those behind it are estimated."""
    campus = report.campus
    if not campus.has_walks:
        return 0
    is_estimated = campus.sources == SOURCES.index("estimated")
    is_estimated = np.vstack([is_estimated, is_estimated.mean(axis=0) > MOST])
    return sum(
        row.users
        for row in report.plan.assignments
        if is_estimated[campus.origin_index[row.building], campus.lot_index[row.lot]]
    )


def sentences(report: Report) -> list[str]:
    count, placed = estimated_walkers(report), report.plan.placed
    if not count:
        return []
    routing = (
        "The imported paths give no route there: check those places on the Map page, or import a wider extract."
        if report.campus.routes
        else "To route walks along real paths, import an OpenStreetMap extract of the campus."
    )
    if count < FEW * placed:
        return [
            f"For {people(count)} the walk is estimated from a straight line, and may be longer. {routing}"
        ]
    whose = "Every walk is" if count == placed else f"The walks of {count:,} of {people(placed)} are"
    verdict = "probably looks better" if count >= MOST * placed else "may look somewhat better"
    return [
        f"{whose} estimated from a straight line, so this plan {verdict} than it is: it favours the walks that are "
        f"underestimated. {routing}"
    ]
