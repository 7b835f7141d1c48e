"""The convergence and transfer history of one block."""

from typing import TYPE_CHECKING

import numpy as np

from composer.jobs.plan import Work
from composer.jobs.reference_point import ordinary_span
from composer.jobs.scoring import score_or_nan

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
        self.thresholds[0] = 0  # The first population costs less if it is known, or if a task has fewer points.
        counts = (runs, len(work.transfer_points), tasks, tasks)
        count_type = np.int32 if work.budget * tasks < 2**31 else np.int64
        self.arrays = {
            "reached": np.zeros(runs, np.int64),
            "made": np.zeros(counts, count_type),
            "accepted": np.zeros(counts, count_type),
        }
        # Runs reach a point at different steps. Their objectives wait here for the last, and are scored in one batch.
        self.waiting: dict[int, np.ndarray] = {}
        self.transfer_places = {int(point): place for place, point in enumerate(work.transfer_points)}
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

    def record(self, search: "Search", spent: np.ndarray, f: np.ndarray, usable: np.ndarray) -> None:
        """Score the objectives `f` of the members that are `usable`, at every point that a run has now reached."""
        reached, now = self.arrays["reached"], np.searchsorted(self.thresholds, spent, side="right")
        tasks, members, _, n_obj = self.work.shape
        if not reached.any():
            self._note_first_values(search.objectives()[0])
        due = now > reached
        # A long step may pass several points, which then share its population.
        for point in range(reached[due].min(), now[due].max()):
            runs = np.flatnonzero((reached <= point) & (point < now))
            if point not in self.waiting:
                self.waiting[point] = np.full((len(reached), tasks, members, n_obj), np.nan)
            self.waiting[point][runs, :, : f.shape[2]] = np.where(usable[runs, ..., None], f[runs], np.nan)
            if point in self.transfer_places:
                for name, counts in zip(("made", "accepted"), search.transfers(), strict=True):
                    self.arrays[name][runs, self.transfer_places[point]] = counts[runs]
        for point in range(reached.min(), now.min()):
            self._score(point, self.waiting.pop(point))
        reached[:] = now

    def _score(self, point: int, objectives: np.ndarray) -> None:
        for index, (task, plan) in enumerate(zip(self.work.problem.tasks, self.work.scoring, strict=True)):
            f = np.ascontiguousarray(objectives[:, index, :, : task.n_obj])
            if names := [name for name in plan.followed if not (name == "hv" and plan.hv_waits)]:
                scores = score_or_nan(task, f, ~np.isnan(f[..., 0]), names, plan.reference_point)
                for name in names:
                    self.arrays[f"history.{name}"][:, point, index] = scores[name]
            if plan.hv_waits and "hv" in plan.followed:  # until all blocks have ended, and its point can be chosen
                self.arrays[f"kept.{index}"][:, point] = f

    def _note_first_values(self, f: np.ndarray) -> None:
        """Each run's range of objectives before any search, feasible or not, from which `hv` gets its point."""
        for index, (task, plan) in enumerate(zip(self.work.problem.tasks, self.work.scoring, strict=True)):
            if plan.hv_waits:
                self.arrays[f"span.{index}"][:] = [ordinary_span(run) for run in f[:, index, :, : task.n_obj]]
