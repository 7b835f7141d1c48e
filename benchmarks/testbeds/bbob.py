"""COCO's 24 noiseless BBOB functions (Hansen et al., 2009) through `ioh`, against pycma's IPOP-CMA-ES."""

import itertools
import time
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from benchmarks.testbeds.cache import Cache
from benchmarks.testbeds.contender import Contender
from benchmarks.testbeds.figures import Figure, show

PACKAGES = ("ioh", "cma")
RUNS = 3
BOUND = 5.0
TARGETS = np.logspace(2, -8, 51)
LINEAR_SLOPE = 5
LONGEST_SHIFT = 0.5
PEER = "ipop_cma_es_pycma"


def add_options(parser: ArgumentParser) -> None:
    functions = range(1, 25)
    parser.add_argument("--functions", type=int, nargs="+", choices=functions, default=functions, metavar="1..24")
    parser.add_argument("--dims", type=int, nargs="+", choices=range(2, 641), default=[10], metavar="2..640")
    parser.add_argument(
        "--relations",
        nargs="+",
        choices=["unrelated", "related"],
        default=["unrelated"],
        help="a call's tasks are different instances of a function, or shifted copies of one instance",
    )
    parser.add_argument("--tasks", type=int, default=3, help="tasks in each call")
    parser.add_argument(
        "--first-instance",
        type=int,
        default=1,
        help="instances count up from this one: over the tasks if they are unrelated, and else over the runs",
    )
    parser.add_argument("--shift", type=float, default=0.2, help="the most that a related task moves in a variable")


@cache
def _instance(function: int, instance: int, dim: int) -> Any:
    import ioh

    return ioh.get_problem(function, instance, dim, ioh.ProblemClass.BBOB)


@dataclass(frozen=True)
class Function:
    """One task: a BBOB instance with its raw values, moved by up to `reach` in each variable."""

    function: int
    instance: int
    dim: int
    reach: float = 0.0
    copy: int = 0

    @cached_property
    def shift(self) -> np.ndarray:
        shift = np.random.default_rng([self.function, self.instance, self.copy]).uniform(-1, 1, self.dim) * self.reach
        if self.function == LINEAR_SLOPE:  # Its optimum is a corner of the box, which must not move out.
            return -np.sign(_instance(self.function, self.instance, self.dim).optimum.x) * np.abs(shift)
        return shift

    @property
    def optimum(self) -> float:
        return _instance(self.function, self.instance, self.dim).optimum.y

    def __call__(self, x: np.ndarray) -> list[float]:
        return _instance(self.function, self.instance, self.dim)((x - self.shift).tolist())


def tasks_of(function: int, dim: int, relation: str, run: int, options: Namespace) -> list[Function]:
    if relation == "unrelated":
        return [Function(function, options.first_instance + task, dim) for task in range(options.tasks)]
    return [Function(function, options.first_instance + run, dim, options.shift, task) for task in range(options.tasks)]


def target_share(error: np.ndarray) -> np.ndarray:
    """The share of the 51 targets from 1e2 to 1e-8 that each error, the best value less the optimum, reaches."""
    return (error[..., None] <= TARGETS).mean(-1)


def ipop(task: Function, budget: int, random: np.random.Generator) -> list[tuple[int, float]]:
    """Run pycma, doubling its population at each restart, until the budget is spent or the last target is reached.

    Each attempt starts uniformly in the inner 80% of the box, with a step of a fifth of the box's width.

    Returns:
        The number of evaluations and the error at each improvement.
    """
    with warnings.catch_warnings(action="ignore"):
        import cma

    spent, improvements = 0, [(0, np.inf)]
    for restart in itertools.count():
        settings = {"bounds": [-BOUND, BOUND], "verbose": -9, "seed": int(random.integers(1, 2**31))}
        settings["popsize"] = (4 + int(3 * np.log(task.dim))) * 2**restart
        strategy = cma.CMAEvolutionStrategy(random.uniform(-0.8 * BOUND, 0.8 * BOUND, task.dim), 0.4 * BOUND, settings)
        while not strategy.stop():
            x = strategy.ask()
            f = task(np.array(x))
            for error in np.subtract(f, task.optimum).tolist():
                spent += 1
                if error < improvements[-1][1]:
                    improvements.append((spent, error))
                if spent == budget or error <= TARGETS[-1]:
                    return improvements
            strategy.tell(x, f)
    raise AssertionError("the restarts never end")


def peer_error(task: Function, budget: int, seed: int, run: int, store: Cache) -> float:
    """pycma does not know its budget, so a longer run that was stored also answers for a shorter one."""
    key = (PEER, astuple(task), seed, run)
    stored = store.get(*key)
    if stored is None or stored["budget"] < budget:
        random = np.random.default_rng([seed, run, task.function, task.instance, task.copy])
        stored = store.put({"budget": budget, "improvements": ipop(task, budget, random)}, *key)
    return min(error for spent, error in stored["improvements"] if spent <= budget)


def compare(contenders: Sequence[Contender], options: Namespace, store: Cache | None) -> Iterator[Figure]:
    for dim, relation, budget in itertools.product(options.dims, options.relations, sorted(options.budgets)[::-1]):
        figures = list(_measure(contenders, dim, relation, budget, options, store))
        title = f"BBOB, {dim} variables, {options.tasks} {relation} tasks, {budget:,} evaluations, {options.runs} runs"
        show(title, figures, {"target_share": ".3f", "most_evaluations": ",.0f", "cpu_seconds": ".1f"})
        yield from figures


def _measure(
    contenders: Sequence[Contender], dim: int, relation: str, budget: int, options: Namespace, store: Cache | None
) -> Iterator[Figure]:
    calls = list(itertools.product(options.functions, range(options.runs)))
    problems = [tasks_of(function, dim, relation, run, options) for function, run in calls]

    def figure(algorithm: str, function: str, metric: str, value: float) -> Figure:
        return Figure("bbob", function, dim, relation, budget, algorithm, metric, options.runs, float(value))

    def shares(algorithm: str, errors: np.ndarray) -> Iterator[Figure]:
        by_function = target_share(errors).reshape(len(options.functions), -1).mean(1)
        for function, share in zip(options.functions, by_function, strict=True):
            yield figure(algorithm, f"f{function}", "target_share", share)
        yield figure(algorithm, "all", "target_share", by_function.mean())

    optima = np.array([[task.optimum for task in tasks] for tasks in problems])
    for contender in contenders:
        started = time.process_time()
        least, spent = contender.least_values(problems, [-BOUND] * dim, [BOUND] * dim, budget=budget, seed=options.seed)
        yield from shares(contender.label, least - optima)
        yield figure(contender.label, "all", "most_evaluations", spent.max())
        yield figure(contender.label, "all", "cpu_seconds", time.process_time() - started)
    if store is not None:
        errors = [
            [peer_error(task, budget, options.seed, run, store) for task in tasks]
            for (_, run), tasks in zip(calls, problems, strict=True)
        ]
        yield from shares(PEER, np.array(errors))
