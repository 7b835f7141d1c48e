"""The unit of work: one problem, and one block of runs that advance together."""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch

from composer import metrics
from composer.config import build_algorithm
from composer.engine import Search, Solutions
from composer.jobs.blocks import block_seed
from composer.jobs.plan import Job, Work
from composer.jobs.recorder import Recorder
from composer.upgrade import upgrade


@dataclass
class BlockOutput:
    """What a block gives: arrays with the runs on their first axis, and the CPU seconds that it took."""

    arrays: dict[str, np.ndarray]
    seconds: dict[str, float]


class Block:
    """A search and its history."""

    def __init__(self, job: Job, work: Work, index: int) -> None:
        settings = job.settings
        self.work = work
        self.search = Search(
            build_algorithm(settings.components),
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
        )
        self.recorder = Recorder(work, work.blocks[index])
        self.spent = 0
        self.failures = np.zeros((work.blocks[index], len(work.problem.tasks)), np.int64)
        """By run and task: the evaluations that gave NaN or infinity, or whose exception was skipped."""
        self.witness: dict[str, np.ndarray] = {}
        """A point of each task's first population with its values, by which a folder knows its objectives again."""
        self._scoring_seconds = 0.0
        self._started = self._paused = time.process_time()

    def pause(self) -> None:
        """Stop counting CPU time for this block, while others have their turns."""
        self._paused = time.process_time()

    def resume(self) -> None:
        self._started += time.process_time() - self._paused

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
        if not self.spent:
            self.witness = _middling_members(self.search.solutions())
        spent = self.search.spent.sum(axis=1)
        self.spent = int(spent.sum())
        if self.recorder.is_due(spent):
            started = time.process_time()
            self.recorder.record(self.search, spent)
            self._scoring_seconds += time.process_time() - started

    def _count_failures(self, f: torch.Tensor, violation: torch.Tensor | None) -> np.ndarray | int:
        if math.isfinite(f.sum() if violation is None else f.sum() + violation.sum()):
            return 0
        usable = f.isfinite().all(1) if violation is None else f.isfinite().all(1) & violation.isfinite()
        asked: Any = self.search._asked
        groups = asked.litter.brood.group[asked.paid].cpu().numpy()[~usable.cpu().numpy()]
        return np.bincount(groups, minlength=self.failures.size).reshape(self.failures.shape)

    def output(self) -> BlockOutput:
        """The solutions, scores and history so far."""
        started = time.process_time()
        solutions = self.search.solutions()
        f, usable = self.search.objectives()
        arrays = {name: array.copy() for name, array in self.recorder.arrays.items()}
        arrays |= {"x": solutions.x, "f": solutions.f, "violation": solutions.violation, "size": solutions.size}
        arrays |= {f"scores.{name}": np.full(solutions.size.shape, np.nan) for name in self.work.metrics}
        arrays |= self.witness
        arrays["scores.evaluations"] = np.array(self.search.spent)
        for index, (task, plan) in enumerate(zip(self.work.problem.tasks, self.work.scoring, strict=True)):
            names = [name for name in plan.final if not (name == "hv" and plan.hv_waits)]
            if self.search.done:
                for name in set(names) & set(plan.followed):
                    arrays[f"scores.{name}"][:, index] = arrays[f"history.{name}"][:, -1, index]
                names = [name for name in names if name not in plan.followed]
            if names:
                values = f[:, index, :, : task.n_obj]
                scores = metrics.score(task, values, usable[:, index], names, reference_point=plan.reference_point)
                for name in names:
                    arrays[f"scores.{name}"][:, index] = scores[name]
        self._scoring_seconds += time.process_time() - started
        return BlockOutput(arrays, self._seconds())

    def _seconds(self) -> dict[str, float]:
        return {"search": time.process_time() - self._started - self._scoring_seconds, "scoring": self._scoring_seconds}

    def state_dict(self, *, learned: bool = True) -> dict[str, Any]:
        """Everything needed to carry on. With `learned=False`, only what `output` needs: no component is saved."""
        arrays: dict[str, dict[Any, np.ndarray]] = {"history": self.recorder.arrays, "waiting": self.recorder.waiting}
        arrays["witness"] = self.witness
        tensors = {key: {name: torch.from_numpy(array) for name, array in part.items()} for key, part in arrays.items()}
        return {"search": self.search.state_dict(learned=learned), "seconds": self._seconds(), **tensors}

    def load_state_dict(self, state: dict[str, Any], *, learned: bool = True) -> None:
        """Carry on from `state_dict`. With `learned=False` the block can only give its `output`."""
        state = upgrade(state, "Block")
        self.search.load_state_dict(state["search"] if learned else state["search"] | {"components": None})
        self.recorder.arrays = {name: state["history"][name].numpy() for name in self.recorder.arrays}
        self.recorder.waiting = {point: tensor.numpy() for point, tensor in state["waiting"].items()}
        self.witness = {name: tensor.numpy() for name, tensor in state["witness"].items()}
        self.spent = int(self.search.spent.sum())
        self._scoring_seconds = state["seconds"]["scoring"]
        self._started = time.process_time() - sum(state["seconds"].values())


def _middling_members(solutions: Solutions) -> dict[str, np.ndarray]:
    """For each task of the first run, the median of the members with finite values, which is seldom a penalty."""
    values = np.concatenate([solutions.f[0], solutions.violation[0, ..., None]], axis=2)
    finite, tasks = np.isfinite(values).all(axis=2), np.arange(len(values))
    place = np.lexsort((values[..., 0], ~finite))[tasks, np.maximum(finite.sum(axis=1) - 1, 0) // 2]
    return {"witness.x": solutions.x[:1, tasks, place], "witness.values": values[None, tasks, place]}
