import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from allocation.planning.inputs.campus import Building, Lot, PermitType, Point, Routes
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.renderers.as_text import plan_text
from allocation.reports.renderers.as_workbook import report_workbook
from allocation.reports.report import Report
from allocation.reports.sections import estimates
from tests.campuses import campus_of
from tests.reports.renderers.test_pdf import typeset
from tests.web.helpers import run, stored, url, words_of

LOT, HALL = Point(45, 7), Point(45.001, 7)


def partly_estimated(count):
    """Of 100 people, `count` work in the building whose walk is not typed."""
    heads = {"Typed": {"Staff": 100 - count}, "Hall": {"Staff": count}}
    campus = campus_of([PermitType("Staff", show_up=0.7)], [("A", "Staff", 100)], heads, [80, np.nan])
    buildings = tuple(Building(name, counts, HALL) for name, counts in heads.items())
    return replace(campus, lots=(Lot("A", LOT),), buildings=buildings)


def report_of(campus):
    return Report(campus, make_plan(campus, Options()))


@pytest.mark.parametrize(
    ("count", "opening"),
    [
        (3, "For 3 people the walk is estimated"),
        (20, "The walks of 20 of 100 people are estimated from a straight line, so this plan may look"),
        (100, "Every walk is estimated from a straight line, so this plan probably looks better"),
    ],
)
def test_the_caution_grows_with_the_share_of_people_on_estimates(count, opening):
    [text] = estimates.sentences(report_of(partly_estimated(count)))
    assert text.startswith(opening)
    assert "one campus" not in text
    assert "import an OpenStreetMap extract" in text


def test_estimates_that_nobody_walks_and_routed_walks_need_no_caution():
    assert estimates.sentences(report_of(partly_estimated(0))) == []
    routed = replace(partly_estimated(100), routes=Routes((HALL,), (LOT,), np.array([[150.0]])))
    assert estimates.sentences(report_of(routed)) == []


def test_a_campus_with_paths_is_told_that_they_fall_short():
    campus = replace(partly_estimated(100), routes=Routes((HALL,), (LOT,), np.array([[np.nan]])))
    assert "import a wider extract" in estimates.sentences(report_of(campus))[0]


def test_the_pages_the_pdf_the_workbook_and_the_terminal_all_say_it(admin_client):
    campus = partly_estimated(100)
    report, saved = report_of(campus), stored(campus)
    summary = openpyxl.load_workbook(io.BytesIO(report_workbook(report)))["Summary"]
    for text in (
        words_of(run(admin_client, saved)),
        words_of(admin_client.get(url("run_walks", saved, 1))),
        typeset(campus)[0],
        str(list(summary.values)),
        " ".join(plan_text(report).split()),
    ):
        assert text.count("probably looks better than it is") == 1
