"""The `target` of a job: the score at which a run may stop."""

from collections.abc import Sequence

import numpy as np

from composer import metrics
from composer.jobs.scoring import Scoring
from composer.jobs.work import Work
from composer.problems import Problem


def plan_target(
    problem: Problem, scoring: Sequence[Scoring], target: float | Sequence[float | None] | None
) -> np.ndarray | None:
    """Return the target of each task, with NaN for a task that has none, or None if the job has no target."""
    if target is None:
        return None
    count = len(problem.tasks)
    if np.ndim(target) and np.size(target) != count:  # type: ignore[arg-type]
        raise ValueError(
            f"target has {np.size(target)} numbers, but {problem.name} has {count} tasks: "  # type: ignore[arg-type]
            "give one number, or one for each task"
        )
    targets = np.broadcast_to(np.array(target, dtype=np.float64), count)
    for label, plan, value in zip(problem._labels, scoring, targets, strict=True):
        if not np.isnan(value) and plan.final[0] == "hv" and plan.hv_waits:
            raise ValueError(
                f"target: {label} has several objectives and no known front, so its target is a hypervolume, which "
                "needs a fixed point to be measured from; set suite.reference_point, or leave this task's target null"
            )
    return targets


def reached(work: Work, f: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """Return whether each run's headline score is at least as good as the target, on every task that has one.

    Args:
        f: [runs, tasks, members, objectives], the values that are scored.
        usable: [runs, tasks, members], which of them are feasible and finite.
    """
    assert work.target is not None
    tasks = work.problem.tasks
    # The least value of one objective is the usual case, and is taken for thousands of tasks at once.
    met = (np.where(usable, f[..., 0], np.inf).min(axis=2) <= work.target) & usable.any(axis=2)
    for index, (task, plan, target) in enumerate(zip(tasks, work.scoring, work.target.tolist(), strict=True)):
        name = plan.final[0]
        if target == target and (name != "best" or hasattr(task, "original")):
            values = f[:, index, :, : task.n_obj]
            score = metrics.score(task, values, usable[:, index], [name], reference_point=plan.reference_point)[name]
            met[:, index] = (score >= target if name in metrics.LARGER_IS_BETTER else score <= target) & usable[
                :, index
            ].any(axis=1)
    return (met | np.isnan(work.target)).all(axis=1)
