"""Refusing, in advance, work that cannot fit."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from catclust.runtime.errors import CatclustError, TooLargeError

_LIMIT_VARIABLE = "CATCLUST_MEMORY_GB"
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_ASSUMED_BYTES = 8e9  # where the system does not tell


def memory_limit() -> float:
    """Bytes that one piece of work may take: ``CATCLUST_MEMORY_GB``, or half of the machine's memory."""
    if setting := os.environ.get(_LIMIT_VARIABLE):
        try:
            return float(setting) * 1e9
        except ValueError:
            raise CatclustError(
                f"{_LIMIT_VARIABLE} must be a number of gigabytes; got {setting!r}."
            ) from None
    return _machine_memory() / 2


@cache  # every member of an ensemble asks
def _machine_memory() -> float:
    total = _ASSUMED_BYTES
    with suppress(AttributeError, ValueError, OSError):
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            total = min(total, int(Path(path).read_text()))
    return total


def require_memory(n_bytes: float, work: str, alternative: str) -> None:
    """Refuse `work` (the subject of a sentence) if it is too large, and offer `alternative` (a sentence)."""
    limit = memory_limit()
    if n_bytes > limit:
        raise TooLargeError(
            f"{work} would need {_in_words(n_bytes)} of memory, and the limit is {_in_words(limit)} "
            f"({_LIMIT_VARIABLE} sets it). {alternative}"
        )


def _in_words(n_bytes: float) -> str:
    return f"{n_bytes / 1e9:,.1f} GB" if n_bytes >= 1e8 else f"{n_bytes / 1e6:.2g} MB"
