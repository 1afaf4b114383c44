"""Log lines that hold no personal data."""

import logging
import traceback
from typing import Any

from allocation.services.installation.outages import outage_behind


class OnceAMinute(logging.Filter):
    """For warnings that repeat for as long as their cause lasts."""

    def __init__(self) -> None:
        super().__init__()
        self.last_shown: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno != logging.WARNING:
            return True
        place = record.pathname, record.lineno
        if record.created - self.last_shown.get(place, 0) < 60:
            return False
        self.last_shown[place] = record.created
        return True


class PrivateFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        if record.exc_info and (outage := outage_behind(record.exc_info[1])):
            # Where it happened to strike is of no use to anybody.
            message = f"{record.getMessage()}: {outage.for_operators}"
            changes = {"msg": message, "args": (), "exc_info": None, "exc_text": None}
            record = logging.makeLogRecord(vars(record) | changes)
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
