"""Running a command: the one path that errors, warnings and Ctrl-C take."""

import errno
import gc
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

import typer

from catclust.cli.app import app
from catclust.cli.console import tell
from catclust.runtime.errors import CatclustError
from catclust.runtime.memory import use_one_heap

BAD_INPUT = 2
INTERRUPTED = 130
_SECONDS_TO_TIDY_UP = 1.5


def main() -> int:
    """The ``catclust`` program. Returns its exit status."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    use_one_heap()
    # A linear algebra library's threads would take the cores from ours, which share out large products.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(name, "1")
    _watch_for_interrupt()
    # Imports create many objects but no garbage. Collecting, also at exit, would take a fifth of a short run.
    gc.set_threshold(200_000)
    status = run(sys.argv[1:])
    gc.freeze()
    if status == INTERRUPTED:
        _leave_at_once()
    try:
        sys.stdout.flush()
    except OSError:  # what a closed pipe or a full disk refused would fail again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    return status


def run(arguments: Sequence[str]) -> int:
    """Run one command line in this process, and return its exit status."""
    arguments = list(arguments) or ["--help"]
    try:
        _invoke(arguments)
    except typer.Exit as request:
        return request.exit_code
    except (KeyboardInterrupt, typer.Abort):
        tell("Interrupted.")
        return INTERRUPTED
    except (CatclustError, typer.TyperException, OSError, MemoryError) as error:
        if isinstance(error, BrokenPipeError) and error.filename is None:
            return 0  # whoever reads standard output, such as head, has seen enough
        tell(f"Error: {_in_words(error)}")
        return BAD_INPUT
    return 0


def _invoke(arguments: list[str]) -> None:
    command = typer.main.get_command(app)
    with command.make_context("catclust", arguments.copy(), obj=arguments) as context:
        command.invoke(context)
    sys.stdout.flush()


def _in_words(error: Exception) -> str:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        file = error.filename or "standard output"
        return f"Cannot write {file}: {error.strerror}. Make room, or write somewhere else."
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    if isinstance(error, MemoryError):
        return "Ran out of memory. Use fewer rows or columns, fewer threads (--jobs) or another --method."
    if hasattr(error, "format_message"):  # a mistake in the command line itself
        command = getattr(getattr(error, "ctx", None), "command_path", "catclust")
        return f"{error.format_message().rstrip('.')}. See '{command} --help'.".replace("?.", "?")
    return str(error)


def _watch_for_interrupt() -> None:
    """End the process soon after Ctrl-C even if the compiler or a library keeps Python from noticing it."""
    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    signal.set_wakeup_fd(sender.detach(), warn_on_full_buffer=False)

    def watch() -> None:
        while signal.SIGINT not in receiver.recv(64):
            pass
        time.sleep(_SECONDS_TO_TIDY_UP)
        if sys.stderr.isatty():
            sys.stderr.write("\x1b[?25h")  # a progress bar hides the cursor
        tell("Interrupted.")
        _leave_at_once()

    threading.Thread(target=watch, daemon=True).start()


def _leave_at_once() -> NoReturn:
    """Exit without waiting for threads that are still inside a kernel."""
    os._exit(INTERRUPTED)
