import io
import re
from dataclasses import replace
from itertools import combinations

import pytest
from pypdf import PdfReader, mult

from allocation import models
from allocation.planning.inputs.campus import Period, PermitType, Point
from allocation.planning.inputs.whatif import ConvertSpaces
from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.planning.suggesting import suggestion
from allocation.reports.renderers.as_pdf import report_pdf
from allocation.reports.renderers.map_sketch import sketch
from allocation.reports.report import Report
from tests.campuses import campus_of, westville, with_people
from tests.web.helpers import run, stored, url

FOOTER = 50  # points


def planned(campus, method="equal-risk"):
    return Report(campus, make_plan(campus, Options(method)))


def pages_in(report):
    return list(PdfReader(io.BytesIO(report_pdf(report).content)).pages)


def words_on(page):
    return " ".join(page.extract_text().split())


def placed_on(page):
    """Each run of text, with its distance from the left and from the bottom."""
    found = []

    def visit(text, outer, inner, *_):
        if text.strip():
            found.append((text.strip(), *mult(inner, outer)[4:]))

    page.extract_text(visitor_text=visit)
    return found


def typeset(campus, method="equal-risk"):
    pdf = report_pdf(planned(campus, method))
    return " ".join(map(words_on, PdfReader(io.BytesIO(pdf.content)).pages)), pdf.warning


def mapped(campus, metres):
    """The lots and then the buildings, so far north and east of 60° N on the date line."""
    points = (Point(60 + north / 111_195, (east / 55_597) % 360 - 180) for north, east in metres)
    lots = tuple(replace(lot, location=next(points)) for lot in campus.lots)
    return replace(
        campus, lots=lots, buildings=tuple(replace(b, location=next(points)) for b in campus.buildings)
    )


def one_lot(name):
    return campus_of([PermitType("Staff", show_up=0.7)], [(name, "Staff", 10)], {"Hall": {"Staff": 12}}, [80])


def test_the_report_has_the_answer_the_permits_and_the_assumptions_but_no_person():
    text, warning = typeset(with_people(westville()), "published")
    for words in (
        "All 1,290 people get a permit",
        "229,160 m",
        "Lot 6 372 491",
        "decide independently",
        "70.0%",
    ):
        assert words in text
    assert ("Person" in text, warning) == (False, "")


@pytest.mark.parametrize("count", [48, 54, 60])
def test_an_appendix_heading_is_on_the_page_of_its_first_row_and_no_page_is_half_empty(count):
    """With so many lots, the heat map starts near the foot of a page."""
    lots = [(f"Lot {number}", "Staff", 10) for number in range(count)]
    campus = campus_of(
        [PermitType("Staff", show_up=0.7)], lots, {"Hall": {"Staff": 12 * count}}, [80] * count
    )
    campus = replace(campus, periods=(Period("Day", {"Staff": 0.7}), Period("Night", {"Staff": 0.2})))
    appendix = pages_in(planned(campus))[2:]
    for heading, row in ("Permits per lot", "Lot 0 10 12"), ("in each period", "Lot 0 84% 24%"):
        texts = (words_on(page) for page in appendix)
        assert [row in text.partition(heading)[2] for text in texts if heading in text] == [True]
    for page in appendix:
        assert min(y for _, _, y in placed_on(page) if y > FOOTER) < page.mediabox.height / 2


def test_the_brief_has_the_decision_and_the_reserved_rule_but_no_map_without_coordinates():
    *brief, appendix = map(words_on, pages_in(planned(westville(), "published")))
    order = [
        "All 1,290 people",
        "Unreserved 913 913 0",
        "Lot 6 372 491",
        "Lot 2 138 138 38",
        "70% for Unreserved",
    ]
    assert sorted(order, key=" ".join(brief).index) == order
    assert (len(brief), appendix.split()[0]) == (2, "Appendix")
    assert not re.search(r"Who parks where|Figure \d", " ".join([*brief, appendix]))


def test_long_names_many_types_and_many_warnings_leave_the_brief_two_pages_and_lose_nothing():
    long = "The Honourable Bartholomew Featherstonehaugh Memorial Multi-Storey Parking Structure"
    types = [
        PermitType(f"{long} permit {n}", n < 3, None if n < 3 else 0.8, price=n + 0.5) for n in range(20)
    ]
    sections = [(f"{long} {n}", types[n].name, 10) for n in range(20)]
    campus = campus_of(types, sections, {long: {each.name: 14 for each in types}}, [80] * 20)
    report = planned(mapped(replace(campus, name=long), [(0, 20 * n) for n in range(21)]))
    warnings = tuple(f"Warning {n} is about {long}." for n in range(12))
    changes = [f"Change {n} closes {long}" for n in range(9)]
    report = replace(report, plan=replace(report.plan, warnings=warnings), what_if=changes)
    pages = pages_in(report)
    texts = list(map(words_on, pages))
    assert texts[2].startswith("Appendix")
    assert "What this plan assumes" in texts[1]
    for page in pages[:2]:  # only the footer is below the margin
        assert {round(y) for _, _, y in placed_on(page) if y < FOOTER} <= set(range(20, 40))
    whole = " ".join(texts)
    assert [whole.count(f"Warning {n} is") for n in range(12)] == [1] * 12
    assert [whole.count(f"Change {n} closes") for n in range(9)] == [1] * 9
    assert all(f"permit {n} 14" in whole for n in range(20))


def test_the_map_is_to_scale_and_leaves_out_a_place_that_is_far_off():
    lots = [(name, "Staff", 10) for name in ("West", "East", "South", "Mid", "Typo")]
    campus = campus_of([PermitType("Staff", show_up=0.5)], lots, {"Hall": {"Staff": 9}}, [10, 20, 30, 40, 50])
    campus = mapped(campus, [(0, -400), (0, 400), (-300, 0), (-100, 0), (90_000, 0), (-50, 0)])
    drawing, caption = sketch(replace(planned(campus), map_credit="© Town survey"))
    places = {lot["name"]: lot["at"] for lot in drawing["lots"]}
    expected = {"West": [0, 0], "East": [800, 0], "South": [400, 300], "Mid": [400, 100]}
    assert places == {name: pytest.approx(at, abs=3) for name, at in expected.items()}
    assert caption.endswith("Not shown: Typo. Map data: © Town survey.")


def test_names_on_a_crowded_map_do_not_collide():
    lots = [(f"Lot {n}", "Staff", 10) for n in range(10, 40)]
    campus = campus_of([PermitType("Staff", show_up=0.5)], lots, {"Hall": {"Staff": 9}}, [10] * 30)
    grid = [(3 * (n % 5), 30 * (n // 5)) for n in range(30)]
    page = pages_in(planned(mapped(campus, [*grid, (250, 250)])))[1]
    names = [(x, y) for text, x, y in placed_on(page) if re.fullmatch(r"Lot \d\d", text)]
    assert 10 <= len(names) < 30
    assert all(abs(a[0] - b[0]) > 20 or abs(a[1] - b[1]) > 7 for a, b in combinations(names, 2))
    assert re.search(r"\d0 m ↑ North", words_on(page))


def test_markup_in_a_name_stays_text():
    name = '#panic("x") *b* <b>A&B</b> $1$ \\ Génie'
    text, warning = typeset(one_lot(name))
    assert (name in text, warning) == (True, "")


def test_a_character_that_no_font_has_is_reported_and_not_boxed():
    text, warning = typeset(one_lot("North \U0010fff0"))
    assert "U+10FFF0" in warning
    assert "North [10FFF0]" in text
    assert "No font on the server" in text


def test_where_no_lot_can_overflow_nothing_hangs_on_a_show_up_rate():
    campus = campus_of([PermitType("Dean", reserved=True)], [("A", "Dean", 5)], {"Hall": {"Dean": 4}}, [80])
    text, _ = typeset(campus)
    assert ("All 4 people get a permit" in text, "show-up rate" in text) == (True, False)


def test_the_best_three_suggestions_are_in_the_brief_and_the_others_in_the_appendix():
    types = [PermitType(name, show_up=1) for name in ("Staff", "Student")]
    lots = [("North", "Staff", 10), ("South", "Student", 10)]
    report = planned(campus_of(types, lots, {"Hall": {"Staff": 2, "Student": 18}}, [80, 90]), "ceiling")
    changes = ([ConvertSpaces("North", ("Staff",), "Student", count)] for count in (8, 6, 4, 2))
    found = [suggestion.planned(report.campus, report.plan, "waiting", each) for each in changes]
    first, second, appendix = map(words_on, pages_in(replace(report, suggestions=found)))
    said = r"Re-sign (\d) spaces in North from Staff to Student: \1 fewer wait"
    assert (re.findall(said, f"{first} {second}"), re.findall(said, appendix)) == (["8", "6", "4"], ["2"])


def test_a_downloaded_map_credits_the_campuss_map_file(admin_client):
    campus = stored(mapped(one_lot("North"), [(0, 100), (0, 200)]))
    models.Basemap.objects.create(campus=campus, credit="© Town survey")
    run(admin_client, campus)
    pages = PdfReader(io.BytesIO(admin_client.get(url("run_pdf", campus, 1)).content)).pages
    assert "Map data: © Town survey." in words_on(pages[1])
