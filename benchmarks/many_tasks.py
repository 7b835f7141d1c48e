"""The default on families of thousands of tasks: the cost per evaluation, the memory, and what follows the search."""

import io
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

import composer
from benchmarks.scaling import peak_gigabytes
from benchmarks.timing import row, table
from composer.api.keys import plan_from_keywords
from composer.report.__main__ import main as report
from composer.results import Folder

FEW, MANY, MOST = 500, 5_000, 20_000
VARIABLES = 20
KEYS: dict[str, Any] = {"algo": "medley2", "runs": 1, "pop_size": 10, "budget": 300}


def family(tasks: int, objectives: int) -> composer.Problem:
    """Each objective is a sphere around one of the task's two features, so cheap that the search is what is timed."""

    def spheres(x: np.ndarray, features: np.ndarray) -> np.ndarray:
        return np.stack([((x - features[:, [column]]) ** 2).sum(1) for column in range(objectives)], 1)

    features = np.random.default_rng(0).random((tasks, 2))
    return composer.Problem.family(spheres, features, [-1] * VARIABLES, [2] * VARIABLES, objectives)


def many_tasks(rounds: int) -> None:
    table("Many tasks", ["objectives", f"µs at {FEW:,} tasks", f"µs at {MANY:,}", "growth"])
    for objectives in (1, 2):
        costs = _in_new_process(_costs, objectives, rounds)
        growth = median(many / few for few, many in costs)
        row([objectives, *(f"{median(column):.2f}" for column in zip(*costs, strict=True)), f"**{growth:.2f}**"])


def most_tasks() -> None:
    parts = ["search", "scoring", "saving", "tracking", "plots", "report"]
    table(f"{MOST:,} tasks", ["objectives", "peak GB", "estimated GB", f"CPU s: {parts[0]}", *parts[1:], "folder, MB"])
    for objectives in (1, 2):
        peak, estimate, seconds, size = _in_new_process(_whole_job, objectives)
        times = [f"{seconds[part]:.1f}" for part in parts]
        row([objectives, f"**{peak:.2f}**", f"{estimate:.2f}", *times, f"{size / 2**20:.0f}"])


def _costs(objectives: int, rounds: int) -> list[tuple[float, float]]:
    """For each round, the CPU microseconds per evaluation of a whole call of `minimize` on few tasks and on many."""

    def cost(tasks: int, seed: int) -> float:
        problem, started = family(tasks, objectives), time.process_time()
        result = composer.minimize(problem, **KEYS, seed=seed)
        return 1e6 * (time.process_time() - started) / result.evaluations.sum()

    cost(FEW // 5, 0)
    return [(cost(FEW, seed), cost(MANY, seed)) for seed in range(rounds)]


def _whole_job(objectives: int) -> tuple[float, float, dict[str, float], int]:
    """The peak and estimated GB of a job with checkpoints, MLflow and a report, its CPU seconds, and its size."""
    problem = family(MOST, objectives)
    estimate = plan_from_keywords(problem, KEYS, None, None).peak_bytes / 2**30
    with TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
        out, keys = Path(folder, "out"), {"tracking.uri": f"sqlite:///{folder}/mlflow.db", "checkpoint_seconds": 15}
        composer.minimize(problem, **KEYS, out=out, overrides=keys)
        started = time.process_time()
        if report([str(out), "--out", str(Path(folder, "report"))]):
            raise SystemExit("error: the report failed")
        seconds = Folder(out).manifest().seconds | {"report": time.process_time() - started}
        size = sum(path.stat().st_size for path in out.rglob("*"))
    return peak_gigabytes(), estimate, seconds, size


def _in_new_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(function, *arguments).result()
