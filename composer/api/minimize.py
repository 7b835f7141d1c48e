"""Solve a user's tasks in one call."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from composer.api.keys import DEFAULT_ALGO, JobKeys, Location, Tasks, plan_from_keywords
from composer.jobs.run import run_job
from composer.results import Result


def minimize(
    tasks: Tasks,
    *,
    algo: str = DEFAULT_ALGO,
    runs: int = 1,
    seed: int = 0,
    initial: Sequence[Any] | None = None,
    out: Location | None = None,
    config_dir: Location | None = None,
    overrides: Mapping[str, Any] | None = None,
    **keys: Unpack[JobKeys],
) -> Result:
    """Minimise several tasks together. No file is written and nothing is tracked unless you ask.

    Args:
        tasks: a list of `Task`, a single one, or a `Problem`.
        algo, runs, seed: as on the command line.
        initial: a warm start: for each task, points [n, dim] in its own units, or None.
        out: a result folder. The same call on the same folder carries on where it stopped.
        config_dir: a folder with your own options, such as `transfer/mine.yaml`.
        overrides: dotted keys, such as `{"source.rate": 0.5}`.
        keys: the command line's other keys. `budget` is evaluations per task, 10,000 by default. `pop_size` is 100,
            or less if the budget is small. A slot takes an option's name or a component. `workers` is 1.
            `tracking=True` logs to MLflow. `executor`, any `concurrent.futures.Executor` or one of "threads",
            "processes" and "dask", evaluates the points of a step side by side, over all tasks and runs.
            `on_error="skip"` marks a point whose function raises as failed, and goes on.
    """
    keywords = {"algo": algo, "runs": runs, "seed": seed, **keys, **(overrides or {})}
    job = plan_from_keywords(tasks, keywords, config_dir, initial)
    folder = out or job.settings.out
    _, (result,) = run_job(job, Path(folder).expanduser() if folder else None)
    return result
