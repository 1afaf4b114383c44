"""Progress on a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from allocation.planning.planner import Progress, no_progress

WIDTH = 72


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    """One line on standard error, wiped at the end. Pipes and files get nothing."""
    if not sys.stderr.isatty():
        yield no_progress
        return

    def write(text: str) -> None:
        print(text.ljust(WIDTH), end="\r", file=sys.stderr, flush=True)

    try:
        yield lambda stage, done: write(f"{done:4.0%} {stage}")
    finally:
        write("")
