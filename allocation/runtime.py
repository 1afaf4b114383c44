"""The Python process itself: its settings, running out of memory or disk, and losing its reader."""

import errno
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import LazyLoader, find_spec, module_from_spec

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)  # a full disk, a quota and a limit on a file's size
OUT_OF_MEMORY = (
    "Parking Admin ran out of memory and stopped. The largest campuses need about 2 GB. Close other programs, raise "
    "this account's or container's memory limit, or use a computer with more, and run the command again."
)
READER_GONE = 141  # as a shell reports any command that `head` cuts short
# How it shows when there is no room for a library, or for a thread's stack.
_SIGNS_OF_NO_MEMORY = (
    "failed to map segment",
    "cannot allocate memory",
    "bad_alloc",
    "can't start new thread",
    "paging file",
)


def tune_runtime() -> None:
    """Call it before numpy is imported."""
    # By default Python sweeps every 700 new objects, which doubles the time to load a list of people.
    gc.set_threshold(100_000, 10, 10)
    # The matrices are too small to gain from BLAS's threads, whose number would also change the rounding.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def put_off_unused_imports() -> None:
    """scipy touches every name in numpy, which loads its Fortran compiler and test helpers: a tenth of the start-up."""
    numpy = import_module("numpy")
    for name in "f2py", "testing":
        if f"numpy.{name}" not in sys.modules and (spec := find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[spec.name] = vars(numpy)[name] = module_from_spec(spec)
            spec.loader.exec_module(sys.modules[spec.name])


@contextmanager
def explaining_lack_of_memory() -> Iterator[None]:
    """Exits 1 with a sentence in place of a traceback."""
    message = f"{OUT_OF_MEMORY}\n".encode()  # now, while there is room
    try:
        yield
    except Exception as error:
        if not _is_lack_of_memory(error):
            raise
        os.write(2, message)
        sys.exit(1)


@contextmanager
def ending_quietly_without_a_reader() -> Iterator[None]:
    """As in `allocate | head`. SIGPIPE is left ignored, since it would also end a server whose visitor has gone."""
    try:
        try:
            yield
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except BrokenPipeError:
        nowhere = os.open(os.devnull, os.O_WRONLY)
        for stream in 1, 2:  # or Python would try again on its way out, and complain
            os.dup2(nowhere, stream)
        sys.exit(READER_GONE)


def _is_lack_of_memory(error: BaseException | None) -> bool:
    """Libraries wrap it in errors of their own."""
    if error is None:
        return False
    return (
        isinstance(error, MemoryError)
        or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
        or (
            isinstance(error, ImportError | RuntimeError)
            and any(sign in str(error).lower() for sign in _SIGNS_OF_NO_MEMORY)
        )
        or _is_lack_of_memory(error.__cause__ or error.__context__)
    )
