"""A problem on its way to an executor's workers, which may be threads, processes or other machines."""

import os
import pickle
import socket
import threading
import uuid
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from functools import cached_property
from types import ModuleType
from typing import Any

import cloudpickle

from composer.jobs.errors import Failure, one_line
from composer.jobs.evaluation.pieces import Piece
from composer.jobs.reachable import Noise, find_reachable
from composer.problems import Problem
from composer.problems.evaluation import Evaluation

# A pickle larger than this, such as that of a trained model, is sent only after a worker has said that it lacks it.
LIGHT_BYTES = 2**16
_KEPT_PROBLEMS = 16

# In a worker: the problems that it has unpickled, by the key of their `PackedProblem`.
_opened: dict[str, Problem] = {}
_opening = threading.Lock()


class PackedProblem:
    """Holds the problem itself, and pickles it, lambdas included, only if the executor pickles this object.

    Args:
        by_value: modules whose functions are sent whole, because the workers cannot import them.
    """

    def __init__(self, problem: Problem, by_value: Sequence[ModuleType] = ()) -> None:
        self.problem, self.by_value = problem, by_value
        self.key = uuid.uuid4().hex

    @cached_property
    def content(self) -> bytes | str:
        """The pickle, or the reason why there is none."""
        with ExitStack() as stack:
            for module in self.by_value:
                if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                    cloudpickle.register_pickle_by_value(module)
                    stack.callback(cloudpickle.unregister_pickle_by_value, module)
            try:
                return cloudpickle.dumps(self.problem)
            except Exception as error:
                return one_line(error)


class Request:
    """The work of one future: some pieces of a step. Dask would search a dataclass or a list for its own objects."""

    def __init__(self, packed: PackedProblem, pieces: Sequence[Piece], *, skip: bool, heavy: bool = False) -> None:
        self.key, self.pieces, self.skip, self.heavy = packed.key, pieces, skip, heavy
        self.packed: PackedProblem | None = packed
        self.content: bytes | str | None = None
        self.sender = _this_process()
        # Dask runs equal calls once, and a noisy function must be called for each.
        self.serial = uuid.uuid4().hex

    def __getstate__(self) -> dict[str, Any]:
        content = self.packed.content if self.packed else self.content
        wanted = self.heavy or len(content or "") <= LIGHT_BYTES
        return vars(self) | {"packed": None, "content": content if wanted else None}

    def problem(self) -> Problem | None:
        """The problem in this process, or None if it was left out and has not been here before."""
        if self.packed:
            return self.packed.problem
        with _opening:
            if self.key not in _opened and self.content is not None:
                if isinstance(self.content, str):
                    raise ValueError(self.content)
                problem = _opened[self.key] = pickle.loads(self.content)
                if self.sender != _this_process():
                    Noise(find_reachable([problem]).generators).branch(uuid.uuid4())
                if len(_opened) > _KEPT_PROBLEMS:
                    del _opened[next(iter(_opened))]
            return _opened.get(self.key)


def evaluate_points(request: Request) -> list[Evaluation | Failure] | None:
    """What a worker runs: an outcome for each piece, or None to ask for the request again with its problem."""
    if (problem := request.problem()) is None:
        return None
    outcomes = []
    for piece in request.pieces:
        outcomes.append(piece.evaluate(problem))
        if isinstance(outcomes[-1], Failure) and not request.skip:
            break
    return outcomes


def receive_problem(request: Request) -> str | None:
    """What a worker runs to try a packed problem out: why it cannot be unpickled there, or None."""
    try:
        request.problem()
    except Exception as error:
        return one_line(error)
    return None


def deliver(problem: Problem, executor: Executor) -> PackedProblem:
    """Pack a problem and have a worker unpickle it. One that cannot get there is refused, and the task is named."""
    packed, reason = _try_both_ways(problem, executor)
    if reason is None:
        return packed
    culprit = f"problem {problem.name}"
    for label, task in zip(problem._labels, problem.tasks, strict=True):
        if own_reason := _try_both_ways(Problem(problem.name, [task]), executor)[1]:
            culprit, reason = label, own_reason
            break
    raise ValueError(
        f"{culprit}: its function cannot be sent to the executor's processes ({reason}); "
        "have the function make such objects itself when it is called, or use threads"
    )


def _try_both_ways(problem: Problem, executor: Executor) -> tuple[PackedProblem, str | None]:
    def attempt(packed: PackedProblem) -> tuple[PackedProblem, str | None]:
        return packed, executor.submit(receive_problem, Request(packed, [], skip=False, heavy=True)).result()

    # A worker that imports the user's module makes its own locks and libraries, which no pickle can carry.
    packed, reason = attempt(PackedProblem(problem))
    return (packed, None) if reason is None else attempt(PackedProblem(problem, find_reachable([problem]).modules))


def _this_process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()
