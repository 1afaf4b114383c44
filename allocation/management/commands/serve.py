"""Bring the database up to date and run the web server and its worker."""

import signal
import socket
from argparse import ArgumentParser
from contextlib import nullcontext, suppress
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandError
from django.core.wsgi import get_wsgi_application
from django.db import connection
from django.urls import reverse

from allocation.management.base import DatabaseCommand
from allocation.management.worker_process import running_worker
from allocation.services.installation.accounts import setup_token
from parking_admin.server import web_server

EVERY_ADDRESS = ("0.0.0.0", "::")


class Command(DatabaseCommand):
    help = "Bring the database up to date, then serve Parking Admin until Ctrl+C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets other computers in")
        parser.add_argument("--port", type=int, default=8000, help="0 picks a free one")
        parser.add_argument("--no-worker", action="store_true", help="for when workers are run separately")

    def handle(self, *args: Any, host: str, port: int, no_worker: bool, **given: Any) -> None:
        listener = _listen(host, port)
        call_command("migrate", interactive=False, verbosity=0)
        name = "localhost" if host in EVERY_ADDRESS else f"[{host}]" if ":" in host else host
        settings.ALLOWED_HOSTS += [name, socket.gethostname()]
        server = web_server(get_wsgi_application(), listener)
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        self._announce(f"http://{name}:{listener.getsockname()[1]}")
        with nullcontext() if no_worker else running_worker(), suppress(KeyboardInterrupt):
            server.run()  # until the interrupt, after which it gives the requests in hand five seconds
        self.stdout.write("Parking Admin has stopped.")

    def _announce(self, address: str) -> None:
        self.stdout.write(f"Parking Admin is running at {address}/ (Ctrl+C stops it).")
        self.stdout.write(f"Its data folder is {settings.DATA_DIR}.")
        if token := setup_token():
            link = (settings.PUBLIC_URL or address) + reverse("setup", args=[token])
            self.stdout.write(
                f"\nOpen this link to make the first administrator. It works once:\n\n    {link}\n"
            )
        self.stdout.flush()
        connection.close()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise CommandError(
            f"Cannot listen on {host}, port {port}: {error}. If Parking Admin is already running, open it "
            "in your browser; otherwise choose another --port or --host."
        ) from error
