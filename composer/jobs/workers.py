"""Blocks spread over worker processes, which never outlive their parent."""

import ctypes
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any

from composer.jobs.advance import rehearse, run_block
from composer.jobs.block import BlockOutput
from composer.jobs.errors import WorkerDied, WorkerTraceback, explain, one_line, terminate
from composer.jobs.plan import Job
from composer.jobs.store import Store
from composer.problems import load_suite

Unit = tuple[int, int]
"""A work's index in the job, and a block's index in that work."""
Outputs = Callable[[Callable[[int], None]], Iterator[tuple[Unit, BlockOutput]]]
"""Gives blocks as they end, and tells its argument now and then how many evaluations they have spent."""

# A fork costs nothing, and needs neither a second import of torch nor pickled objectives. It is safe only on Linux.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_PR_SET_PDEATHSIG = 1


@contextmanager
def start_workers(job: Job, units: Sequence[Unit], store: Store | None) -> Iterator[Outputs]:
    """Workers begin at once and take their own next block, so the caller is free to do other things meanwhile."""
    count = min(job.workers, len(units))
    if count <= 1 or multiprocessing.current_process().daemon:
        yield partial(_in_this_process, job, units, store)
        return
    context: Any = multiprocessing.get_context(START_METHOD)
    taken, spent = context.Value("q", 0), context.RawArray("q", len(units))
    if START_METHOD == "fork":
        rehearse(job)
    parcel = job if START_METHOD == "fork" else _Parcel(job)
    workers: dict[Connection, Any] = {}
    try:
        for _ in range(count):
            ours, theirs = context.Pipe(duplex=False)
            process = context.Process(target=_work, args=(parcel, units, store, taken, spent, theirs, os.getpid()))
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # about forking beside threads
                process.start()
            workers[ours] = process
            theirs.close()
        yield partial(_collect, job, units, store, workers, spent)
    finally:
        for process in workers.values():
            process.kill()
        for connection, process in workers.items():
            process.join()
            connection.close()


def _in_this_process(
    job: Job, units: Sequence[Unit], store: Store | None, report: Callable[[int], None]
) -> Iterator[tuple[Unit, BlockOutput]]:
    before = 0
    for work, index in units:
        output = run_block(job, job.works[work], index, store, partial(lambda n, spent: report(n + spent), before))
        before += int(output.arrays["scores.evaluations"].sum())
        yield (work, index), output


def _collect(
    job: Job,
    units: Sequence[Unit],
    store: Store | None,
    workers: dict[Connection, Any],
    spent: Sequence[int],
    report: Callable[[int], None],
) -> Iterator[tuple[Unit, BlockOutput]]:
    busy, missing = dict(workers), len(units)
    while missing:
        ready = wait(list(busy), timeout=0.2)
        report(sum(spent))
        for connection, process in list(busy.items()):
            # A process that the objective started may hold a dead worker's pipe open.
            if connection not in ready and process.is_alive():
                continue
            kind, subject, content = _receive(connection, process)
            if kind == "failed":
                raise subject from WorkerTraceback(content)
            if kind == "idle":
                del busy[connection]
            else:
                missing -= 1
                yield subject, store.read_block(job.works[subject[0]].problem.name, subject[1]) if store else content


def _receive(connection: Connection, process: Any) -> tuple[str, Any, Any]:
    with suppress(EOFError, OSError):
        if connection.poll():
            return connection.recv()
    process.join(1)
    raise WorkerDied(_obituary(process.exitcode))


def _obituary(code: int | None) -> str:
    if code is None or code >= 0:
        return f"a worker process ended early, with exit code {code}"
    advice = "; if memory ran out, lower workers or block_size" if code == -9 else ""
    return f"a worker process was killed by signal {-code} ({signal.strsignal(-code)}){advice}"


class _Parcel:
    """A job for a process that shares no memory with this one. It unpickles as the job, lambdas included."""

    def __init__(self, job: Job) -> None:
        import cloudpickle

        self.arguments = (cloudpickle.dumps(job), job.settings.suite.tasks)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpack, self.arguments


def _unpack(job: bytes, tasks: str | None) -> Job:
    if tasks:
        load_suite("custom", tasks=tasks)  # the pickle refers to the module that this makes
    return pickle.loads(job)


def _work(
    job: Job, units: Sequence[Unit], store: Store | None, taken: Any, spent: Any, parent: Connection, parent_id: int
) -> None:
    _leave_signals_to_parent()
    _die_with(parent_id)
    try:
        while True:
            with taken.get_lock():
                number, taken.value = taken.value, taken.value + 1
            if number >= len(units):
                break
            work, index = units[number]
            output = run_block(job, job.works[work], index, store, partial(spent.__setitem__, number))
            sys.stdout.flush()  # what an objective printed, before the parent ends this process
            parent.send(("finished", units[number], None if store else output))
        parent.send(("idle", None, None))
    except BaseException as error:
        parent.send(("failed", _portable(error), explain(error)))


def _portable(error: BaseException) -> BaseException:
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(one_line(error))


def _leave_signals_to_parent() -> None:
    """Ctrl-C and a scheduler's warnings reach the whole process group, and only the parent should act on them."""
    for name in ("SIGINT", "SIGUSR1", "SIGUSR2"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    launcher_bypasses = signal.getsignal(signal.SIGTERM) not in (signal.SIG_DFL, terminate)
    signal.signal(signal.SIGTERM, signal.SIG_IGN if launcher_bypasses else signal.SIG_DFL)


def _die_with(parent_id: int) -> None:
    if sys.platform == "linux":  # the kernel does it, even while an objective holds the interpreter's lock
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent_id:
            os._exit(1)
    elif parent := multiprocessing.parent_process():

        def follow() -> None:
            parent.join()
            os._exit(1)

        threading.Thread(target=follow, daemon=True).start()
