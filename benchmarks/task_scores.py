"""One score for each task and run of a job, as the ranking and the safety check compare them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from composer.report.comparison import costs_of
from composer.report.entry import Entry, Key, Settings
from composer.report.inputs import collect
from composer.report.statistics import Sample

# Errors below this tie.
SOLVED = 1e-8
ERRORS = ("gap", "igd_rss")


class Score(NamedTuple):
    """A task's runs as costs: smaller is better, and a run that found nothing feasible is infinite."""

    metric: str
    costs: Sample


def read_jobs(folder: Path) -> list[Entry]:
    """The finished jobs in a sweep's folder. Says which it leaves out, and refuses two that have one name."""
    notes: list[str] = []
    entries = collect([folder], notes)
    for note in notes:
        print(note)
    seen: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        if (first := seen.setdefault((entry.suite, entry.label), entry)) is not entry:
            raise SystemExit(
                f"{first.origin} and {entry.origin} are both {entry.label} on {entry.suite}: move one away"
            )
    return entries


def task_scores(entry: Entry) -> dict[Key, Score]:
    """Each task's error where it has one, and otherwise its headline score."""
    scores: dict[Key, Score] = {}
    for metric in sorted(entry.metrics, key=lambda metric: metric not in ERRORS):
        for key, costs in costs_of(entry, metric, Settings()).items():
            if key not in scores or (np.isinf(scores[key].costs).all() and np.isfinite(costs).any()):
                scores[key] = Score(metric, costs.clip(min=SOLVED) if metric in ERRORS else costs)
    return scores


def protocol(entry: Entry) -> tuple[object, ...]:
    """What must be equal in jobs that are compared."""
    job = entry.manifest
    return (job and (job.runs, job.budget, job.pop_size, job.status)), sorted(entry.problems)
