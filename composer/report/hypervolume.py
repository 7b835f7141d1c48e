"""One reference point for hypervolumes that each job measured from a point of its own choosing."""

from dataclasses import replace

import numpy as np

from composer import metrics
from composer.report.entry import Entry
from composer.results import History


def share_reference_points(entries: list[Entry], notes: list[str]) -> None:
    """Where jobs chose different points for one task, measure their final populations again from the outermost."""
    groups: dict[tuple[str, str, int, str], dict[Entry, np.ndarray]] = {}
    for entry in entries:
        if entry.manifest is None or entry.manifest.reference_point is not None:
            continue
        for problem, result in entry.results.items():
            for task, info in enumerate(result.tasks):
                if info.front is None and info.reference_point is not None:
                    key = (entry.suite, problem, task, entry.manifest.problems[problem].fingerprint)
                    groups.setdefault(key, {})[entry] = info.reference_point
    for (suite, problem, task, _), points in groups.items():
        if len({tuple(point) for point in points.values()}) > 1:
            common = np.max(list(points.values()), axis=0)
            for entry in points:
                _measure_again(entry, problem, task, common)
            notes.append(
                f"{suite}, {problem} task {task + 1}: the jobs chose different reference points, so hv is measured "
                f"again from {common.tolist()}, and its curves are not drawn. Set suite.reference_point to keep them."
            )


def _measure_again(entry: Entry, problem: str, task: int, point: np.ndarray) -> None:
    from composer.problems import Task  # slow to load, and seldom needed

    result = entry.results[problem]
    living = np.arange(result.f.shape[2]) < result.size[:, task, None]
    f, usable = result.f[:, task, :, : len(point)], living & (result.violation[:, task] <= 0)
    volumes = metrics.score(Task(None, [0], [1], len(point)), f, usable, ["hv"], reference_point=point)["hv"]
    entry.scores["hv"][problem, task + 1] = volumes

    tasks, followed = list(result.tasks), dict(result.history.scores)
    tasks[task] = replace(tasks[task], reference_point=point)
    if "hv" in followed:
        followed["hv"] = np.where(np.arange(len(tasks)) == task, np.nan, followed["hv"])
    history = History(evaluations=result.history.evaluations, scores=followed)
    entry.results[problem] = replace(result, tasks=tuple(tasks), history=history)
