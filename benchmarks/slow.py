"""How much sooner a slow objective is done with an executor: python -m benchmarks.slow

The objective sleeps, as it would while a simulator runs, so this is wall time and needs no free cores.
"""

import time
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np

import composer
from benchmarks.timing import row, table

SECONDS, THREADS = 0.02, 8


def _one_point(x: np.ndarray) -> float:
    time.sleep(SECONDS)
    return float((x**2).sum())


def _batch(x: np.ndarray) -> list[float]:
    return [_one_point(point) for point in x]


def _timed(task: composer.Task, runs: int, budget: int, pool: Executor | None) -> tuple[float, composer.Result]:
    started = time.perf_counter()
    result = composer.minimize([task, task], runs=runs, budget=budget, pop_size=16, executor=pool)
    return time.perf_counter() - started, result


def slow() -> None:
    """Time the default algorithm on two tasks, without an executor and with threads, and compare the results."""
    header = ["function", "runs", "evaluations", "alone, s", f"{THREADS} threads, s", "ratio", "same numbers"]
    table(f"An objective that sleeps {SECONDS * 1000:.0f} ms a point", header)
    box = [-1] * 5, [1] * 5
    composer.minimize([composer.Task(lambda x: (x**2).sum(1), *box)] * 2, budget=400)  # loads the compiled loops
    cases = {"one point": composer.Task(_one_point, *box, batched=False), "batched": composer.Task(_batch, *box)}
    for name, task in cases.items():
        for runs, budget in ((1, 320), (4, 160)):
            with ThreadPoolExecutor(THREADS) as pool:
                (alone, first), (shared, second) = (_timed(task, runs, budget, each) for each in (None, pool))
            same = np.array_equal(first.x, second.x, equal_nan=True) and np.array_equal(
                first.f, second.f, equal_nan=True
            )
            sizes = [name, str(runs), f"{first.scores['evaluations'].sum():,}"]
            row([*sizes, f"{alone:.1f}", f"{shared:.1f}", f"**{alone / shared:.1f}**", "yes" if same else "NO"])


if __name__ == "__main__":
    slow()
