"""The attributes that ArcGIS and My Maps put in a placemark's description, as a table or as lines."""

import re
from contextlib import suppress
from html.parser import HTMLParser

LONGEST = 100_000
_LINE = re.compile(r"([^\W\d][^:=]{0,39}?) ?(?::(?!//)|=) ?(.*)")
_BREAKS = ("br", "p", "div", "li", "tr", "dt", "table", "h1", "h2", "h3", "h4")
_NOTHING = ("<null>", "null")

Row = list[tuple[str, list[str]]]  # each cell's tag and text


def attributes_in(description: str) -> dict[str, str]:
    parser = _Balloon()
    with suppress(AssertionError):  # how the parser refuses a faulty declaration
        parser.feed(description[:LONGEST])
        parser.close()
    pairs = [pair for table in parser.tables for pair in _pairs(table)]
    lines = (_LINE.fullmatch(" ".join(line.split())) for line in "".join(parser.text).splitlines())
    pairs = pairs or [(line[1], line[2]) for line in lines if line]
    return {
        key.rstrip(": "): "" if value.lower() in _NOTHING else value
        for key, value in pairs
        if 0 < len(key) <= 80
    }


def _pairs(table: list[Row]) -> list[tuple[str, str]]:
    """A row for each attribute, or else a row of headings above a row of values."""
    rows = [row for row in table if len(row) > 1]
    texts = [[" ".join("".join(text).split()) for _, text in row] for row in rows]
    has_headings = bool(rows) and all(tag == "th" for tag, _ in rows[0])
    if len(rows) == 2 and (
        len(rows[0]) > 2 or (has_headings and texts[0][1].lower() not in ("value", "field value"))
    ):
        return list(zip(*texts, strict=False))
    return [(row[0], row[1]) for row in texts[has_headings:] if len(row) == 2]


class _Balloon(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[Row]] = []
        self.open: list[list[Row]] = []  # the innermost last
        self.text: list[str] = []
        self.is_code = False

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.is_code = tag in ("script", "style")
        self.text.append("\n" * (tag in _BREAKS))
        if tag == "table":
            self.tables.append([[]])
            self.open.append(self.tables[-1])
        elif self.open and tag == "tr":
            self.open[-1].append([])
        elif self.open and tag in ("td", "th"):
            self.open[-1][-1].append((tag, []))
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self.is_code = False
        self.text.append("\n" * (tag in _BREAKS))
        if tag == "table" and self.open:
            self.open.pop()

    def handle_data(self, data: str) -> None:
        if not self.is_code:
            self.text.append(data)
            if self.open and self.open[-1][-1]:
                self.open[-1][-1][-1][1].append(data)
