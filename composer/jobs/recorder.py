"""The convergence and transfer history of one block."""

import math
from bisect import bisect_right
from typing import TYPE_CHECKING

import numpy as np

from composer.jobs.reference_point import ordinary_span
from composer.jobs.work import Work

if TYPE_CHECKING:
    from composer.engine import Search
    from composer.engine.tally import Totals


class Recorder:
    """Scores each run when its own spending first reaches a point of the history.

    The entries `pairs`, `made` and `accepted` of `arrays` are those of `PairCounts`. Every other has the runs on its
    first axis, so that blocks are joined by concatenation.
    """

    def __init__(self, work: Work, runs: int) -> None:
        self.work = work
        tasks, members, _, _ = work.shape
        # The first population costs less than its point if it is known, or if a task has fewer points.
        self.thresholds = [0, *(work.points[1:] * tasks).tolist(), math.inf]
        counts = (0, len(work.transfer_points))
        count_type = np.int32 if work.budget * tasks < 2**31 else np.int64
        self.arrays = {
            "reached": np.zeros(runs, np.int64),
            "pairs": np.zeros(0, np.int64),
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

    def is_due(self, spent: list[int]) -> bool:
        """Whether some run, of those with `spent` evaluations in all, has reached its next point."""
        return any(own >= self.thresholds[point] for own, point in zip(spent, self._reached(), strict=True))

    def _reached(self) -> list[int]:
        return self.arrays["reached"].tolist()

    def record(self, search: "Search", spent: list[int], f: np.ndarray, usable: np.ndarray) -> None:
        """Score the objectives `f` of the members that are `usable`, at every point that a run has now reached."""
        reached, now = self._reached(), [bisect_right(self.thresholds, own) for own in spent]
        tasks, members, _, n_obj = self.work.shape
        if not any(reached):
            self._note_first_values(search.objectives()[0])
        # A long step may pass several points, which then share its population.
        passing: dict[int, list[int]] = {}
        for run, (first, end) in enumerate(zip(reached, now, strict=True)):
            for point in range(first, end):
                passing.setdefault(point, []).append(run)
        for point, runs in sorted(passing.items()):
            if point not in self.waiting:
                self.waiting[point] = np.full((len(reached), tasks, members, n_obj), np.nan)
            rows = slice(None) if len(runs) == len(reached) else runs
            self.waiting[point][rows, :, : f.shape[2]] = np.where(usable[rows, ..., None], f[rows], np.nan)
            if point in self.transfer_places:
                self._note_transfers(search.transfer_totals(), runs, self.transfer_places[point])
        for point in range(min(reached), min(now)):
            self._score(point, self.waiting.pop(point))
        self.arrays["reached"][:] = now

    def _note_transfers(self, totals: "Totals", runs: list[int], place: int) -> None:
        """Enter the totals of some `runs` at one place of the history."""
        is_due = np.zeros(len(self.arrays["reached"]), bool)
        is_due[runs] = True
        known, rows = self.arrays["pairs"], is_due[totals.pairs // len(self.work.problem.tasks) ** 2]
        for name, counts in (("made", totals.made), ("accepted", totals.accepted)):
            if len(known) < len(totals.pairs):  # Pairs are only ever added.
                table = np.zeros((len(totals.pairs), len(self.transfer_places)), self.arrays[name].dtype)
                table[totals.pairs.searchsorted(known)] = self.arrays[name]
                self.arrays[name] = table
            np.copyto(self.arrays[name][:, place], counts, where=rows)
        self.arrays["pairs"] = totals.pairs

    def _score(self, point: int, objectives: np.ndarray) -> None:
        for batch in self.work.score_batches:
            scores = batch.score(objectives, ~np.isnan(objectives[..., 0]), batch.plan.followed)
            for name, values in scores.items():
                self.arrays[f"history.{name}"][:, point, batch.tasks] = values
            # Until all blocks have ended, and their points can be chosen.
            for index in batch.tasks if batch.plan.hv_waits and "hv" in batch.plan.followed else ():
                self.arrays[f"kept.{index}"][:, point] = objectives[:, index, :, : batch.like.n_obj]

    def _note_first_values(self, f: np.ndarray) -> None:
        """Each run's range of objectives before any search, feasible or not, from which `hv` gets its point."""
        for batch in self.work.score_batches:
            if batch.plan.hv_waits:
                spans = ordinary_span(f[:, batch.tasks, :, : batch.like.n_obj])
                for place, index in enumerate(batch.tasks):
                    self.arrays[f"span.{index}"][:] = spans[:, place]
