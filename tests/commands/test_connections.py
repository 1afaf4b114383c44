"""Many open browsers, and what is sent to them compressed."""

import gzip
import socket
import sys
from contextlib import ExitStack
from importlib.resources import files
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.campuses import ROOT
from tests.web.helpers import run, url

pytestmark = pytest.mark.sqlite_only("it is about the web server")

PLOTLY = "/static/plotly/plotly.min.js"
FILE_LIMIT = "import resource; resource.setrlimit(resource.RLIMIT_NOFILE, (256, {}))"


@pytest.mark.parametrize(
    ("machine", "idle", "is_at_its_limit"),
    [
        pytest.param(
            FILE_LIMIT.format("resource.getrlimit(resource.RLIMIT_NOFILE)[1]"), 500, False, id="macOS"
        ),
        pytest.param("import select; del select.poll", 500, False, id="Windows"),
        pytest.param(FILE_LIMIT.format(256), 150, True, id="a limit that cannot be raised"),
    ],
)
def test_it_answers_with_many_idle_connections_open(installation, machine, idle, is_at_its_limit):
    installation.command = [sys.executable, "-c", f"{machine}; from parking_admin.cli import main; main()"]
    server = installation.serve("--no-worker", PYTHONPATH=str(ROOT))
    with ExitStack() as stack:
        for _ in range(idle):
            stack.enter_context(socket.create_connection(("127.0.0.1", urlsplit(server.url).port)))
        for path in "/healthz", "/login/":
            with build_opener(ProxyHandler({})).open(server.url + path, timeout=30) as answer:
                assert answer.status == 200
    assert server.output.count("reached the connection limit") == is_at_its_limit


def body(response):
    return b"".join(response.streaming_content)


def test_a_script_is_compressed_for_whoever_accepts_it(client, db):
    script = (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    for _ in range(2):
        answer = client.get(PLOTLY, headers={"Accept-Encoding": "gzip, deflate, br"})
        sent = body(answer)
        assert gzip.decompress(sent) == script
        assert int(answer["Content-Length"]) == len(sent) < len(script) / 3
    assert (answer["Content-Encoding"], answer["Vary"]) == ("gzip", "Accept-Encoding")
    assert answer["Content-Type"].startswith("text/javascript")
    again = client.get(PLOTLY, headers={"Accept-Encoding": "gzip", "If-None-Match": answer["ETag"]})
    assert again.status_code == 304
    for accepted in "identity", "gzip;q=0, br":
        assert body(client.get(PLOTLY, headers={"Accept-Encoding": accepted})) == script
    part = client.get(PLOTLY, headers={"Accept-Encoding": "gzip", "Range": "bytes=10-19"})
    assert (part.status_code, body(part)) == (206, script[10:20])


def test_a_large_page_is_compressed_unless_another_site_asked_for_it(admin_client, example, monkeypatch):
    monkeypatch.setattr("parking_admin.compression.LEAST_PAGE_BYTES", 1000)
    run(admin_client, example, "published")

    def page(asker, secure=True):
        headers = {"Accept-Encoding": "gzip"} | ({"Sec-Fetch-Site": asker} if asker else {})
        return admin_client.get(url("run", example, 1), headers=headers, secure=secure)

    for answer in page("same-origin"), page("none"), page(None, secure=False):
        assert b"<h1>Run 1" in gzip.decompress(answer.content)
    for answer in page("cross-site"), page("same-site"), page(None):
        assert b"<h1>Run 1" in answer.content
