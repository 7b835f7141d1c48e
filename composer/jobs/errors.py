"""What the user is told when something goes wrong, and how a job is asked to stop."""

import pickle
import signal
import sys
import sysconfig
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any, NoReturn

_PACKAGE = str(Path(__file__).parents[1] / "_")[:-1]
_LIBRARIES = (*(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")), "<")


class WorkerDied(RuntimeError):
    """A worker process ended without a word."""


class WorkerTraceback(Exception):
    """The cause attached to an error that was raised in a worker: what `explain` said of it there."""


class Terminated(KeyboardInterrupt):
    """SIGTERM, which ends a job as Ctrl-C does."""


@dataclass
class Failure:
    """An exception as a value. It can be sent to another process with its type, and the text of its traceback."""

    error: BaseException
    explanation: str

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(error, explain(error))

    def raise_again(self) -> NoReturn:
        if self.error.__traceback__ is None:
            raise self.error from WorkerTraceback(self.explanation)
        raise self.error

    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        error, notes = self.error, {"__notes__": getattr(self.error, "__notes__", [])}
        # Pickle calls an exception's class with its `args`, which fails for many a class with arguments of its own.
        forms = [error, (type(error), error.args, vars(error)), (type(error), (str(error),), notes)]
        pickles = []
        for form in forms:
            with suppress(Exception):
                pickles.append(cloudpickle.dumps(form))
        return _rebuilt_failure, (pickles, str(error), one_line(error), notes, self.explanation)


def _rebuilt_failure(pickles: list[bytes], message: str, line: str, notes: dict[str, Any], explanation: str) -> Failure:
    """The first form of the exception that can be unpickled here and still has its message, or else a stand-in."""
    for content in pickles:
        with suppress(Exception):
            error = pickle.loads(content)
            if isinstance(error, tuple):
                kind, arguments, attributes = error
                error = kind.__new__(kind)
                BaseException.__init__(error, *arguments)
                vars(error).update(attributes)
            if str(error) == message or content is pickles[-1]:
                break
    else:
        error = RuntimeError(line)
    vars(error).update(notes if notes["__notes__"] else {})
    # A library such as tblib may have pickled the traceback too, which the explanation holds already.
    return Failure(BaseException.with_traceback(error, None), explanation)


def is_users_file(path: str | None) -> bool:
    """Whether code is from neither this package nor an installed library."""
    # cloudpickle gives the first name to the code that it sends whole, which is never a library's.
    return path == "<dynamic-code>" or (isinstance(path, str) and not path.startswith((_PACKAGE, *_LIBRARIES)))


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
    from composer.problems.notices import came_from_objective  # here, because `--help` has no time for numpy

    frames = traceback.extract_tb(error.__traceback__)
    users = [frame for frame in frames if is_users_file(frame.filename)]
    raised_by_us = bool(frames) and frames[-1].filename.startswith(_PACKAGE)
    # A ValueError from inside a library, such as numpy's or pymoo's, means little without its traceback.
    refusal = isinstance(error, ValueError | WorkerDied) and raised_by_us
    if (refusal or (isinstance(error, OSError | MemoryError) and not users)) and not came_from_objective(error):
        where = f" ({users[-1].filename}, line {users[-1].lineno})" if users else ""
        return f"error: {one_line(error)}{where}"
    report = traceback.TracebackException.from_exception(error)
    if users:
        del report.stack[: frames.index(users[0])]
    return "".join(report.format()).rstrip()


def one_line(error: BaseException) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{_as_typed(str(error.filename))}: {error.strerror}"
    text = " ".join(str(error).split())
    return (
        text if text and isinstance(error, ValueError | WorkerDied) else f"{type(error).__name__}: {text}".strip(": ")
    )


def _as_typed(path: str) -> str:
    """A path below the working directory as a relative one."""
    with suppress(OSError, ValueError):
        return str(Path(path).relative_to(Path.cwd()))
    return path


def warn(message: str) -> None:
    say(f"warning: {message}")


def say(message: str) -> None:
    """Write to the error stream, clear of any progress bar. That stream may lie on the disk that is full."""
    from tqdm import tqdm

    with suppress(OSError):
        tqdm.write(message, file=sys.stderr)
        sys.stderr.flush()
