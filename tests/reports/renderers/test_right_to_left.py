import io
import json
from dataclasses import replace

import pytest
from pypdf import PdfReader

from allocation.planning.plan import Options
from allocation.planning.planner import make_plan
from allocation.reports.isolating import isolated
from allocation.reports.renderers.as_pdf import report_pdf
from allocation.reports.report import Report
from tests.reports.right_to_left import AS_SEEN, NAMES, SENTENCE, campus, marked


@pytest.mark.parametrize("text", NAMES)
def test_a_name_is_isolated_whole_and_without_its_neighbours(text):
    plain = marked(text, "", "")
    assert isolated(plain) == marked(text)
    assert json.loads(isolated(json.dumps([plain, 1], ensure_ascii=False))) == [marked(text), 1]


def test_the_pdf_keeps_the_numbers_round_a_name_in_their_order():
    inputs = replace(campus(), name=SENTENCE)
    pdf = report_pdf(Report(inputs, make_plan(inputs, Options())))
    # This mode gives the letters by where they are on the page.
    seen = PdfReader(io.BytesIO(pdf.content)).pages[0].extract_text(extraction_mode="layout")
    assert AS_SEEN in " ".join(seen.replace("\u2067", "").replace("\u2069", "").split())
    assert pdf.warning == ""
