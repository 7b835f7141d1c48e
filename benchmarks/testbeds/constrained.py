"""The constrained problems G01 to G13 as pymoo has them, against restarts of SciPy's SLSQP."""

import time
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy import optimize

from benchmarks.testbeds.cache import Cache
from benchmarks.testbeds.contender import Contender
from benchmarks.testbeds.figures import Figure, show
from composer import Task

PACKAGES = ("pymoo", "scipy")
RUNS = 10
PEER = "slsqp_restarts_scipy"
EQUALITY_TOLERANCE = 1e-4
# SLSQP stops at this relative gap.
SOLVED = 1e-4
# SLSQP ends on its active constraints, and rounding puts it on either side. So it aims this far inside them.
MARGIN = 1e-8
FORMATS = {"relative_gap": ".1e", "runs_feasible": ".1%", "runs_within_1%": ".1%", "medians_within_1%": ".0f"}
FORMATS |= {"most_evaluations": ",.0f", "cpu_seconds": ".1f"}


def add_options(parser: ArgumentParser) -> None:
    functions = range(1, 14)
    parser.add_argument("--functions", type=int, nargs="+", choices=functions, default=functions, metavar="1..13")
    parser.add_argument(
        "--relation",
        choices=["family", "alone"],
        default="family",
        help="on our side, the problems are the tasks of one call, or each has a call of its own",
    )


def relative_gap(best: Any, problem: Any) -> Any:
    """(best - optimum) / |optimum|. The tolerance on equalities allows values below the optimum, which count as 0."""
    optimum = float(problem.pareto_front().min())
    return np.maximum((best - optimum) / abs(optimum), 0)


class _Finished(Exception):
    """The budget is spent, or the problem is solved."""


class _Meter:
    """Counts evaluations. A point costs one, which gives its objective and all its constraints."""

    def __init__(self, problem: Any, budget: int) -> None:
        self.problem, self.left, self.best = problem, budget, np.inf
        self.known: dict[bytes, Any] = {}

    def __call__(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        key, problem = x.tobytes(), self.problem
        if key not in self.known:
            x = np.nan_to_num(x).clip(problem.xl, problem.xu)
            f, g, h = self.known[key] = problem.evaluate(x, return_values_of=["F", "G", "H"])
            self.left -= 1
            if f[0] < self.best and (g <= 0).all() and (np.abs(h) <= EQUALITY_TOLERANCE).all():
                self.best = float(f[0])
            if self.left == 0 or relative_gap(self.best, problem) <= SOLVED:
                raise _Finished
        return self.known[key]


def slsqp(problem: Any, budget: int, random: np.random.Generator) -> float:
    """The best feasible value from uniform starts, or infinity. The points of finite differences are paid for."""
    meter = _Meter(problem, budget)
    constraints = [{"type": "ineq", "fun": lambda x: -meter(x)[1] - MARGIN}] * (problem.n_ieq_constr > 0)
    constraints += [{"type": "eq", "fun": lambda x: meter(x)[2]}] * (problem.n_eq_constr > 0)
    with suppress(_Finished), warnings.catch_warnings(action="ignore"):
        while True:
            optimize.minimize(
                lambda x: meter(x)[0][0],
                random.uniform(problem.xl, problem.xu),
                method="SLSQP",
                bounds=optimize.Bounds(problem.xl, problem.xu),
                constraints=constraints,
                options={"maxiter": 200, "ftol": 1e-10},
            )
    return meter.best


def compare(contenders: Sequence[Contender], options: Namespace, store: Cache | None) -> Iterator[Figure]:
    from pymoo.problems import get_problem

    problems = {f"g{number}": get_problem(f"g{number}") for number in options.functions}
    for budget in options.budgets:
        figures = list(_measure(contenders, problems, budget, options, store))
        show(f"G problems, {options.relation}, {budget:,} evaluations, {options.runs} runs", figures, FORMATS)
        yield from figures


def _measure(
    contenders: Sequence[Contender], problems: dict[str, Any], budget: int, options: Namespace, store: Cache | None
) -> Iterator[Figure]:
    def figure(algorithm: str, function: str, metric: str, value: float) -> Figure:
        dim = problems[function].n_var if function in problems else ""
        relation = "alone" if algorithm == PEER else options.relation
        return Figure("pymoo_g", function, dim, relation, budget, algorithm, metric, options.runs, float(value))

    def summarise(algorithm: str, best: Sequence[Any]) -> Iterator[Figure]:
        gaps = np.array([relative_gap(*each) for each in zip(np.array(best), problems.values(), strict=True)])
        medians = np.median(gaps, axis=1)
        for name, median in zip(problems, medians, strict=True):
            yield figure(algorithm, name, "relative_gap", median)
        yield figure(algorithm, "all", "runs_feasible", np.isfinite(gaps).mean())
        yield figure(algorithm, "all", "runs_within_1%", (gaps <= 0.01).mean())
        yield figure(algorithm, "all", "medians_within_1%", (medians <= 0.01).sum())

    tasks = [Task.from_pymoo(problem) for problem in problems.values()]
    calls = [tasks] if options.relation == "family" else [[task] for task in tasks]
    for contender in contenders:
        started = time.process_time()
        results = [contender.minimize(call, budget=budget, runs=options.runs, seed=options.seed) for call in calls]
        yield from summarise(contender.label, [best for result in results for best in result.scores["best"].T])
        most = max(result.scores["evaluations"].max() for result in results)
        yield figure(contender.label, "all", "most_evaluations", most)
        yield figure(contender.label, "all", "cpu_seconds", time.process_time() - started)
    if store is not None:
        runs = range(options.runs)
        best = [[_peer_best(*each, budget, options.seed, run, store) for run in runs] for each in problems.items()]
        yield from summarise(PEER, best)


def _peer_best(name: str, problem: Any, budget: int, seed: int, run: int, store: Cache) -> float:
    key = (PEER, name, budget, seed, run)
    if (stored := store.get(*key)) is not None:
        return stored
    return store.put(slsqp(problem, budget, np.random.default_rng([seed, run])), *key)
