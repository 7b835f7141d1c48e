"""What presets reach on the applications and on a family of 1,000 spheres, as `composer.minimize` runs them.

For example: python -m benchmarks.applications medley2 cma_es --problems PV VESSEL
"""

import argparse
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import torch
from hydra.errors import HydraException

import composer
from benchmarks.testbeds.contender import Contender
from benchmarks.timing import row, table


def spheres(tasks: int = 1000) -> composer.Problem:
    """Spheres of six variables in the unit box. Each coordinate of the optimum is a sine wave over two features."""
    random = np.random.default_rng(0)
    slopes, phases = random.uniform(-np.pi, np.pi, (2, 6)), random.uniform(0, 2 * np.pi, 6)

    def error(x: np.ndarray, features: np.ndarray) -> np.ndarray:
        return ((x - 0.5 - 0.35 * np.sin(features @ slopes + phases)) ** 2).sum(1)

    return composer.Problem.family(error, random.random((tasks, 2)), [0] * 6, [1] * 6, name="SPHERES")


def typical(scores: np.ndarray) -> float:
    """The median over runs of the mean over tasks."""
    return float(np.median(scores.mean(1)))


def percent(share: float) -> str:
    return f"{100 * share:.3g}%"


def relative_gap(result: composer.Result) -> str:
    best, gap = result.scores["best"], result.scores["gap"]
    return percent(typical(np.where(np.isfinite(best), gap / (best - gap), np.inf)))


def feasible(result: composer.Result) -> str:
    runs, tasks = result.scores["evaluations"].shape
    found = sum((result.best(task=task, run=run).violation == 0).any() for run, task in np.ndindex(runs, tasks))
    return f"{found} of {runs * tasks}"


class Application(NamedTuple):
    suite: str | None
    budget: int
    metrics: list[str]
    measure: str
    figure: Callable[[composer.Result], str]


APPLICATIONS = {
    "PV": Application("pv", 5_000, ["best", "gap"], "above the best known", relative_gap),
    "VESSEL": Application("vessel", 10_000, ["best", "gap"], "above the best known", relative_gap),
    "SOPM1": Application("sopm", 20_000, ["hv"], "feasible tasks and runs", feasible),
    "SPHERES": Application(None, 200, ["best"], "error", lambda result: f"{typical(result.scores['best']):.2g}"),
    "ARM500": Application("arm", 2_000, ["best", "gap"], "gap", lambda result: f"{typical(result.scores['gap']):.2g}"),
}


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.applications", description=__doc__)
    parser.add_argument("algos", nargs="+", metavar="ALGO", help='a preset, or "PRESET KEY=VALUE ..." in quotes')
    parser.add_argument("--problems", nargs="+", choices=APPLICATIONS, default=list(APPLICATIONS))
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--config-dir", help="a folder with your own presets and options")
    options = parser.parse_args(arguments)
    if options.runs < 1 or options.seed < 0:
        parser.error("--runs must be at least 1, and --seed at least 0")
    try:
        contenders = [Contender.parse(text, options.config_dir) for text in options.algos]
    except (ValueError, HydraException) as error:
        parser.error(str(error))

    torch.set_num_threads(1)
    header = ["problem", "evaluations per task", "measure", *(contender.label for contender in contenders)]
    table(f"The median over {options.runs} runs of the mean over tasks, and the CPU time", header)
    for name in options.problems:
        application, cells = APPLICATIONS[name], []
        problem = composer.load_suite(application.suite)[name] if application.suite else spheres()
        keys = {"metrics": application.metrics, "workers": 1} | ({"block_size": 1} if len(problem.tasks) > 100 else {})
        for contender in contenders:
            started = time.process_time()
            result = replace(contender, keys=keys | contender.keys).minimize(
                problem, budget=application.budget, runs=options.runs, seed=options.seed
            )
            cells.append(f"{application.figure(result)} ({time.process_time() - started:.0f} s)")
        row([name, f"{application.budget:,}", application.measure, *cells])


if __name__ == "__main__":
    main()
