"""Which metrics each task gets, and the one figure that sums up a job."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from composer import metrics
from composer.config import Settings
from composer.jobs.errors import one_line, warn
from composer.problems import Problem, Task
from composer.results import Result

# With more objectives than these, only the headline is followed in the history; and `hv` is not followed at all.
ALL_FOLLOWED_OBJECTIVES = 3
HV_FOLLOWED_OBJECTIVES = 4
# Below this size the summary treats scores as linear, not logarithmic.
NEGLIGIBLE = 1e-8

_FAILED_METRICS: WeakKeyDictionary[Task, set[str]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Scoring:
    """How one task is scored."""

    final: tuple[str, ...]
    """The first is the task's headline."""
    followed: tuple[str, ...]
    """Those that are cheap enough to take at every point of the history."""
    reference_point: np.ndarray | None
    """For `hv`. None if it can be chosen only once every run's first population is known."""

    @property
    def hv_waits(self) -> bool:
        return "hv" in self.final and self.reference_point is None


@dataclass(frozen=True, eq=False)
class ScoreBatch:
    """Tasks whose scores depend on their objective values in the same way, and so are taken in one call."""

    like: Task
    plan: Scoring
    tasks: list[int]

    def score(self, f: np.ndarray, usable: np.ndarray, names: Sequence[str]) -> dict[str, np.ndarray]:
        """Return each metric as [runs, these tasks]. An `hv` that waits for its reference point is left out.

        Args:
            f: [runs, all tasks, members, objectives].
            usable: [runs, all tasks, members], which of them count.
        """
        names = [name for name in names if not (name == "hv" and self.plan.hv_waits)]
        if not names:
            return {}
        sets = np.ascontiguousarray(f[:, self.tasks, :, : self.like.n_obj]).reshape(-1, f.shape[2], self.like.n_obj)
        counted = usable[:, self.tasks].reshape(sets.shape[:2])
        scores = score_or_nan(self.like, sets, counted, names, self.plan.reference_point)
        return {name: values.reshape(len(f), -1) for name, values in scores.items()}


def score_batches(problem: Problem, plans: Sequence[Scoring]) -> list[ScoreBatch]:
    """A task that has a true front, or whose objectives were rescaled, is in a batch of its own."""
    batches: dict[Any, ScoreBatch] = {}
    for index, (task, plan) in enumerate(zip(problem.tasks, plans, strict=True)):
        is_alone = task.front is not None or task._unscaled(np.zeros(task.n_obj))[0] is not task
        point = None if plan.reference_point is None else plan.reference_point.tobytes()
        least = task._least_value() if "gap" in plan.final else None
        kind = index if is_alone else (task.n_obj, plan.final, point, least)
        batches.setdefault(kind, ScoreBatch(task, plan, [])).tasks.append(index)
    return list(batches.values())


def plan_scoring(problem: Problem, settings: Settings) -> list[Scoring]:
    """Return each task's scoring. A metric that applies to no task is refused, unless it is optional."""
    asked, point = settings.metrics, settings.suite.reference_point
    plans = [_plan(task, number, asked, point) for number, task in enumerate(problem.tasks, 1)]
    for name in asked:
        if name not in settings.optional_metrics and not any(name in plan.final for plan in plans):
            try:
                metrics.check(problem.tasks[0], [name])
            except ValueError as error:
                raise ValueError(f"problem {problem.name}: {error}") from None
    return plans


def _plan(task: Task, number: int, asked: Sequence[str], point: float | list[float] | None) -> Scoring:
    original, _ = task._unscaled(np.zeros(task.n_obj))
    front = original.front
    names = [name for name in asked if metrics.applies(original, name)]
    if task.n_obj == 1:
        names = names or ["best"]
    elif front is None:
        names = names or ["hv"]
    else:
        names = list(dict.fromkeys([*names, "igd", "igd_rss"]))

    followed = names if task.n_obj <= ALL_FOLLOWED_OBJECTIVES else names[:1]
    if task.n_obj > HV_FOLLOWED_OBJECTIVES:
        followed = [name for name in followed if name != "hv"]
    reference = None
    if "hv" in names and point is not None:
        if np.shape(point) not in ((), (task.n_obj,)):
            raise ValueError(
                f"suite.reference_point={point} does not fit task {number}, which has {task.n_obj} objectives"
            )
        reference = np.full(task.n_obj, point, dtype=np.float64)
    elif "hv" in names:
        reference = metrics.own_reference_point(original)
    return Scoring(tuple(names), tuple(followed), reference)


def score_or_nan(
    task: Task, f: np.ndarray, usable: np.ndarray, names: Sequence[str], reference_point: Any
) -> dict[str, np.ndarray]:
    """As `metrics.score`, but a metric that fails gives NaN and one warning, so that it never costs a search."""
    try:
        with np.errstate(all="ignore"):
            return metrics.score(task, f, usable, names, reference_point=reference_point)
    except Exception as error:
        if len(names) > 1:
            return {name: score_or_nan(task, f, usable, [name], reference_point)[name] for name in names}
        if names[0] not in _FAILED_METRICS.setdefault(task, set()):
            _FAILED_METRICS[task].add(names[0])
            warn(f"{names[0]} could not be taken on {task._label()}, and is NaN ({one_line(error)}); the job goes on")
        return {names[0]: np.full(len(f), np.nan)}


def summary(results: Iterable[Result]) -> float:
    """The geometric mean over tasks of the mean headline score, extended to zero and below. Lower is better.

    Scores are averaged on the scale asinh(score / 1e-8), which is the logarithm for all but tiny scores, keeps their
    sign, and is finite at zero. A hypervolume counts as its negative. So improving any task lowers the summary.
    """
    means = []
    for result in results:
        for task in range(len(result.tasks)):
            name = headline(result, task)
            with np.errstate(over="ignore", invalid="ignore"):
                mean = np.nan if name == "evaluations" else result.scores[name][:, task].mean()
            means.append(-mean if name in metrics.LARGER_IS_BETTER else mean)
    with np.errstate(over="ignore", invalid="ignore"):
        figure = float(NEGLIGIBLE * np.sinh(np.arcsinh(np.array(means) / NEGLIGIBLE).mean()))
    return np.inf if np.isnan(figure) else figure


def headline(result: Result, task: int) -> str:
    """The first metric that applies to a task, or `evaluations` if none could be taken."""
    return next(name for name, values in result.scores.items() if not np.isnan(values[:, task]).all())
