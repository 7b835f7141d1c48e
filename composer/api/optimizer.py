"""The same loop as `minimize`, with the evaluations in the user's hands."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self, Unpack

import numpy as np
import torch

from composer.api import saved
from composer.api.keys import DEFAULT_ALGO, Location, SearchKeys, Slots, Tasks, plan_from_keywords
from composer.jobs.assemble import assemble
from composer.jobs.block import Block
from composer.jobs.checkpoint import read_checkpoint, write_checkpoint
from composer.jobs.machine import one_thread
from composer.jobs.plan import Job
from composer.problems import checks
from composer.problems.evaluation import total_violation
from composer.results import Result

_JOB_ONLY = ("out", "workers", "block_size", "checkpoint_seconds", "tracking")


class Optimizer:
    """Ask for points, evaluate them as you like, and tell their values, until `done`.

    It takes the arguments of `minimize` that shape the search. A task's `fn` is never called, and may be None.
    With several runs, each asked array holds the points of all runs.
    """

    def __init__(
        self,
        tasks: Tasks,
        *,
        algo: str = DEFAULT_ALGO,
        runs: int = 1,
        seed: int = 0,
        initial: Sequence[Any] | None = None,
        config_dir: Location | None = None,
        overrides: Mapping[str, Any] | None = None,
        **keys: Unpack[SearchKeys],
    ) -> None:
        keywords = {"algo": algo, "runs": runs, "seed": seed, **keys, **(overrides or {})}
        for key in keywords:
            if key.partition(".")[0] in _JOB_ONLY:
                raise ValueError(f"{key} is for minimize; an Optimizer keeps its state with save(path)")
        job = plan_from_keywords(tasks, keywords | {"block_size": runs}, config_dir, initial)
        if job.settings.suite.shift is not None or job.settings.suite.rescale:
            raise ValueError("suite.shift and suite.rescale change the objectives, which an Optimizer never calls")
        self._begin(job)

    def _begin(self, job: Job) -> None:
        self._job, self._work = job, job.works[0]
        self._tasks = self._work.problem.tasks
        self._block = Block(job, self._work, 0)
        self._pending = False
        self._constrained = [task.constraints is not None for task in self._tasks]
        # Whether each list that was told held columns. A square list cannot say, so it is read like the ones before.
        self._by_column: dict[str, bool] = {}

    @property
    def done(self) -> bool:
        """Whether the budget is spent."""
        return self._block.search.done

    def ask(self) -> list[np.ndarray]:
        """One array [n, dim] per task, in its own units; n may be 0. Until `tell`, it gives the same points again."""
        with one_thread():
            x, counts = self._block.search.ask()
        self._pending = True
        parts = np.split(x.double().cpu().numpy(), np.cumsum(counts)[:-1])
        return [part[:, : task.dim].clip(task.lower, task.upper) for part, task in zip(parts, self._tasks, strict=True)]

    def tell(self, objectives: Sequence[Any], constraints: Sequence[Any] | None = None) -> None:
        """Give the values of the asked points. If they are refused, the ask stays open.

        Args:
            objectives: one array [n, n_obj] per task, with NaN where an evaluation failed.
            constraints: per task, the values g[n, any number], feasible where all are <= 0, or None. Where a task
                has a `constraints` function and gets no values here, that function is called.
        """
        if not self._pending:
            raise ValueError("tell needs an ask before it")
        xs, by_column = self.ask(), dict(self._by_column)
        objectives = self._per_task("objectives", objectives)
        constraints = [None] * len(xs) if constraints is None else self._per_task("constraints", constraints)
        f = np.zeros((sum(map(len, xs)), self._work.shape[3]))
        violation, constrained, start = np.zeros(len(f)), list(self._constrained), 0
        for index, (task, x, values, g) in enumerate(zip(self._tasks, xs, objectives, constraints, strict=True)):
            label, rows = task._label(index + 1), slice(start, start + len(x))
            start += len(x)
            f[rows, : task.n_obj] = _table(values, len(x), task.n_obj, f"{label}: objectives", by_column)
            if g is not None:
                violation[rows] = total_violation(_table(g, len(x), None, f"{label}: constraints", by_column), None, 0)
                constrained[index] = True
            elif task.constraints is not None:
                violation[rows] = task.violation(x)
            elif constrained[index] and len(x):
                raise ValueError(f"{label} has constraints: pass their values, as in tell(objectives, constraints)")
        with one_thread():
            self._block.tell(torch.from_numpy(f), torch.from_numpy(violation) if any(constrained) else None)
        self._pending, self._constrained, self._by_column = False, constrained, by_column

    def _per_task(self, name: str, entries: Any) -> Sequence[Any]:
        if not hasattr(entries, "__len__") or isinstance(entries, Mapping) or len(entries) != len(self._tasks):
            got = len(entries) if isinstance(entries, list | tuple) else type(entries).__name__
            raise ValueError(f"{name} must be a list with an entry for each of the {len(self._tasks)} tasks, got {got}")
        return entries

    def result(self) -> Result:
        """The result so far; after the first `tell` it may be asked for at any time."""
        return assemble(self._work, self._job.label.full, [self._block.output()])

    def save(self, path: Location) -> None:
        """Write everything but the tasks' functions to one file, at any time, also between `ask` and `tell`."""
        asking = {"pending": self._pending, "constrained": self._constrained, "by_column": self._by_column}
        content = {"job": saved.pack_job(self._job), "block": self._block.state_dict(), "asking": asking}
        write_checkpoint(Path(path).expanduser(), content)

    @classmethod
    def load(cls, path: Location, *, config_dir: Location | None = None, **components: Unpack[Slots]) -> Self:
        """Carry on from `save`. No code from the file is run, and no module that it names is imported but ours.

        So supply your own components again: the same `config_dir`, or the same component as the slot's keyword.
        """
        content = read_checkpoint(Path(path).expanduser())
        optimizer = cls.__new__(cls)
        try:
            optimizer._begin(saved.unpack_job(content["job"], config_dir, components))
            optimizer._block.load_state_dict(content["block"])
            asking = content["asking"]
            optimizer._pending, optimizer._constrained = asking["pending"], asking["constrained"]
            optimizer._by_column = asking["by_column"]
        except (KeyError, TypeError, AttributeError) as error:
            raise ValueError(f"{path} is not a saved Optimizer, or is damaged ({error!r})") from error
        return optimizer


def _table(values: Any, rows: int, columns: int | None, what: str, by_column: dict[str, bool]) -> np.ndarray:
    """The values as [rows, columns]. A list may hold a row per point or, as in `[f1, f2]`, a column per objective."""
    table = checks.numbers([] if values is None else values, what)
    if rows == 0 and table.size == 0:
        return np.zeros((0, columns or 1))
    shape = list(table.shape)
    if table.ndim < 2:
        table = table.reshape((1, -1) if rows == 1 else (-1, 1))
    elif table.ndim == 2 and isinstance(values, list | tuple):
        if shape[0] != shape[1]:
            by_column[what] = shape[0] != rows
        table = table.T if by_column.get(what) else table
    if table.ndim != 2 or len(table) != rows or columns not in (None, table.shape[1]):
        raise ValueError(f"{what} have shape {shape}, but the asked points need [{rows}, {columns or 'any'}]")
    return table
