import re
from html import unescape
from urllib.parse import urljoin, urlsplit

import pytest
from django.urls import reverse

from allocation.manual.pages import pages, pictures
from allocation.manual.topics import TOPICS, help_address
from tests.campuses import ROOT
from tests.web.everything import routes
from tests.web.helpers import url, words_of

pytestmark = pytest.mark.sqlite_only("the manual is files")


def dead(client, addresses):
    """Those that do not open, or whose anchor the page lacks."""
    parts = {address: urlsplit(address) for address in addresses}
    responses = {path: client.get(path) for path in {each.path for each in parts.values()}}
    return [
        address
        for address, (_, _, path, _, anchor) in parts.items()
        if responses[path].status_code != 200 or (anchor and f'id="{anchor}"' not in responses[path].text)
    ]


def help_links(response):
    return re.findall(r'href="([^"]*)" rel="help">', response.text)


@pytest.fixture
def written(settings, tmp_path):
    """Puts a guide of the test's own in place of the manual."""
    settings.BASE_DIR = tmp_path
    (tmp_path / "docs").mkdir()
    (tmp_path / "README.md").write_text("# Read me")
    pages.cache_clear()
    yield (tmp_path / "docs" / "guide.md").write_text
    pages.cache_clear()


def test_every_file_is_served_without_a_login_and_no_link_or_picture_is_dead(client):
    names, links = [file.stem for file in (ROOT / "docs").glob("*.md")], set()
    for address in (f"/manual/{name}/" for name in [*names, "about"]):
        main = client.get(address).text.partition("<main")[2]
        links |= {urljoin(address, unescape(each)) for each in re.findall(r' (?:href|src)="([^"]*)"', main)}
    assert {"/manual/pictures/run.png", "/manual/deployment/#pythons-and-systems"} <= links
    assert {f"/manual/{name}/" for name in names} <= links
    assert dead(client, [link for link in links if link.startswith("/")]) == []


def test_no_file_links_to_one_that_is_missing():
    """The pages would show such a link as plain text."""
    for file in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\(([\w./-]+)[#)]", file.read_text()):
            assert (file.parent / target).exists(), (file.name, target)


def test_the_contents_are_grouped_by_reader_and_begin_with_the_guide(client):
    contents = client.get("/manual/").text.partition('aria-label="Manual"')[2]
    assert re.findall(r'href="/manual/(\w+)/"', contents)[:3] == ["guide", "ideas", "spreadsheets"]
    groups = re.findall(r'<summary class="group">(.*?)</summary>', contents)
    assert groups == ["The office", "Reference", "IT", "Developers", "More"]
    assert [name for name, page in pages().items() if page.reader == "More"] == ["about"]


def test_every_picture_is_shown_somewhere():
    shown = "".join(page.html for page in pages().values())
    assert [name for name in pictures() if f"/pictures/{name}" not in shown] == []


def test_links_to_the_readme_are_kept_and_those_to_source_files_become_text(client, written):
    written("# G\n[a](../README.md#limits), [`b`](../allocation/urls.py), [c](https://example.edu/c.md) <i>")
    expected = (
        '<a href="/manual/about/#limits">a</a>, <code>b</code>, <a href="https://example.edu/c.md">c</a>'
    )
    assert f"<p>{expected} &lt;i&gt;</p>" in client.get("/manual/guide/").text


def test_anchors_are_those_of_github(client, written):
    written("# G\n## 1. What-ifs, again\n## Risk (`batched_risk.py`)\n## Limits\n## Limits")
    anchors = re.findall(r'<h2 id="(.*?)"', client.get("/manual/guide/").text)
    assert anchors == ["1-what-ifs-again", "risk-batched_riskpy", "limits", "limits-1"]


@pytest.mark.parametrize("path", ["nothing/", "pictures/guide.md", "pictures/..", "pictures/none.png"])
def test_nothing_else_is_served(client, path):
    assert client.get(f"/manual/{path}").status_code == 404


def test_every_route_has_help_that_exists(client):
    known = dict(routes()) | {"api:page": ()}
    found = {name: help_address(reverse(name, args=[1] * len(known[name]))) for name in known}
    assert TOPICS.keys() <= found.keys()
    assert dead(client, found.values()) == []
    in_a_campus = [name for name in known if "campus_id" in known[name]]
    assert [name for name in in_a_campus if found[name] == found["home"]] == []
    assert found["api:page"] == "/manual/api/"
    assert found["counts_issued_delete"] == "/manual/counts/#permits-out"  # from the page above it


def test_a_page_has_one_link_to_its_part(admin_client, client, example):
    (link,) = help_links(admin_client.get(url("counts_issued", example)))
    assert link == "/manual/counts/#permits-out"
    assert "Permits out" in words_of(client.get(link))
    assert help_links(client.get("/login/")) == ["/manual/deployment/#accounts-and-sign-on"]
    assert help_links(admin_client.get("/nowhere/")) == ["/manual/guide/"]
