"""HiGHS's whole-number search now and then prints a line of its own, whatever its options say."""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_lock = threading.Lock()
_outputs: list[int] = []  # the true standard output, once for each solve under way


@contextmanager
def solver_silenced() -> Iterator[None]:
    """Standard output is the whole process's, so it comes back when the last of several threads is done."""
    if sys.__stdout__ is None:  # started without one, so its number may be another file's
        yield
        return
    with _lock:
        _outputs.append(_outputs[0] if _outputs else _divert())
    try:
        yield
    finally:
        with _lock:
            output = _outputs.pop()
            if not _outputs:
                _restore(output)


def _divert() -> int:
    sys.stdout.flush()
    with Path(os.devnull).open("wb") as nowhere:
        output = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
    return output


def _restore(output: int) -> None:
    with suppress(OSError):
        ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
    os.dup2(output, 1)
    os.close(output)
