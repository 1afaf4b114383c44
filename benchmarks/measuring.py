"""Timing, and printing each figure beside its target."""

import statistics
import time
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")

missed: list[str] = []


def timed(work: Callable[[], Result], repeats: int = 5) -> tuple[float, Result]:
    """The median of some runs, in seconds, and the last one's result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), result


def show(
    label: str, value: float, unit: str = "s", *, under: float | None = None, over: float | None = None
) -> None:
    target = ""
    if under is not None or over is not None:
        holds = (under is None or value < under) and (over is None or value > over)
        target = f"{'ok    ' if holds else 'MISSED'} " + (
            f"under {under:.3g}" if under else f"over {over:.3g}"
        )
        missed.extend([] if holds else [label])
    print(f"  {label:<58}{value:9.2f} {unit:<3} {target}", flush=True)
