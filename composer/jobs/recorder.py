"""The convergence and transfer history of one block."""

from typing import TYPE_CHECKING

import numpy as np

from composer import metrics
from composer.jobs.plan import Work

if TYPE_CHECKING:
    from composer.engine import Search


class Recorder:
    """Scores each run when its own spending first reaches a point of the history.

    Every entry of `arrays` has the runs on its first axis, so that blocks are joined by concatenation.
    """

    def __init__(self, work: Work, runs: int) -> None:
        self.work = work
        tasks, members, _, _ = work.shape
        self.thresholds = np.append(work.points * tasks, np.iinfo(np.int64).max)
        counts = (runs, len(work.transfer_points), tasks, tasks)
        count_type = np.int32 if work.budget * tasks < 2**31 else np.int64
        self.arrays = {
            "reached": np.zeros(runs, np.int64),
            "made": np.zeros(counts, count_type),
            "accepted": np.zeros(counts, count_type),
        }
        for name in work.metrics:
            if any(name in plan.followed for plan in work.scoring):
                self.arrays[f"history.{name}"] = np.full((runs, len(work.points), tasks), np.nan)
        for index, (task, plan) in enumerate(zip(work.problem.tasks, work.scoring, strict=True)):
            if plan.hv_waits:
                self.arrays[f"span.{index}"] = np.full((runs, 2, task.n_obj), np.nan)
                if "hv" in plan.followed:
                    self.arrays[f"kept.{index}"] = np.full((runs, len(work.points), members, task.n_obj), np.nan)

    def is_due(self, spent: np.ndarray) -> bool:
        """Whether some run, of those with `spent` evaluations in all, has reached its next point."""
        return bool((spent >= self.thresholds[self.arrays["reached"]]).any())

    def record(self, search: "Search", spent: np.ndarray) -> None:
        reached, now = self.arrays["reached"], np.searchsorted(self.thresholds, spent, side="right")
        runs = np.flatnonzero(now > reached)
        # A long step may pass several points, which then share its scores.
        points = np.arange(len(self.work.points))
        row, point = np.nonzero((reached[runs, None] <= points) & (points < now[runs, None]))
        run = runs[row]

        f, usable = search.objectives()
        for index, (task, plan) in enumerate(zip(self.work.problem.tasks, self.work.scoring, strict=True)):
            values, mask = f[runs, index, :, : task.n_obj], usable[runs, index]
            names = [name for name in plan.followed if not (name == "hv" and plan.hv_waits)]
            if names:
                for name, scores in metrics.score(
                    task, values, mask, names, reference_point=plan.reference_point
                ).items():
                    self.arrays[f"history.{name}"][run, point, index] = scores[row]
            if plan.hv_waits:
                self._keep(index, values[row], mask[row], run, point)

        counted = np.isin(point, self.work.transfer_points)
        if counted.any():
            place = np.searchsorted(self.work.transfer_points, point[counted])
            for name, counts in zip(("made", "accepted"), search.transfers(), strict=True):
                self.arrays[name][run[counted], place] = counts[run[counted]]
        reached[runs] = now[runs]

    def _keep(self, task: int, f: np.ndarray, usable: np.ndarray, run: np.ndarray, point: np.ndarray) -> None:
        """Keep what `hv` needs until all blocks have ended and its reference point can be chosen."""
        f = np.where(usable[..., None], f, np.nan)
        span = self.arrays[f"span.{task}"]
        first = np.isnan(span[run, 0, 0])
        span[run[first]] = np.stack([np.fmin.reduce(f[first], axis=1), np.fmax.reduce(f[first], axis=1)], axis=1)
        if (kept := self.arrays.get(f"kept.{task}")) is not None:
            if (extra := f.shape[1] - kept.shape[2]) > 0:
                kept = np.pad(kept, [(0, 0), (0, 0), (0, extra), (0, 0)], constant_values=np.nan)
                self.arrays[f"kept.{task}"] = kept
            kept[run, point, : f.shape[1]] = f
