"""What the commands that need no database share."""

import sys
from collections.abc import Iterable
from io import TextIOWrapper
from typing import NoReturn

BAD_INPUT = 2


def allow_any_name() -> None:
    """A legacy console cannot show every name."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def refuse(problems: Iterable[str]) -> NoReturn:
    for problem in problems:
        print(problem, file=sys.stderr)
    sys.exit(BAD_INPUT)
