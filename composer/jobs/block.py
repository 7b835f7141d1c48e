"""The unit of work: one problem, and one block of runs that advance together."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch

from composer.config import build_algorithm
from composer.engine import Search, Solutions
from composer.engine.guard import outside
from composer.jobs import target
from composer.jobs.blocks import block_seed
from composer.jobs.plan import Job
from composer.jobs.recorder import Recorder
from composer.jobs.work import Work
from composer.kernels.costs import all_finite
from composer.problems.shipped import is_shipped
from composer.results import stops
from composer.upgrade import upgrade


@dataclass
class BlockOutput:
    """What a block gives: the arrays of its `Recorder`, its solutions and scores, and the CPU seconds that it took."""

    arrays: dict[str, np.ndarray]
    seconds: dict[str, float]

    @property
    def stop_reasons(self) -> tuple[str, ...]:
        return tuple(stops.REASONS[place] for place in self.arrays["stopped"].tolist())

    @property
    def is_final(self) -> bool:
        """Whether every run has ended, as opposed to being left where it stood."""
        return set(self.stop_reasons) <= set(stops.FINAL)


class Block:
    """A search and its history."""

    def __init__(self, job: Job, work: Work, index: int) -> None:
        settings = job.settings
        self.work = work
        algorithm = build_algorithm(settings.components)
        # Shipped selections keep their best members, so on a shipped suite nothing needs keeping beside them.
        self._keeps_best = bool(outside(list(algorithm.components().values()))) or not all(
            map(is_shipped, work.problem.tasks)
        )
        self._elitist = not outside([algorithm.selection])
        self._single = [index for index, task in enumerate(work.problem.tasks) if task.n_obj == 1]
        first = sum(work.blocks[:index])
        self.search = Search(
            algorithm,
            work.problem.tasks,
            runs=work.blocks[index],
            pop_size=work.pop_size,
            budget=work.budget,
            seed=block_seed(settings.seed, work.problem.name, index),
            device=torch.device(job.device),
            dtype=getattr(torch, settings.dtype),
            transfer_enabled=settings.transfer_enabled,
            own_source=settings.own_source,
            initial=work.initial,
            keep_best=self._keeps_best,
            known=work.known and Solutions._make(array[first : first + work.blocks[index]] for array in work.known),
        )
        self.recorder = Recorder(work, work.blocks[index])
        self.spent = 0
        self.failures = np.zeros((work.blocks[index], len(work.problem.tasks)), np.int64)
        """By run and task: the evaluations that gave NaN or infinity, or whose exception was skipped."""
        self.witness: dict[str, np.ndarray] = {}
        """A point of each task's first population with its values, by which a folder knows its objectives again."""
        self._scoring_seconds = 0.0
        self._started = time.process_time()
        self._paused: float | None = None
        self._on_target = np.zeros(work.blocks[index], bool)
        if self.search.begun:  # An earlier result gave the whole first population, and may have left nothing to do.
            self._halt_on_target()
            if self.search.done:
                self._record()

    def pause(self) -> None:
        """Stop counting CPU time for this block, while others have their turns."""
        self._paused = time.process_time()

    def resume(self) -> None:
        if self._paused is not None:
            self._started, self._paused = self._started + time.process_time() - self._paused, None

    def tell(
        self,
        f: torch.Tensor,
        violation: torch.Tensor | None,
        g: torch.Tensor | None = None,
        h: torch.Tensor | None = None,
    ) -> None:
        """Give the search the values of the asked points, and record what is due."""
        failures = self._count_failures(f, violation)
        self.search.tell(f, violation, g, h)
        self.failures += failures
        self._halt_on_target()
        self._record()

    def _halt_on_target(self) -> None:
        if self.work.target is not None:
            self._on_target = self._on_target | target.reached(self.work, *self._scored())
            self.search.halt(self._on_target)

    def _record(self) -> None:
        if not self.spent:
            self.witness = _middling_members(self.search.solutions())
        spent = self.search.spent_by_run
        self.spent = sum(spent)
        if self.work.target is not None or self.search.exhausted:
            # A run that has ended early has its last score at all the remaining points of the history.
            whole = self.work.budget * len(self.work.problem.tasks)
            spent = np.where(self._on_target | self.search.exhausted, whole, spent).tolist()
        if self.recorder.is_due(spent):
            started = time.process_time()
            self.recorder.record(self.search, spent, *self._scored())
            self._scoring_seconds += time.process_time() - started

    def _scored(self) -> tuple[np.ndarray, np.ndarray]:
        """As `Search.objectives`, but a task with one objective is scored on the best point that it has seen."""
        f, usable = self.search.objectives()
        if self._keeps_best and self._single:
            best, tasks = self.search.best(), self._single
            f[:, tasks, 0] = best.f[:, tasks, 0]
            usable[:, tasks, 0] = (best.violation[:, tasks, 0] <= 0) & np.isfinite(best.f[:, tasks, 0, 0])
        return f, usable

    def _count_failures(self, f: torch.Tensor, violation: torch.Tensor | None) -> np.ndarray | int:
        if all_finite(f) and (violation is None or all_finite(violation)):
            return 0
        usable = f.isfinite().all(1) if violation is None else f.isfinite().all(1) & violation.isfinite()
        groups = self.search.asked_groups()[~usable.cpu().numpy()]
        return np.bincount(groups, minlength=self.failures.size).reshape(self.failures.shape)

    def output(self, reason: str = "running") -> BlockOutput:
        """The solutions, scores and history so far. `reason` is why the runs that have not ended stand still."""
        started = time.process_time()
        solutions = self.search.solutions()
        f, usable = self._scored()
        arrays = {name: array.copy() for name, array in self.recorder.arrays.items()} | solutions._asdict()
        if self._keeps_best:
            arrays |= {f"best.{name}": array for name, array in self.search.best()._asdict().items()}
        arrays["failures"] = self.failures.copy()
        arrays["elitist"] = np.full(len(f), self._elitist)
        ended = {
            "target": self._on_target,
            "budget": self.search.spent.sum(axis=1) == self.work.budget * len(self.work.problem.tasks),
            "exhausted": np.full(len(f), self.search.exhausted),
        }
        arrays["stopped"] = np.select(
            [*ended.values()], [*map(stops.REASONS.index, ended)], stops.REASONS.index(reason)
        )
        arrays |= {f"scores.{name}": np.full(solutions.size.shape, np.nan) for name in self.work.metrics}
        arrays |= self.witness
        arrays["scores.evaluations"] = np.array(self.search.spent)
        for batch in self.work.score_batches:
            plan, tasks = batch.plan, batch.tasks
            recorded = plan.followed if self.search.done else ()
            for name in recorded:
                arrays[f"scores.{name}"][:, tasks] = arrays[f"history.{name}"][:, -1, tasks]
            for name, values in batch.score(f, usable, [name for name in plan.final if name not in recorded]).items():
                arrays[f"scores.{name}"][:, tasks] = values
        self._scoring_seconds += time.process_time() - started
        return BlockOutput(arrays, self._seconds())

    def _seconds(self) -> dict[str, float]:
        return {"search": time.process_time() - self._started - self._scoring_seconds, "scoring": self._scoring_seconds}

    def state_dict(self, *, learned: bool = True) -> dict[str, Any]:
        """Everything needed to carry on. With `learned=False`, only what `output` needs: no component is saved."""
        arrays: dict[str, dict[Any, np.ndarray]] = {"history": self.recorder.arrays, "waiting": self.recorder.waiting}
        arrays["witness"] = self.witness
        tensors = {key: {name: torch.from_numpy(array) for name, array in part.items()} for key, part in arrays.items()}
        plain: dict[str, Any] = {"seconds": self._seconds(), "on_target": np.flatnonzero(self._on_target).tolist()}
        plain["failures"] = torch.tensor(self.failures)
        return {"search": self.search.state_dict(learned=learned), **plain, **tensors}

    def snapshot(self) -> dict[str, Any]:
        """A `state_dict` to which the block can be set back after one more `tell`, whole or broken off.

        If the components cannot be saved they are left out, and the entry `unsaved` says why.
        """
        state: dict[str, Any]
        try:
            state = self.state_dict() | {"unsaved": None}
        except ValueError as error:
            state = self.state_dict(learned=False) | {"unsaved": str(error)}
        # The rest of the history needs no copy: a tell writes only beyond the points that were reached.
        state["history"]["reached"] = state["history"]["reached"].clone()
        return state

    def load_state_dict(self, state: dict[str, Any], *, learned: bool = True) -> None:
        """Carry on from `state_dict`. With `learned=False` the block can only give its `output`."""
        state = upgrade(state, "Block")
        self.search.load_state_dict(state["search"] if learned else state["search"] | {"components": None})
        self.recorder.arrays = {name: state["history"][name].numpy() for name in self.recorder.arrays}
        self.recorder.waiting = {point: tensor.numpy() for point, tensor in state["waiting"].items()}
        self.witness = {name: tensor.numpy() for name, tensor in state["witness"].items()}
        self.spent = int(self.search.spent.sum())
        self.failures[:] = np.asarray(state["failures"])
        self._on_target = np.isin(np.arange(len(self._on_target)), state["on_target"])
        self.search.halt(self._on_target)
        self._scoring_seconds = state["seconds"]["scoring"]
        self._started = time.process_time() - sum(state["seconds"].values())


def _middling_members(solutions: Solutions) -> dict[str, np.ndarray]:
    """For each task of the first run, the median of the members with finite values, which is seldom a penalty."""
    values = np.concatenate([solutions.f[0], solutions.violation[0, ..., None]], axis=2)
    finite, tasks = np.isfinite(values).all(axis=2), np.arange(len(values))
    place = np.lexsort((values[..., 0], ~finite))[tasks, np.maximum(finite.sum(axis=1) - 1, 0) // 2]
    return {"witness.x": solutions.x[:1, tasks, place], "witness.values": values[None, tasks, place]}
