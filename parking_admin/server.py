"""waitress, fitted for many open browsers and for a disk that may fill."""

import logging
import select
import socket
import sys
import time
from contextlib import suppress
from io import RawIOBase
from typing import Any

from django.conf import settings
from waitress.buffers import OverflowableBuffer
from waitress.parser import HTTPRequestParser
from waitress.server import TcpWSGIServer
from waitress.utilities import RequestEntityTooLarge

from allocation.api.errors import is_for_the_api, refusal
from allocation.services.installation.outages import temporary_folder
from parking_admin.sending import PacedChannel, paced

logger = logging.getLogger(__name__)

MOST_CONNECTIONS = 2000
MOST_FOR_SELECT = 510  # Windows has no poll, and its select takes 512 sockets
OWN_FILES = 64  # the database, the log, the worker's pipe
FILES_PER_CONNECTION = 2  # its socket, and a file on its way in or out
LEAST_IDLE_SECONDS = 1  # a newer connection's request may be on its way
SILENT_SECONDS = 120  # after which a connection is closed, even in the middle of an answer
SILENT_SECONDS_AT_THE_LIMIT = 5
MOST_HELD_BYTES = 512 * 2**20  # of answers that wait for their readers


def web_server(application: Any, listener: socket.socket) -> "Server":
    return Server(
        paced(application),
        _sock=listener,
        bind_socket=False,
        sockinfo=(listener.family, listener.type, listener.proto, listener.getsockname()),
        sockets=[listener],
        threads=8,
        ident="parking-admin",
        connection_limit=connection_limit(),
        asyncore_use_poll=True,
        recv_bytes=256 * 1024,  # each read costs a look at every connection
        outbuf_overflow=sys.maxsize,  # a page is in memory already, and so is sent even if the disk is full
        outbuf_high_watermark=sys.maxsize,  # above it a thread would wait for the reader
        channel_timeout=SILENT_SECONDS,
        cleanup_interval=1,
        max_request_body_size=settings.MAX_REQUEST_BYTES,
        # Unless the proxy says otherwise, so that one which sends no header causes no redirect loop.
        url_scheme="https" if settings.SECURE_SSL_REDIRECT else "http",
        **_proxy(),
    )


def connection_limit() -> int:
    """Raises this process's limit on open files as far as is needed and allowed. macOS starts it at 256."""
    most = MOST_CONNECTIONS if hasattr(select, "poll") else MOST_FOR_SELECT
    if sys.platform == "win32":
        return most
    import resource

    wanted = OWN_FILES + most * FILES_PER_CONNECTION
    allowed, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= allowed < wanted:  # "unlimited" may be -1
        with suppress(ValueError, OSError):
            raised = ceiling if 0 <= ceiling < wanted else wanted
            resource.setrlimit(resource.RLIMIT_NOFILE, (raised, ceiling))
            allowed = raised
        return max(16, (allowed - OWN_FILES) // FILES_PER_CONNECTION)
    return most


def _proxy() -> dict[str, Any]:
    headers = {"x-forwarded-proto", "x-forwarded-host", "x-forwarded-for"}
    return (
        {"trusted_proxy": settings.TRUSTED_PROXY, "trusted_proxy_headers": headers}
        if settings.TRUSTED_PROXY
        else {}
    )


class LostBody(RawIOBase):
    def __init__(self, error: OSError) -> None:
        self.error = error

    def readinto(self, buffer: Any) -> int:
        raise self.error


class Body(OverflowableBuffer):
    """Hands a failure to store an upload on to Django, which can say why. waitress would just hang up."""

    error: OSError | None = None
    received = 0

    def append(self, data: bytes) -> None:
        self.received += len(data)
        if self.error:
            return
        try:
            if self.received >= self.overflow and not self.overflowed:
                temporary_folder()
            super().append(data)
        except OSError as error:
            self.error = OSError(error.errno, error.strerror)  # its traceback would keep the file open
            self.close()

    def __len__(self) -> int:
        return self.received

    def getfile(self) -> Any:
        return LostBody(self.error) if self.error else super().getfile()

    def close(self) -> None:
        with suppress(OSError):  # closing tries once more to write
            super().close()


class TooLargeForTheApi(RequestEntityTooLarge):
    def to_response(self, ident: str | None = None) -> tuple[str, list[tuple[str, str]], bytes]:
        response = refusal("too_large", "body")
        return f"{self.code} {self.reason}", list(response.items()), response.content


class Parser(HTTPRequestParser):
    error: Any

    def received(self, data: bytes) -> int:
        """A body over the limit never reaches Django."""
        consumed = super().received(data)
        if isinstance(self.error, RequestEntityTooLarge) and is_for_the_api(self.path):
            self.error = TooLargeForTheApi("")
        return consumed

    def parse_header(self, header_plus: bytes) -> None:
        super().parse_header(header_plus)
        if self.body_rcv is not None:
            self.body_rcv.buf = Body(self.adj.inbuf_overflow)


class Channel(PacedChannel):
    parser_class = Parser

    @property
    def is_idle(self) -> bool:
        return not (self.request or self.requests or self.total_outbufs_len)


class Server(TcpWSGIServer):
    channel_class = Channel

    def maintenance(self, now: float) -> None:
        """Hangs up on readers that have stopped, and on the slowest if their answers take too much memory."""
        super().maintenance(now)
        patience = SILENT_SECONDS_AT_THE_LIMIT if self.in_connection_overflow else self.adj.channel_timeout
        waiting, held = [c for c in self.active_channels.values() if c.waits_for_reader], 0
        for place, channel in enumerate(sorted(waiting, key=lambda c: -c.last_activity)):
            held += channel.held_bytes
            if channel.last_activity < now - patience or (place and held > MOST_HELD_BYTES):
                logger.warning("Closing connections whose answers are not being read")
                self.trigger.pull_trigger(channel.hang_up)  # not now, while the sockets are being listed

    def readable(self) -> bool:
        """At the limit, closes the connections that have been idle longest. A browser opens another unnoticed."""
        is_listening = super().readable()
        if self.in_connection_overflow:
            long_ago = time.time() - LEAST_IDLE_SECONDS
            idle = [c for c in self.active_channels.values() if c.is_idle and c.last_activity < long_ago]
            for channel in sorted(idle, key=lambda c: c.last_activity)[: self.adj.connection_limit // 4]:
                channel.will_close = True
            if idle:
                logger.warning("Closing idle connections, to keep under %s", self.adj.connection_limit)
        return is_listening
