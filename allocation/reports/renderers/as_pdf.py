"""The report for a committee, typeset by typst from report.typ. It names no person."""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import typst

from allocation.planning.phrases import listed
from allocation.reports.isolating import isolated
from allocation.reports.renderers.pdf_content import content
from allocation.reports.report import Report

TEMPLATE = Path(__file__).with_name("report.typ")
APPENDIX_SIZES = 9.5, 9, 10, 8.5, 10.5  # points, the best first
FULL_ENOUGH = 0.6  # of the last page
NO_FONT_HAS = "\U0010fffd"
ONE_PAGE_EACH = (
    b"#set page(width: auto, height: auto)\n#for each in json(bytes(sys.inputs.characters)) { page(each) }"
)


class Pdf(NamedTuple):
    content: bytes
    warning: str  # about characters that no font has


def report_pdf(report: Report) -> Pdf:
    text = json.dumps(content(report), ensure_ascii=False)
    missing = missing_characters(text)
    text = isolated(text.translate({ord(character): f"[{ord(character):04X}]" for character in missing}))
    warning = ""
    if missing:
        codes = listed([f"U+{ord(character):04X}" for character in missing], 6)
        warning = (
            f"No font on the server has some characters in the names ({codes}), so the PDF shows their codes in "
            "brackets. Installing a font that has them, such as Noto, and restarting Parking Admin puts this right."
        )
    inputs = {"report": text, "warning": warning}
    inputs |= {"appendix_size": _appendix_size(inputs), "has_brief": "yes"}
    pdf = typst.compile(TEMPLATE, font_paths=_fonts(), sys_inputs=inputs)
    assert isinstance(pdf, bytes)
    return Pdf(pdf, warning)


def _appendix_size(inputs: dict[str, str]) -> str:
    """Of its text, so that it does not end in a page with only a few lines."""
    filled = {}
    for size in map(str, APPENDIX_SIZES):
        trial = inputs | {"appendix_size": size, "has_brief": "no"}
        found = typst.query(TEMPLATE, "<end>", "value", one=True, font_paths=_fonts(), sys_inputs=trial)
        pages, filled[size] = json.loads(found)
        if pages == 1 or filled[size] >= FULL_ENOUGH:
            return size
    return max(filled, key=filled.__getitem__)


def missing_characters(text: str) -> list[str]:
    """Those that typst draws just as it draws one that no font has: as an empty box."""
    characters = sorted(character for character in set(text) if not " " <= character <= "~")
    if not characters:
        return []
    inputs = {"characters": json.dumps([NO_FONT_HAS, *characters])}
    pages = typst.compile(ONE_PAGE_EACH, format="svg", font_paths=_fonts(), sys_inputs=inputs)
    return [character for character, page in zip(characters, pages[1:], strict=True) if page == pages[0]]


@cache
def _fonts() -> typst.Fonts:
    return typst.Fonts()
