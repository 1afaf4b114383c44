"""Log lines that hold no personal data."""

import logging
import traceback
from typing import Any


class PrivateFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = super().format(record)
        # Django names the path of a request that went wrong, and a one-time link is a path.
        request = getattr(record, "request", None)
        match = getattr(request, "resolver_match", None)
        path = getattr(request, "path", "/")
        return line.replace(path, f"/{match.route if match else '?'}") if len(path) > 1 else line

    def formatException(self, exc_info: Any) -> str:
        """Where it happened and its kind, without its message, which may quote a name or a row."""
        lines, error, seen = [], exc_info[1], set()
        while error is not None and id(error) not in seen:
            seen.add(id(error))
            lines += [*traceback.format_tb(error.__traceback__), f"{type(error).__qualname__}\n"]
            error = error.__cause__
        return "".join(lines).rstrip()
