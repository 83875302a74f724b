"""What every benchmark shares: a clock, and the line that it reports."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

R = TypeVar("R")


@dataclass(frozen=True)
class Line:
    """One piece of work beside its peer. The target is met if `seconds / peer_seconds` is at most `most`."""

    work: str
    seconds: float
    peer: str
    peer_seconds: float
    most: float | None
    check: str  # what was compared, with the figure found
    agrees: bool


def timed(work: Callable[[], R], repeats: int = 1) -> tuple[float, R]:
    """Return the shortest of `repeats` wall-clock times, and the work's result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result
