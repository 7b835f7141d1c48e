"""Evaluate the steps of a job, in this thread or on its executor."""

import queue
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import torch
from torch import Tensor

from composer.jobs import machine
from composer.jobs.errors import Failure, WorkerDied, one_line
from composer.jobs.evaluation.pieces import Piece, bundle, cut, join, may_be_skipped
from composer.jobs.evaluation.sending import PackedProblem, Request, deliver, evaluate_points
from composer.jobs.plan import Job
from composer.jobs.processes import release_openmp_threads
from composer.problems import Problem
from composer.problems.calls import after_point
from composer.problems.evaluation import Evaluation
from composer.problems.shipped import is_shipped

# The longest wait for a future, after which the caller gets to redraw the progress bar.
_PATIENCE_SECONDS = 0.5


@dataclass(eq=False)
class Step:
    """The points of one step of one block, and their values as they come in."""

    problem: Problem
    x: Tensor
    counts: Sequence[int]
    values: Evaluation | None = None
    """Set once every point has its outcome."""
    evaluated: int = 0
    """The number of points that have one."""
    seconds: float = 0.0
    """From the step's start to its last value."""
    first_failure: str | None = None
    """The traceback of the first exception that `on_error="skip"` passed over."""
    pieces: list[Piece] = field(default_factory=list)
    outcomes: dict[int, Evaluation | Failure] = field(default_factory=dict)
    started: float = field(default_factory=time.monotonic)


class Evaluator:
    """Gives steps their values. With an executor many steps are under way at once, and `wait` collects them.

    Args:
        problems: all that it will be asked for. With an executor, one that cannot reach the workers is refused here.
        skip: an exception in a user's function marks that point as failed.
    """

    def __init__(self, problems: Sequence[Problem], executor: Executor | None = None, *, skip: bool = False) -> None:
        self.executor, self.skip = executor, skip
        self.threads = torch.get_num_threads()
        """The number of torch threads that users' functions get: the caller's, whatever the search has."""
        self.users = [problem for problem in problems if not all(map(is_shipped, problem.tasks))]
        """The problems that have a user's function."""
        self._packed: dict[Problem, PackedProblem] = {}
        self._pending: dict[Future[Any], tuple[Step, range]] = {}
        self._ended: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        if executor is not None:
            from composer.jobs.evaluation.executors import check_scheduler  # which takes a while to import

            check_scheduler(executor)
            release_openmp_threads()  # a pool of processes forks them at its first task
            with _executors_errors():
                self._packed = {problem: deliver(problem, executor) for problem in problems}

    def evaluate(self, problem: Problem, x: Tensor, counts: Sequence[int]) -> Evaluation:
        """As `Problem._assess`, by the job's own route."""
        step = Step(problem, x, counts)
        self.start(step)
        while step.values is None:
            self.wait()
        return step.values

    def start(self, step: Step, moved: Callable[[], None] = lambda: None) -> None:
        """Hand a step to the executor, or else evaluate it here and call `moved` as points get their values."""
        if self.executor is not None and len(step.x):
            step.pieces = cut(step.problem, step.x, step.counts, singly=self.skip)
            for places in bundle(step.pieces):
                self._submit(step, places)
        elif step.problem not in self.users or not len(step.x):
            step.values = step.problem._assess(step.x, step.counts)
        elif self.skip:
            step.pieces = cut(step.problem, step.x, step.counts, singly=True)
            with machine.torch_threads(self.threads):
                for place, piece in enumerate(step.pieces):
                    self._take(step, place, piece.evaluate(step.problem))
                    moved()
        else:
            token = after_point.set(partial(_count_point, step, moved))
            try:
                with machine.torch_threads(self.threads):
                    step.values = step.problem._assess(step.x, step.counts)
            finally:
                after_point.reset(token)
            step.seconds = time.monotonic() - step.started

    def wait(self) -> None:
        """Take in the futures that have ended, or wait a moment for one."""
        with suppress(queue.Empty):
            self._collect(self._ended.get(timeout=_PATIENCE_SECONDS))
        while not self._ended.empty():
            self._collect(self._ended.get())

    def cancel(self) -> None:
        """Withdraw the points that no worker has begun. The executor itself is left as it is."""
        for future in reversed(self._pending):
            future.cancel()
        self._pending.clear()

    def _submit(self, step: Step, places: range, *, heavy: bool = False) -> None:
        assert self.executor is not None
        pieces = step.pieces[places.start : places.stop]
        request = Request(self._packed[step.problem], pieces, skip=self.skip, heavy=heavy)
        with _executors_errors():
            future = self.executor.submit(evaluate_points, request)
        self._pending[future] = step, places
        future.add_done_callback(self._ended.put)

    def _collect(self, future: Future[Any]) -> None:
        if future not in self._pending:
            return
        step, places = self._pending.pop(future)
        with _executors_errors():
            outcomes = future.result()
        if outcomes is None:
            return self._submit(step, places, heavy=True)
        for place, outcome in zip(places, outcomes, strict=True):
            self._take(step, place, outcome)

    def _take(self, step: Step, place: int, outcome: Evaluation | Failure) -> None:
        if isinstance(outcome, Failure):
            if not (self.skip and may_be_skipped(outcome) and len(step.pieces[place].x) == 1):
                outcome.raise_again()
            step.first_failure = step.first_failure or outcome.explanation
        step.outcomes[place] = outcome
        step.evaluated += len(step.pieces[place].x)
        if len(step.outcomes) == len(step.pieces):
            step.values = join(step.problem, step.pieces, [step.outcomes[at] for at in range(len(step.pieces))], step.x)
            step.seconds = time.monotonic() - step.started


@contextmanager
def open_evaluator(job: Job) -> Iterator[Evaluator]:
    """The job's evaluator. An executor that the config names lives as long as this block."""
    with ExitStack() as stack:
        executor, named = job.executor, job.settings.executor
        if executor is None and named.name != "none":
            from composer.jobs.evaluation.executors import open_executor

            size = job.executor_size or machine.cores()
            executor = stack.enter_context(open_executor(named.name, size, named.address))
        evaluator = Evaluator([work.problem for work in job.works], executor, skip=job.settings.on_error == "skip")
        stack.callback(evaluator.cancel)
        yield evaluator


def _count_point(step: Step, moved: Callable[[], None]) -> None:
    step.evaluated += 1
    moved()


@contextmanager
def _executors_errors() -> Iterator[None]:
    """Say in one line that the executor failed, as opposed to the objective."""
    try:
        yield
    except Exception as error:
        if isinstance(error, BrokenExecutor | CancelledError) or type(error).__module__.startswith("distributed."):
            raise WorkerDied(f"the executor lost its workers or its scheduler ({one_line(error)})") from None
        raise
