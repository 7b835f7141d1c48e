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
        tasks: A list of `Task`, a single one, or a `Problem`.
        algo: The name of a preset, by default "medley2". A call without it that sets a slot, or whose `out` holds a job
            of "medley", gets that former default.
        runs: The number of independent runs.
        seed: The seed of all random numbers. None means 0, with a warning.
        initial: Starting points for each task, as `[n, dim]` in its own units, or None. It may also be an earlier
            `Result` on the same tasks, whose solutions are not evaluated again.
        callback: A function that gets the `Result` so far after every step, and returns True to stop the search.
        out: The result folder. The same call with the same folder resumes where it stopped.
        config_dir: A folder with your own options and presets, such as `transfer/mine.yaml`.
        overrides: Keys with dots in their names, such as `{"source.rate": 0.5}`.
        **keys: Any other key of the command line. The most common ones follow.

    Keyword Args:
        budget (int): The number of evaluations per task, by default 10,000.
        pop_size (int): The number of members per task, by default 100, or fewer if the budget is small.
        transfer (str | Operator): An option's name, or a component, which is copied for each block of runs. The slots
            `population`, `source`, `variation`, `mutation` and `selection` are set likewise.
        transfer_enabled (bool): False keeps every component, but lets no task learn from another.
        target (float | list): A score, or one for each task. A run stops once all its tasks have reached it.
        max_seconds (float): The wall-clock time after which the search stops.
        executor (Executor | str): Evaluates the points of a step in parallel. It is a `concurrent.futures.Executor`, a
            Dask client, or one of "threads", "processes" and "dask".
        on_error (str): With "skip", a point whose function raises counts as failed, and the search goes on.
        workers (int): The number of processes over which the runs are spread, by default 1.
        tracking (bool | dict): True logs the job to MLflow.

    Returns:
        The solutions, scores and histories of all runs.

    Raises:
        ValueError: If an argument is not valid.
        KeyboardInterrupt: After Ctrl-C. Its attribute `result` is the result so far, or None if no run has a population
            yet. An exception from an objective function has that attribute too.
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
