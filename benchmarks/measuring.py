"""Timing, and printing each figure beside its target."""

import compileall
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from allocation.planning.inputs.campus import Campus
from benchmarks.campuses import write_csv_files

# Runs the command and adds its peak memory, which Linux gives in kB.
WITH_MEMORY = (
    "import sys; from parking_admin.cli import main; main(); "
    "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0], file=sys.stderr)"
)

Result = TypeVar("Result")

missed: list[str] = []
slowness = 1.0  # of this machine just now, against the one for which the targets in seconds were set


def timed(
    work: Callable[[], Result], repeats: int = 5, clock: Callable[[], float] = time.perf_counter
) -> tuple[float, Result]:
    """The median of some runs, in seconds, and the last one's result."""
    seconds = []
    for _ in range(repeats):
        start = clock()
        result = work()
        seconds.append(clock() - start)
    return statistics.median(seconds), result


class Command(NamedTuple):
    seconds: float
    gigabytes: float
    output: bytes


@contextmanager
def command_for(campus: Campus, *flags: str) -> Iterator[Callable[[], subprocess.CompletedProcess[bytes]]]:
    """`allocate --json` on the campus's CSV files."""
    compileall.compile_dir(Path(__file__).parent.parent / "allocation", quiet=1)  # as installing it would
    with tempfile.TemporaryDirectory() as folder:
        files = str(write_csv_files(campus, Path(folder)))
        command = [sys.executable, "-c", WITH_MEMORY, "allocate", files, "--json", *flags]
        yield lambda: subprocess.run(command, capture_output=True, check=True)


def timed_command(campus: Campus, *flags: str, repeats: int = 5) -> Command:
    with command_for(campus, *flags) as command:
        seconds, result = timed(command, repeats)
    return Command(seconds, int(result.stderr) / 2**20, result.stdout)


def in_turns(
    work: Callable[[], object], yardstick: Callable[[], object], turns: int = 3
) -> tuple[float, float]:
    """The work's seconds, and their ratio to the yardstick's. A change in the machine's speed meets both alike."""
    pairs = [(timed(work, 1)[0], timed(yardstick, 1)[0]) for _ in range(turns)]
    return statistics.median(own for own, _ in pairs), statistics.median(own / other for own, other in pairs)


def show_ratio(label: str, seconds: float, ratio: float, under: float | None = None) -> None:
    show(f"{label} ({seconds:.2f} s)", ratio, "×", under=under)


def show(
    label: str, value: float, unit: str = "s", *, under: float | None = None, over: float | None = None
) -> None:
    target, under = "", under and under * (slowness if unit == "s" else 1)
    if under is not None or over is not None:
        holds = (under is None or value < under) and (over is None or value > over)
        target = f"{'ok    ' if holds else 'MISSED'} " + (
            f"under {under:.3g}" if under else f"over {over:.3g}"
        )
        missed.extend([] if holds else [label])
    print(f"  {label:<58}{value:9.2f} {unit:<3} {target}", flush=True)


@contextmanager
def watching_memory(server: int) -> Iterator[dict[int, int]]:
    """The peak of each process under the server, in kB. A job's process is gone once it is done."""
    peaks: dict[int, int] = {}
    stop = threading.Event()

    def look(pid: int) -> None:
        with suppress(OSError, IndexError):
            peaks[pid] = int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0])
            for children in Path(f"/proc/{pid}/task").glob("*/children"):
                for child in children.read_text().split():
                    look(int(child))

    def watch() -> None:
        while not stop.wait(0.05):
            look(server)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peaks
    finally:
        stop.set()
        watcher.join()
