"""The same loop as `minimize`, with the evaluations in the user's hands."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any, Self, Unpack

import numpy as np
import torch

from composer.api import saved
from composer.api.default import DEFAULT_ALGO, with_algo
from composer.api.keys import Location, SearchKeys, Slots, Tasks, plan_from_keywords
from composer.api.told import Telling, per_task
from composer.jobs.assemble import assemble
from composer.jobs.block import Block
from composer.jobs.cautions import caution_about_result
from composer.jobs.checkpoint import read_checkpoint, write_checkpoint
from composer.jobs.machine import one_thread
from composer.jobs.plan import Job
from composer.problems.points import to_columns
from composer.results import Result
from composer.upgrade import upgrade

_JOB_ONLY = (
    "out",
    "workers",
    "executor",
    "on_error",
    "block_size",
    "checkpoint_seconds",
    "tracking",
    "max_seconds",
    "callback",
    "executor",
    "on_error",
)


class Optimizer:
    """The search of `minimize` with the evaluations left to you: call `ask` and `tell` in turn until it is `done`.

    Args:
        tasks: A list of `Task`, a single one, or a `Problem`. A task's `fn` is never called, and may be None.
        algo: The name of a preset, with the same default as in `minimize`.
        runs: The number of independent runs. Each array from `ask` holds the points of all of them.
        seed: The seed of all random numbers.
        initial: Starting points for each task, or an earlier `Result`, as in `minimize`.
        config_dir: A folder with your own options and presets.
        overrides: Keys with dots in their names, such as `{"source.rate": 0.5}`.
        **keys: The keys of `minimize` that shape the search, such as `budget`, `pop_size`, `target` and the six slots.
    """

    def __init__(
        self,
        tasks: Tasks,
        *,
        algo: str = DEFAULT_ALGO,
        runs: int = 1,
        seed: int = 0,
        initial: Result | Sequence[Any] | None = None,
        config_dir: Location | None = None,
        overrides: Mapping[str, Any] | None = None,
        **keys: Unpack[SearchKeys],
    ) -> None:
        keywords = {"algo": algo, "runs": runs, "seed": seed, **keys, **(overrides or {})}
        for key in keywords:
            if key.partition(".")[0] in _JOB_ONLY:
                raise ValueError(f"{key} is for minimize; with an Optimizer the loop is yours, and save(path) keeps it")
        job = plan_from_keywords(tasks, with_algo(keywords) | {"block_size": runs}, config_dir, initial)
        if job.settings.suite.shift is not None or job.settings.suite.rescale:
            raise ValueError("suite.shift and suite.rescale change the objectives, which an Optimizer never calls")
        self._begin(job)

    def _begin(self, job: Job) -> None:
        self._job, self._work = job, job.works[0]
        self._tasks = self._work.problem.tasks
        self._block = Block(job, self._work, 0)
        self._pending = False
        # While a tell is under way, what was before it. If it is still there later, that tell was broken off.
        self._before_tell: tuple[dict[str, Any], Telling] | None = None
        self._cannot_go_on: str | None = None
        self._telling = Telling(
            constrained=[task._has_inequalities for task in self._tasks],
            with_equalities=[task._has_equalities for task in self._tasks],
        )

    @property
    def done(self) -> bool:
        """Whether every run has spent its budget, reached the target, or tried every point."""
        self._undo_broken_tell()
        return self._block.search.done

    def ask(self) -> list[Any]:
        """Return the points to evaluate next. Until you call `tell`, it returns the same points again.

        Returns:
            For each task, its points in its own units. They are an array `[n, dim]`, or with named variables a dict
            from name to a column of n values. n differs between tasks and steps, and may be 0.
        """
        return [
            x if task.variables is None else to_columns(task.variables, x)
            for x, task in zip(self._asked(), self._tasks, strict=True)
        ]

    def _asked(self) -> list[np.ndarray]:
        self._undo_broken_tell(going_on=True)
        with one_thread():
            x, counts = self._block.search.ask()
        self._pending = True
        parts = np.split(x.double().cpu().numpy(), np.cumsum(counts)[:-1])
        return [part[:, : task.dim].clip(task.lower, task.upper) for part, task in zip(parts, self._tasks, strict=True)]

    def tell(
        self,
        objectives: Sequence[Any],
        constraints: Sequence[Any] | None = None,
        equalities: Sequence[Any] | None = None,
    ) -> None:
        """Give the values of the points from `ask`. If they are refused, or Ctrl-C interrupts, you can tell them again.

        Args:
            objectives: For each task, an array `[n, n_obj]`, with NaN where an evaluation failed. For a task with
                `n_constraints` or `n_equalities`, it may be the tuple `(f, g)` or `(f, g, h)`.
            constraints: For each task, the inequalities as `[n, any number]`, or None. If a task has a `constraints`
                function and gets no values here, that function is called.
            equalities: For each task, the equalities, in the same way.
        """
        self._undo_broken_tell(going_on=True)
        if not self._pending:
            raise ValueError("tell needs an ask before it: the values of the last ask have been taken already")
        xs, telling, count = self._asked(), deepcopy(self._telling), len(self._tasks)
        f = per_task("objectives", objectives, count)
        g = [None] * count if constraints is None else per_task("constraints", constraints, count)
        h = [None] * count if equalities is None else per_task("equalities", equalities, count)
        parts = [telling.read(index, *told) for index, told in enumerate(zip(self._tasks, xs, f, g, h, strict=True))]
        values = self._work.problem._stack(parts, np.empty((sum(map(len, xs)), 0)))
        self._before_tell = self._block.snapshot(), self._telling
        with one_thread():
            self._block.tell(torch.from_numpy(values.f), *map(_tensor, values[1:]))
        self._pending, self._telling = False, telling
        self._before_tell = None

    def _undo_broken_tell(self, *, going_on: bool = False) -> None:
        """Go back to before a tell that an exception broke off, which would leave values beside the wrong points."""
        if self._before_tell is not None:
            state, telling = self._before_tell
            block = Block(self._job, self._work, 0)
            with one_thread():
                block.load_state_dict(state)
            self._block, self._pending, self._telling = block, True, telling
            self._cannot_go_on = state["unsaved"]
            self._before_tell = None
        if going_on and self._cannot_go_on:
            raise ValueError(
                f"a tell was broken off, and what the components knew before it is lost ({self._cannot_go_on}); "
                "result() still works, and a new Optimizer takes it as initial="
            )

    def result(self) -> Result:
        """Return the result so far. You may call this at any time after the first `tell`."""
        self._undo_broken_tell()
        result = assemble(self._work, self._job.label.full, [self._block.output()])
        if self.done:
            caution_about_result(self._work.problem, result)
        return result

    def save(self, path: Location) -> None:
        """Write everything but the tasks' functions to one file. You may call this at any time, also before a `tell`.

        Args:
            path: The file to write.
        """
        self._undo_broken_tell(going_on=True)
        asking = {"pending": self._pending, **vars(self._telling)}
        content = {"job": saved.pack_job(self._job), "block": self._block.state_dict(), "asking": asking}
        write_checkpoint(Path(path).expanduser(), content)

    @classmethod
    def load(cls, path: Location, *, config_dir: Location | None = None, **components: Unpack[Slots]) -> Self:
        """Restore a saved optimizer. This runs no code from the file, so you must supply your own components again.

        Args:
            path: The file that `save` wrote.
            config_dir: The folder with your own options, if the optimizer used any.
            **components: Each component that you had passed as an object, under its slot's name.
        """
        content = read_checkpoint(Path(path).expanduser())
        optimizer = cls.__new__(cls)
        try:
            optimizer._begin(saved.unpack_job(content["job"], config_dir, components))
            optimizer._block.load_state_dict(content["block"])
            asking = upgrade(content["asking"], "Asking")
            optimizer._pending, optimizer._telling = asking.pop("pending"), Telling(**asking)
        except (KeyError, TypeError, AttributeError) as error:
            raise ValueError(f"{path} is not a saved Optimizer, or is damaged ({error!r})") from error
        return optimizer


def _tensor(table: np.ndarray | None) -> torch.Tensor | None:
    return None if table is None else torch.from_numpy(table)
