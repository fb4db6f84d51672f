"""Progress and notes. The library is silent unless a caller, such as the command line, listens."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Advance = Callable[[int], None]


class Reporter:
    """Receives progress and notes. This one drops them."""

    def stage(self, description: str, total: int | None) -> AbstractContextManager[Advance]:
        """Span a piece of work of `total` steps (None if unknown); gives the function that counts steps."""
        return nullcontext(lambda steps: None)

    def note(self, text: str) -> None:
        """Pass on one sentence."""


_SILENT = Reporter()
_reporter: ContextVar[Reporter] = ContextVar("catclust_reporter", default=_SILENT)


@contextmanager
def reporting_to(reporter: Reporter) -> Iterator[None]:
    """Send the progress and notes of this thread's work to `reporter`."""
    token = _reporter.set(reporter)
    try:
        yield
    finally:
        _reporter.reset(token)


def stage(description: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """Span a piece of long work: ``with stage("Aligning", 10) as advance: ... advance(1)``."""
    return _reporter.get().stage(description, total)


def note(text: str) -> None:
    """Tell a listening user one sentence."""
    _reporter.get().note(text)
