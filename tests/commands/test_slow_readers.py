"""Readers that pause or stop, against the real web server on loopback."""

import io
import socket
import threading
import time
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from http.client import HTTPResponse, IncompleteRead
from random import Random

import pytest
from django.http import FileResponse, HttpResponse, StreamingHttpResponse

from parking_admin import server as serving

MB = 2**20
PIECE = Random(1).randbytes(MB)
WHOLE = PIECE * 24  # over waitress's own watermark, and what the kernel takes
THREADS = 8


class Site:
    def __init__(self):
        self.asked, self.closed, self.pieces = [], [], []

    def stream(self):
        for _ in range(24):
            self.pieces.append(None)
            yield PIECE

    def __call__(self, environ, start_response):
        kind = environ["PATH_INFO"][1:]
        response = {
            "small": lambda: HttpResponse(b"ok", headers={"Content-Length": 2}),
            "page": lambda: HttpResponse(WHOLE, headers={"Content-Length": len(WHOLE)}),
            "streamed": lambda: StreamingHttpResponse(self.stream()),
            "stored": lambda: StreamingHttpResponse(self.stream(), headers={"Content-Length": len(WHOLE)}),
            "short": lambda: StreamingHttpResponse(self.stream(), headers={"Content-Length": len(WHOLE) + 1}),
            "file": lambda: FileResponse(io.BytesIO(WHOLE)),
        }[kind]()
        self.asked.append(kind)
        start_response("200 OK", list(response.items()))
        response.close = cache(lambda: self.closed.append(kind))  # waitress may close a file twice
        if kind == "file":
            response.file_to_stream.close = response.close
            return environ["wsgi.file_wrapper"](response.file_to_stream)
        return response


@contextmanager
def running():
    site, listener = Site(), socket.create_server(("127.0.0.1", 0))
    site.server, site.port = serving.web_server(site, listener), listener.getsockname()[1]
    site.server.adj.cleanup_interval = site.server.adj.asyncore_loop_timeout = 0.02
    loop = threading.Thread(target=site.server.run, daemon=True)
    loop.start()
    with ExitStack() as site.readers:
        try:
            yield site
        finally:
            with suppress(OSError):  # the loop may close the trigger before it is pulled
                site.server.trigger.pull_trigger(lambda: site.server.asyncore.close_all(site.server._map))
            loop.join(10)
            site.server.task_dispatcher.shutdown()


def ask(site, *kinds):
    reader = site.readers.enter_context(socket.create_connection(("127.0.0.1", site.port), timeout=20))
    reader.sendall(b"".join(f"GET /{kind} HTTP/1.1\r\nHost: here\r\n\r\n".encode() for kind in kinds))
    return reader


def read(reader):
    with HTTPResponse(reader) as answer:
        answer.begin()
        return answer.read()


def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize("kind", ["page", "streamed", "stored", "file"])
def test_paused_readers_hold_no_thread_and_get_everything_later(kind):
    with running() as site:
        readers = [ask(site, kind) for _ in range(THREADS + 1)]
        until(lambda: len(site.asked) == len(readers))
        assert read(ask(site, "small")) == b"ok"
        assert len(site.pieces) < 12 * len(readers)  # made only as they are read
        for reader in readers[:2]:
            assert read(reader) == WHOLE
        site.readers.close()
        until(lambda: site.closed.count(kind) == len(readers))


@pytest.mark.parametrize("kind", ["page", "file"])
def test_a_reader_that_asks_for_several_is_served_one_at_a_time(kind):
    with running() as site:
        readers = [ask(site, kind, kind, "small") for _ in range(THREADS)]
        until(lambda: len(site.asked) >= THREADS)
        assert read(ask(site, "small")) == b"ok"
        assert site.asked.count(kind) == THREADS
        with readers[0].makefile("rb") as answers:
            for expected in WHOLE, WHOLE, b"ok":
                while answers.readline() != b"\r\n":
                    pass
                assert answers.read(len(expected)) == expected


@pytest.mark.parametrize("kind", ["page", "streamed", "file"])
def test_a_reader_that_has_stopped_is_cut_off_and_can_tell(kind, monkeypatch):
    monkeypatch.setattr(serving, "SILENT_SECONDS", 1)
    with running() as site:
        reader = ask(site, kind)
        until(lambda: site.closed == [kind] and not site.server.active_channels)
        with pytest.raises(ConnectionResetError):
            read(reader)


def test_the_longest_paused_give_way_when_their_answers_take_too_much_memory(monkeypatch):
    monkeypatch.setattr(serving, "MOST_HELD_BYTES", 60 * MB)
    with running() as site:
        readers = [ask(site, "page") for _ in range(5)]
        until(lambda: len(site.closed) == 3)
        whole = 0
        for reader in readers:
            with suppress(ConnectionResetError):
                whole += read(reader) == WHOLE
        assert whole == 2


def test_an_answer_that_falls_short_after_a_pause_ends_its_connection():
    with running() as site:
        reader = ask(site, "short")
        until(lambda: any(channel.is_paused for channel in list(site.server.active_channels.values())))
        with pytest.raises(IncompleteRead):
            read(reader)
