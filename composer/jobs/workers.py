"""Blocks spread over worker processes, which never outlive their parent."""

import math
import multiprocessing
import os
import pickle
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any

from composer.jobs import processes
from composer.jobs.advance import Blocks, Report, Watch, run_blocks, warm_up_kernels
from composer.jobs.block import BlockOutput
from composer.jobs.blocks import block_seed
from composer.jobs.errors import Failure, WorkerDied, warn
from composer.jobs.evaluation import Evaluator
from composer.jobs.interrupts import STOP_REQUEST
from composer.jobs.plan import Job
from composer.jobs.progress import Unit
from composer.jobs.reachable import Noise, find_reachable
from composer.jobs.store import Store
from composer.kernels.notice import leave_notice_to_others
from composer.problems import load_suite

Outputs = Callable[[Report], Blocks]
"""Gives blocks as they end, and tells its argument now and then how far each has got."""

# A fork costs nothing, and needs neither a second import of torch nor pickled objectives. It is safe only on Linux.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
# Workers that are asked to stop get this long to save their work.
GRACE_SECONDS = 3.0


@contextmanager
def start_workers(
    job: Job, units: Sequence[Unit], store: Store | None, evaluator: Evaluator, watch: Watch | None = None
) -> Iterator[Outputs]:
    """Workers begin at once and take their own next block, so the caller is free to do other things meanwhile.

    Blocks that are shown to `watch` after every step stay in this process.
    """
    count, here = min(job.workers, len(units)), partial(run_blocks, job, store, evaluator)
    if count <= 1 or watch or evaluator.executor or multiprocessing.current_process().daemon:
        yield partial(here, units, watch=watch)
        return
    if bound := find_reachable(evaluator.users).bound:
        _warn_of_one_process(bound[0])
        yield partial(here, units)
        return
    context: Any = multiprocessing.get_context(START_METHOD)
    taken = context.Value("q", 0)
    if START_METHOD == "fork":
        warm_up_kernels(job)
        if evaluator.users:
            processes.release_openmp_threads()
    sent_job = job if START_METHOD == "fork" else _PickledJob(job)
    # Under a time limit each worker gets its share at once, so that no block waits until the time is up.
    batches = [units[first::count] for first in range(count)] if job.deadline < math.inf else [[unit] for unit in units]
    workers: dict[Connection, Any] = {}
    try:
        for number in range(count):
            ours, theirs = context.Pipe(duplex=False)
            arguments = sent_job, batches, store, evaluator.skip, taken, theirs, os.getpid(), number == 0
            process = context.Process(target=_work, args=arguments)
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # about forking beside threads
                process.start()
            workers[ours] = process
            theirs.close()
        yield partial(_collect_or_rescue, job, units, store, workers, here)
    finally:
        _end(workers)


def _warn_of_one_process(reason: str) -> None:
    warn(
        f"{reason}, which worker processes cannot share, so the job runs in one process; "
        "pass workers=1 to be spared this warning"
    )


def _end(workers: dict[Connection, Any]) -> list[tuple[Unit, BlockOutput | None]]:
    """End the workers and the programs that they started, and return the blocks that they handed in at the last."""
    handed_in: list[tuple[Unit, BlockOutput | None]] = []

    def kill() -> None:
        try:
            handed_in.extend(_last_words(workers))
        finally:
            for process in workers.values():
                process.kill()

    processes.end_programs_of([process.pid for process in workers.values() if process.is_alive()], first=kill)
    for connection, process in workers.items():
        process.join()
        connection.close()
    workers.clear()
    return handed_in


def _last_words(workers: dict[Connection, Any]) -> Iterator[tuple[Unit, BlockOutput | None]]:
    """Ask the workers to save their blocks as they stand, and wait a moment for them."""
    if STOP_REQUEST is None:
        return
    for process in workers.values():
        with suppress(OSError):
            if process.is_alive():
                os.kill(process.pid, STOP_REQUEST)
    busy, deadline = dict(workers), time.monotonic() + GRACE_SECONDS
    while busy and time.monotonic() < deadline:
        ready = wait(list(busy), timeout=0.05)
        for connection, process in list(busy.items()):
            if connection in ready or not process.is_alive():
                kind = "lost"
                with suppress(Exception):  # Ctrl-C may have cut a message in two.
                    kind, unit, content = _receive(connection, process)
                if kind == "finished":
                    yield unit, content
                elif kind != "status":
                    del busy[connection]


def _collect_or_rescue(
    job: Job,
    units: Sequence[Unit],
    store: Store | None,
    workers: dict[Connection, Any],
    here: Callable[[Sequence[Unit], Report], Blocks],
    report: Report,
) -> Blocks:
    """Like `run_blocks`, it gives the blocks as they stand before it raises an error."""
    try:
        yield from _collect(job, units, store, workers, here, report)
    except (Exception, KeyboardInterrupt):
        yield from ((unit, _output(job, store, unit, content)) for unit, content in _end(workers))
        raise


def _output(job: Job, store: Store | None, unit: Unit, sent: BlockOutput | None) -> BlockOutput:
    """A worker does not send what it has written to the folder."""
    return store.read_block(job.works[unit[0]].problem.name, unit[1]) if store and sent is None else sent  # type: ignore[return-value]


def _collect(
    job: Job,
    units: Sequence[Unit],
    store: Store | None,
    workers: dict[Connection, Any],
    here: Callable[[Sequence[Unit], Report], Blocks],
    report: Report,
) -> Blocks:
    busy, missing = dict(workers), list(units)
    while missing:
        ready = wait(list(busy), timeout=0.2)
        for connection, process in list(busy.items()):
            # A process that the objective started may hold a dead worker's pipe open.
            if connection not in ready and process.is_alive():
                continue
            kind, unit, content = _receive(connection, process)
            if kind == "status":
                report(unit, content)
            elif kind == "finished":
                missing.remove(unit)
                yield unit, _output(job, store, unit, content)
            elif kind == "idle":
                del busy[connection]
            elif kind == "stuck":
                _end(workers)
                _warn_of_one_process("an objective waits for a thread of the main process")
                yield from here(missing, report)
                return
            else:
                content.raise_again()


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


class _PickledJob:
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
    job: Job,
    batches: Sequence[Sequence[Unit]],
    store: Store | None,
    skip: bool,
    taken: Any,
    parent: Connection,
    parent_id: int,
    is_first: bool,
) -> None:
    processes.leave_signals_to_parent()
    processes.die_with(parent_id)
    if not is_first:
        leave_notice_to_others()
    try:
        _on_stop_request(signal.default_int_handler)
        evaluator, noise = Evaluator([work.problem for work in job.works], skip=skip), None
        evaluator.threads = 1  # the workers share the cores
        if evaluator.users:
            noise = Noise(find_reachable(evaluator.users).generators)
            if START_METHOD == "fork":
                processes.forget_parents_threads()
                processes.watch_for_lost_threads(lambda: parent.send(("stuck", None, None)))
        while True:
            with taken.get_lock():
                number, taken.value = taken.value, taken.value + 1
            if number >= len(batches):
                break
            units = batches[number]
            if noise:
                noise.branch(block_seed(job.settings.seed, job.works[units[0][0]].problem.name, units[0][1]))
            for unit, output in run_blocks(job, store, evaluator, units, lambda *news: parent.send(("status", *news))):
                sys.stdout.flush()  # what an objective printed, before the parent ends this process
                parent.send(("finished", unit, None if store and output.is_final else output))
        _on_stop_request(signal.SIG_IGN)
        parent.send(("idle", None, None))
    except BaseException as error:
        _on_stop_request(signal.SIG_IGN)
        parent.send(("failed", None, Failure.of(error)))


def _on_stop_request(handler: Any) -> None:
    if STOP_REQUEST is not None:
        signal.signal(STOP_REQUEST, handler)
