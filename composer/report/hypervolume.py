"""One reference point for hypervolumes that each job measured from a point of its own choosing."""

from dataclasses import replace

import numpy as np

from composer import metrics
from composer.report.entry import Entry
from composer.results import History

# A problem on more of whose tasks the points differ gets one note for all of them.
MOST_NOTES = 12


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
    common: dict[tuple[Entry, str], dict[int, np.ndarray]] = {}
    differing: dict[tuple[str, str], dict[int, np.ndarray]] = {}
    for (suite, problem, task, _), points in groups.items():
        if len({tuple(point) for point in points.values()}) > 1:
            point = differing.setdefault((suite, problem), {})[task] = np.max(list(points.values()), axis=0)
            for entry in points:
                common.setdefault((entry, problem), {})[task] = point
    for (entry, problem), by_task in common.items():
        _measure_again(entry, problem, by_task)
    for (suite, problem), by_task in differing.items():
        told = {f"task {task + 1}": str(point.tolist()) for task, point in by_task.items()}
        if len(told) > MOST_NOTES:
            told = {f"on {len(told):,} tasks": "the outermost of each task"}
        notes += [
            f"{suite}, {problem} {where}: the jobs chose different reference points, so hv is measured "
            f"again from {words}, and its curves are not drawn. Set suite.reference_point to keep them."
            for where, words in told.items()
        ]


def _measure_again(entry: Entry, problem: str, points: dict[int, np.ndarray]) -> None:
    """`points` has the new reference point of each task that gets one."""
    from composer.problems import Task  # slow to load, and seldom needed

    result = entry.results[problem]
    usable = (np.arange(result.f.shape[2]) < result.size[..., None]) & (result.violation <= 0)
    tasks, followed = list(result.tasks), dict(result.history.scores)
    stand_ins = {n_obj: Task(None, [0], [1], n_obj) for n_obj in set(map(len, points.values()))}
    for task, point in points.items():
        f = result.f[:, task, :, : len(point)]
        scores = metrics.score(stand_ins[len(point)], f, usable[:, task], ["hv"], reference_point=point)
        entry.scores["hv"][problem, task + 1] = scores["hv"]
        tasks[task] = replace(tasks[task], reference_point=point)
    if "hv" in followed:
        followed["hv"] = np.where(np.isin(np.arange(len(tasks)), list(points)), np.nan, followed["hv"])
    history = History(evaluations=result.history.evaluations, scores=followed)
    entry.results[problem] = replace(result, tasks=tuple(tasks), history=history)
