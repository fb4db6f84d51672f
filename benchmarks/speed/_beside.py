"""Timing our work on all threads and on one, beside a peer's time."""

import tracemalloc
from collections.abc import Callable
from typing import Any, NamedTuple

from benchmarks.common import Result, timed


class Timing(NamedTuple):
    """Seconds, warm, and what the work returned."""

    all_threads: float
    one_thread: float
    result: Any

    def beside(self, peer_seconds: float, work: str, times: float, quality: str, is_right: bool) -> Result:
        """The line for a target of `times` the peer's speed. A wrong answer does not meet it."""
        ratio = peer_seconds / self.all_threads
        measured = (
            f"{ratio:.1f}x ({self.all_threads:.3g} s against {peer_seconds:.3g} s); "
            f"one thread {peer_seconds / self.one_thread:.1f}x; {quality}"
        )
        return Result(work, f"{times:g}x", measured, ratio >= times and is_right)


def timing(work: Callable[[int], Any], repeats: int = 3) -> Timing:
    """Time ``work(n_jobs)``."""
    result = work(-1)
    return Timing(timed(lambda: work(-1), repeats)[0], timed(lambda: work(1), repeats)[0], result)


def peak_bytes(work: Callable[[], Any]) -> int:
    """The most memory that NumPy and Python held at once during `work`."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
