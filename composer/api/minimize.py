"""Solve a user's tasks in one call."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Unpack

from composer.api.default import DEFAULT_ALGO, with_algo
from composer.api.keys import JobKeys, Location, Tasks, plan_from_keywords
from composer.jobs.run import run_job
from composer.results import Result


def minimize(
    tasks: Tasks,
    *,
    algo: str = DEFAULT_ALGO,
    runs: int = 1,
    seed: int = 0,
    initial: Result | Sequence[Any] | None = None,
    callback: Callable[[Result], object] | None = None,
    out: Location | None = None,
    config_dir: Location | None = None,
    overrides: Mapping[str, Any] | None = None,
    **keys: Unpack[JobKeys],
) -> Result:
    """Minimise several tasks together. No file is written and nothing is tracked unless you ask.

    Args:
        tasks: a list of `Task`, a single one, or a `Problem`.
        algo: a preset's name. A call without it that sets a slot, or whose `out` holds a job of "medley", gets that
            former default.
        runs, seed: as on the command line.
        initial: a warm start: for each task, points [n, dim] in its own units, or None. Or an earlier `Result` on
            the same tasks, whose solutions are not paid for again.
        callback: is called after every step with the `Result` so far, and returns True to stop.
        out: a result folder. The same call on the same folder carries on where it stopped.
        config_dir: a folder with your own options, such as `transfer/mine.yaml`.
        overrides: dotted keys, such as `{"source.rate": 0.5}`.
        keys: the command line's other keys. `budget` is evaluations per task, 10,000 by default. `pop_size` is 100,
            or less if the budget is small. A slot takes an option's name or a component. `workers` is 1.
            `tracking=True` logs to MLflow. `executor`, any `concurrent.futures.Executor` or one of "threads",
            "processes" and "dask", evaluates the points of a step side by side, over all tasks and runs.
            `on_error="skip"` marks a point whose function raises as failed, and goes on. `target`, one number or one
            for each task, stops a run once every task has reached it. `max_seconds` stops the job after that long.

    Raises:
        KeyboardInterrupt: after Ctrl-C, with the result so far as its attribute `result`, or None if no run has a
            population yet. An exception from an objective has that result too.
    """
    if callback is not None and not callable(callback):
        raise ValueError(f"callback must be a function of the result so far, not {callback!r}")
    keywords = {"algo": algo, "runs": runs, "seed": seed, **keys, **(overrides or {})}
    job = plan_from_keywords(tasks, with_algo(keywords, out), config_dir, initial)
    folder = out or job.settings.out
    try:
        _, (result,) = run_job(job, Path(folder).expanduser() if folder else None, callback=callback)
    except KeyboardInterrupt as interrupt:
        if vars(interrupt).setdefault("result", None) is not None:
            interrupt.add_note("The result so far is this exception's `result`; at a prompt, `sys.last_value.result`.")
        raise
    return result
