"""Sending an answer at its reader's pace. waitress would keep a thread waiting on a slow reader, for ever.

Here an answer whose reader is behind is paused, and goes on in whichever thread is free once the reader has caught up.
So a streamed answer must hold no cursor or transaction between its pieces.
"""

import socket
import struct
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any

from django.db import close_old_connections
from waitress.buffers import ReadOnlyFileBasedBuffer
from waitress.channel import HTTPChannel
from waitress.task import WSGITask

SLICE_BYTES = 256 * 1024  # written at once, and as far as a reader may be behind
TASK = "parking_admin.task"
RESET_ON_CLOSE = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)


class Paused(BaseException):
    """Not an Exception, which waitress would take for the end of the request."""


def paced(application: Callable[..., Any]) -> Callable[..., Any]:
    def answer(environ: dict[str, Any], start_response: Any) -> Any:
        task, body = environ.pop(TASK), application(environ, start_response)
        # waitress reads a file only as it is sent, and needs no thread for that.
        return body if isinstance(body, ReadOnlyFileBasedBuffer) else task.take(body)

    return answer


class PacedTask(WSGITask):
    channel: "PacedChannel"
    body: Any = None
    slices: Iterator[bytes] | None = None
    piece_bytes = 0  # of the body's latest piece, which for a page is all of it

    def get_environment(self) -> Any:
        return {**super().get_environment(), TASK: self}

    def service(self) -> None:
        try:
            super().service()
        except Exception:
            self.close()
            raise
        self.close()

    def execute(self) -> None:
        self._pause_if_behind()  # a reader may ask for many answers before it reads one
        if self.slices is None:
            super().execute()
            return
        close_old_connections()  # as Django does when a thread starts on a request
        for each in self._while_it_keeps_up(self.slices):
            self.write(each)
        self.close_on_finish |= self.content_bytes_written != self.content_length

    def take(self, body: Iterable[bytes]) -> Iterator[bytes]:
        self.body, self.slices = body, self._sliced(body)
        return self._while_it_keeps_up(self.slices)

    def close(self) -> None:
        body, self.body, self.slices, self.channel.task = self.body, None, None, None
        if hasattr(body, "close"):
            body.close()

    def _sliced(self, body: Iterable[bytes]) -> Iterator[bytes]:
        for piece in body:
            self.piece_bytes = len(piece)
            yield from (piece[at : at + SLICE_BYTES] for at in range(0, len(piece), SLICE_BYTES))

    def _while_it_keeps_up(self, slices: Iterator[bytes]) -> Iterator[bytes]:
        for each in slices:
            # Asks for a new buffer, since one frees nothing until all of it is sent.
            self.channel.current_outbuf_count = self.channel.adj.outbuf_high_watermark
            yield each
            self._pause_if_behind()

    def _pause_if_behind(self) -> None:
        if self.channel.is_behind:
            raise Paused


class PacedChannel(HTTPChannel):
    task: PacedTask | None = None
    is_paused = False

    @property
    def is_behind(self) -> bool:
        return self.total_outbufs_len > SLICE_BYTES

    @property
    def waits_for_reader(self) -> bool:
        return self.is_paused or bool(self.total_outbufs_len and not self.requests)

    @property
    def held_bytes(self) -> int:
        """At most, apart from what a streamed answer keeps for its next pieces."""
        return 2 * SLICE_BYTES + (task.piece_bytes if (task := self.task) else 0)

    def task_class(self, channel: HTTPChannel, request: Any) -> PacedTask:
        """waitress calls this at each turn of a thread."""
        self.task = self.task or PacedTask(channel, request)
        return self.task

    def service(self) -> None:
        try:
            super().service()
        except Paused:
            with self.outbuf_lock:
                self.is_paused = True
                self._resume_if_ready()
            self.server.pull_trigger()
        else:
            if not self.requests and not self.connected and (task := self.task):
                task.close()  # waitress skips the task of a reader that has gone

    def handle_write(self) -> None:
        super().handle_write()
        self._resume_if_ready()

    def handle_close(self) -> None:
        super().handle_close()
        self._resume_if_ready()

    def hang_up(self) -> None:
        """With a reset, so that the reader cannot take a part for the whole. `will_close` would wait for it to read."""
        if self.socket is not None:
            with suppress(OSError):
                self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, RESET_ON_CLOSE)
            self.handle_close()

    def _resume_if_ready(self) -> None:
        with self.outbuf_lock:
            if self.is_paused and not self.is_behind:
                self.is_paused = False
                self.server.add_task(self)
