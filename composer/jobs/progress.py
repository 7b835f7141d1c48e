"""The progress bar: evaluations, time left, failed points and the best values so far."""

import math
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from tqdm import tqdm

from composer.jobs.errors import warn

if TYPE_CHECKING:
    from composer.engine import Search

Unit = tuple[int, int]
"""A work's index in the job, and a block's index in that work."""
Least = tuple[tuple[float, ...], ...]
"""For each of the first tasks, the least feasible value of each of its first objectives, or infinity."""

REPORT_SECONDS = 0.2
_TASKS_SHOWN = _OBJECTIVES_SHOWN = 3
_BAR = "{desc} {percentage:3.0f}%|{bar}| {n:,}/{total:,} evaluations{postfix}"


class Status(NamedTuple):
    """How far one block has got."""

    spent: int
    """Its evaluations, those of the step under way included."""
    inherited: int
    """Those of them that came from a checkpoint, and so say nothing of the speed."""
    failed: int
    best: Least
    first_failure: str | None
    """The traceback of a point that `on_error="skip"` passed over."""


def least_values(search: "Search") -> Least:
    """The best values in the present populations, over all runs of a block."""
    f, usable = search.objectives()
    least = np.where(usable[:, :_TASKS_SHOWN, :, None], f[:, :_TASKS_SHOWN], np.inf).min(axis=(0, 2))
    counts = search.space.task_objectives[:_TASKS_SHOWN]
    return tuple(tuple(row[: min(n, _OBJECTIVES_SHOWN)]) for row, n in zip(least.tolist(), counts, strict=True))


class Progress:
    """Sums up the blocks' reports in one bar, which shows on a terminal and in a notebook.

    Args:
        total, done: the evaluations of the whole job, and of its blocks that were finished earlier.
        deadline: when `max_seconds` will stop the job, on the clock `time.monotonic`.
        keep_failure: is given the traceback of the first point that was skipped, which is shown with or without a bar.
    """

    def __init__(
        self, label: str, total: int, done: int, deadline: float, *, shown: bool, keep_failure: Callable[[str], None]
    ) -> None:
        notebook = "ipykernel" in sys.modules
        self.bar = tqdm(
            total=total,
            initial=done,
            desc=label[:24],
            bar_format=_BAR,
            disable=True if not shown or done == total else False if notebook else None,  # None asks for a terminal
            delay=2 if notebook else 0,
            leave=False,
            dynamic_ncols=True,
            miniters=0,
        )
        self._keep_failure: Callable[[str], None] | None = keep_failure
        self._started, self._deadline = time.monotonic(), deadline
        self._statuses: dict[Unit, Status] = {}
        self._best: dict[int, Least] = {}

    def update(self, unit: Unit, status: Status) -> None:
        """Take in a block's report."""
        if status.first_failure and self._keep_failure:
            warn(f"a point is marked as failed, and further ones are only counted:\n{status.first_failure}")
            self._keep_failure(status.first_failure)
            self._keep_failure = None
        if self.bar.disable:
            return
        before = self._statuses[unit].spent if unit in self._statuses else 0
        self._statuses[unit] = status
        if status.best:
            pairs = zip(status.best, self._best.get(unit[0], status.best), strict=True)
            self._best[unit[0]] = tuple(tuple(map(min, *pair)) for pair in pairs)
        failed = sum(each.failed for each in self._statuses.values())
        words = [f"{self._time_left()} left", *[f"{failed:,} failed"] * bool(failed)]
        if best := self._best.get(unit[0]):
            words.append("best " + " ".join(map(_spell, best)))
        self.bar.set_postfix_str(", ".join(words), refresh=False)
        self.bar.update(status.spent - before)

    def _time_left(self) -> str:
        """At the mean speed so far, since the values of a slow step come in bursts."""
        now, statuses = time.monotonic(), self._statuses.values()
        paid = sum(each.spent - each.inherited for each in statuses)
        unpaid = self.bar.total - self.bar.initial - sum(each.spent for each in statuses)
        seconds = min((now - self._started) * unpaid / paid if paid else math.inf, self._deadline - now)
        return tqdm.format_interval(max(seconds, 0)) if math.isfinite(seconds) else "?"

    def close(self) -> None:
        self.bar.close()


def _spell(values: tuple[float, ...]) -> str:
    if math.isinf(values[0]):
        return "none"
    return f"{values[0]:.4g}" if len(values) == 1 else f"({', '.join(f'{value:.3g}' for value in values)})"
