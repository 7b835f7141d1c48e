"""What the user is told when something goes wrong, and how a job is asked to stop."""

import signal
import sys
import sysconfig
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType

_PACKAGE = str(Path(__file__).parents[1] / "_")[:-1]
_LIBRARIES = (*(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")), "<")


class WorkerDied(RuntimeError):
    """A worker process ended without a word."""


class WorkerTraceback(Exception):
    """The cause attached to an error that was raised in a worker: what `explain` said of it there."""


class Terminated(KeyboardInterrupt):
    """SIGTERM, which ends a job as Ctrl-C does."""


def terminate(_signal: int, _frame: FrameType | None) -> None:
    raise Terminated


@contextmanager
def sigterm_interrupts() -> Iterator[None]:
    """Raise `Terminated` on SIGTERM, unless a launcher has its own plans for that signal."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, terminate)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def explain(error: BaseException) -> str:
    """One line for bad input or a full disk. The traceback for an error in the user's code, or a fault in ours."""
    if isinstance(error.__cause__, WorkerTraceback):
        return str(error.__cause__)
    frames = traceback.extract_tb(error.__traceback__)
    users = [frame for frame in frames if not frame.filename.startswith((_PACKAGE, *_LIBRARIES))]
    raised_by_us = bool(frames) and frames[-1].filename.startswith(_PACKAGE)
    # A ValueError from inside a library, such as numpy's or pymoo's, means little without its traceback.
    refusal = isinstance(error, ValueError | WorkerDied) and raised_by_us
    if refusal or (isinstance(error, OSError | MemoryError) and not users):
        where = f" ({users[-1].filename}, line {users[-1].lineno})" if users else ""
        return f"error: {one_line(error)}{where}"
    report = traceback.TracebackException.from_exception(error)
    if users:
        del report.stack[: frames.index(users[0])]
    return "".join(report.format()).rstrip()


def one_line(error: BaseException) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    text = " ".join(str(error).split())
    return (
        text if text and isinstance(error, ValueError | WorkerDied) else f"{type(error).__name__}: {text}".strip(": ")
    )


def warn(message: str) -> None:
    say(f"warning: {message}")


def say(message: str) -> None:
    """Write to the error stream, clear of any progress bar. That stream may lie on the disk that is full."""
    from tqdm import tqdm

    with suppress(OSError):
        tqdm.write(message, file=sys.stderr)
        sys.stderr.flush()
