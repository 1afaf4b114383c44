"""The README and docs/ as web pages, with the anchors that GitHub gives them, so that one set of links serves both."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from django.conf import settings
from django.urls import reverse
from markdown_it import MarkdownIt
from markdown_it.token import Token

ABOUT = "about"  # the README
PICTURES = {".png", ".jpg", ".svg"}

_markdown = MarkdownIt("commonmark", {"html": False}).enable("table")


class Heading(NamedTuple):
    tag: str
    text: str
    anchor: str


class Page(NamedTuple):
    name: str
    title: str
    headings: list[Heading]
    html: str
    reader: str  # its group in the contents


def pictures() -> dict[str, Path]:
    return {file.name: file for file in (settings.BASE_DIR / "docs").iterdir() if file.suffix in PICTURES}


@cache
def pages() -> dict[str, Page]:
    """In the order of the README's table of them, then any that it leaves out, then the README."""
    readme = settings.BASE_DIR / "README.md"
    files = {file.stem: file for file in sorted((settings.BASE_DIR / "docs").glob("*.md"))}
    readers = _readers(readme)
    files = {name: files[name] for name in readers if name in files} | files | {ABOUT: readme}
    addresses = {file.resolve(): reverse("manual_page", args=[name]) for name, file in files.items()}
    addresses |= {file.resolve(): reverse("manual_picture", args=[name]) for name, file in pictures().items()}
    return {name: _page(name, file, readers.get(name, "More"), addresses) for name, file in files.items()}


def _readers(readme: Path) -> dict[str, str]:
    """Who each page is for. The README's table has a row for each reader, with links to their pages."""
    rows = re.findall(r"^\| (.+?) \| (.+)", readme.read_text("utf-8"), re.M)
    return {name: reader for reader, links in rows for name in re.findall(r"\(docs/([\w-]+)\.md\)", links)}


def _page(name: str, file: Path, reader: str, addresses: dict[Path, str]) -> Page:
    tokens = _markdown.parse(file.read_text("utf-8"))
    first, *headings = _anchored(tokens)
    _head_rows(tokens)
    for token in tokens:
        token.children = token.children and list(_relinked(token.children, file.parent, addresses))
    html = _markdown.renderer.render(tokens, _markdown.options, {})
    # Whatever may scroll must take the keyboard's focus.
    html = html.replace("<pre>", '<pre tabindex="0">').replace("</table>", "</table></div>")
    html = html.replace("<table>", '<div class="table-frame" tabindex="0"><table class="table data">')
    return Page(name, "About" if name == ABOUT else first.text, headings, html, reader)


def _anchored(tokens: list[Token]) -> Iterator[Heading]:
    seen: Counter[str] = Counter()
    for token, inside in pairwise(tokens):
        if token.type == "heading_open":
            text = "".join(child.content for child in inside.children or ())
            slug = re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-")
            token.attrs["id"] = anchor = f"{slug}-{seen[slug]}" if seen[slug] else slug
            seen[slug] += 1
            yield Heading(token.tag, text, anchor)


def _head_rows(tokens: list[Token]) -> None:
    """A row's first cell is its heading, which becomes the title of its card on a phone."""
    for at, token in enumerate(tokens):
        if token.type == "td_open" and tokens[at - 1].type == "tr_open":
            token.tag = tokens[at + 2].tag = "th"
            token.attrs["scope"] = "row"
        elif token.type == "td_open" and len(tokens[at + 1].content) > 28:
            token.attrs["class"] = "long"


def _relinked(tokens: list[Token], folder: Path, addresses: dict[Path, str]) -> Iterator[Token]:
    """A link to a file that is not served, such as source code, keeps only its text."""
    is_unlinked = False
    for token in tokens:
        attribute = "src" if token.type == "image" else "href"
        target = urlsplit(str(token.attrs.get(attribute, "")))
        if target.path and not (target.scheme or target.netloc):
            if not (address := addresses.get((folder / unquote(target.path)).resolve())):
                is_unlinked |= token.type == "link_open"
                continue
            token.attrs[attribute] = target._replace(path=address).geturl()
        if token.type == "link_close" and is_unlinked:
            is_unlinked = False
        else:
            yield token
