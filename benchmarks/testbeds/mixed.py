"""Three families of tasks with integers and choices, against pymoo's mixed-variable GA and Optuna's TPE."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from typing import Any

import numpy as np

from benchmarks import mixed_families
from benchmarks.testbeds.cache import Cache
from benchmarks.testbeds.contender import Contender
from benchmarks.testbeds.figures import Figure, show
from composer import Choice, Integer, Task

PACKAGES = ("pymoo", "optuna")
RUNS = 10
FORMATS = {"relative_gap": ".2%", "runs_feasible": ".1%", "runs_within_1%": ".1%", "runs": ".0f", "cpu_seconds": ".1f"}


def add_options(parser: ArgumentParser) -> None:
    names = list(mixed_families.BEST)
    parser.add_argument("--families", nargs="+", choices=names, default=names)
    parser.add_argument("--tpe-runs", type=int, help="fewer runs for TPE, which is slow")
    parser.set_defaults(budgets=[200, 1000])


class Meter:
    """Evaluates one point at a time, and lists the value of each, or None where it is infeasible."""

    def __init__(self, task: Task) -> None:
        self.task, self.variables = task, task.variables or {}
        self.values: list[float | None] = []

    def __call__(self, point: dict[str, Any]) -> tuple[float, list[float]]:
        assert self.task.fn is not None
        returned = self.task.fn({name: np.array([value]) for name, value in point.items()})
        f, g = returned if self.task.n_constraints else (returned, np.empty((1, 0)))
        self.values.append(float(f[0]) if (g <= 0).all() else None)
        return float(f[0]), g[0].tolist()


def pymoo_ga(task: Task, budget: int, seed: int) -> list[float | None]:
    """The values that `MixedVariableGA` evaluates with its defaults, in order."""
    from pymoo.core import variable
    from pymoo.core.mixed import MixedVariableGA
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.optimize import minimize

    meter = Meter(task)

    class Problem(ElementwiseProblem):
        def _evaluate(self, point: dict[str, Any], out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out["F"], out["G"] = meter(point)

    def translated(kind: Any) -> Any:
        if isinstance(kind, Choice):
            return variable.Choice(options=list(kind.options))
        return (variable.Integer if isinstance(kind, Integer) else variable.Real)(bounds=(kind.lower, kind.upper))

    variables = {name: translated(kind) for name, kind in meter.variables.items()}
    problem = Problem(vars=variables, n_obj=1, n_ieq_constr=task.n_constraints or 0)
    minimize(problem, MixedVariableGA(), ("n_eval", budget), seed=seed)
    return meter.values[:budget]


def optuna_tpe(task: Task, budget: int, seed: int) -> list[float | None]:
    """The values that `TPESampler` evaluates with its defaults, in order. It is told each constraint."""
    import optuna

    meter = Meter(task)

    def suggested(trial: Any, name: str, kind: Any) -> Any:
        if isinstance(kind, Choice):
            return trial.suggest_categorical(name, kind.options)
        return (trial.suggest_int if isinstance(kind, Integer) else trial.suggest_float)(name, kind.lower, kind.upper)

    def objective(trial: Any) -> float:
        f, g = meter({name: suggested(trial, name, kind) for name, kind in meter.variables.items()})
        for number, value in enumerate(g):
            trial.set_constraint(str(number), value)
        return f

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed)).optimize(objective, n_trials=budget)
    return meter.values


PEERS = {"mixed_ga_pymoo": pymoo_ga, "tpe_optuna": optuna_tpe}


def peer_values(peer: str, family: str, number: int, budget: int, seed: int, run: int, store: Cache) -> list:
    key = (peer, family, number, budget, seed, run)
    if (stored := store.get(*key)) is not None:
        return stored
    own_seed = int(np.random.default_rng([seed, run, number]).integers(2**31))
    return store.put(PEERS[peer](mixed_families.problems()[family][number], budget, own_seed), *key)


def compare(contenders: Sequence[Contender], options: Namespace, store: Cache | None) -> Iterator[Figure]:
    if store is not None and int(version("optuna").split(".")[0]) < 5:
        raise SystemExit(f"this needs Optuna 5, and found {version('optuna')}: docs/outside.md says how to install it")
    for budget in options.budgets:
        figures = list(_measure(contenders, budget, options, store))
        show(f"Integers and choices, {budget:,} evaluations", figures, FORMATS)
        yield from figures


def _measure(contenders: Sequence[Contender], budget: int, options: Namespace, store: Cache | None) -> Iterator[Figure]:
    def summarise(algorithm: str, relation: str, best: Sequence[Any]) -> Iterator[Figure]:
        """`best` is [families, runs, tasks], and infinite where nothing was feasible."""
        optima = np.array([mixed_families.BEST[family] for family in options.families])
        gaps = np.array(best) / optima[:, None] - 1
        runs = gaps.shape[1]
        medians = zip(options.families, np.median(gaps.mean(2), axis=1), strict=True)
        rows = [(family, "relative_gap", median) for family, median in medians]
        rows += [("all", "runs_feasible", np.isfinite(gaps).mean()), ("all", "runs_within_1%", (gaps <= 0.01).mean())]
        for family, metric, value in [*rows, ("all", "runs", runs)]:
            yield Figure("mixed", family, "", relation, budget, algorithm, metric, runs, float(value))

    def peer_best(peer: str, family: str, number: int, run: int) -> float:
        assert store is not None
        # Neither peer knows its budget, so the start of the longest run is a run with a smaller one.
        values = peer_values(peer, family, number, max(options.budgets), options.seed, run, store)
        return min((value for value in values[:budget] if value is not None), default=np.inf)

    problems = {family: mixed_families.problems()[family] for family in options.families}
    for contender in contenders:
        started = time.process_time()
        keys = {"budget": budget, "runs": options.runs, "seed": options.seed}
        best: list[Any] = [contender.minimize(tasks, **keys).scores["best"] for tasks in problems.values()]
        yield from summarise(contender.label, "family", best)
        seconds = time.process_time() - started
        yield Figure("mixed", "all", "", "family", budget, contender.label, "cpu_seconds", options.runs, seconds)
    for peer in PEERS if store is not None else ():
        runs = range(options.tpe_runs if peer == "tpe_optuna" and options.tpe_runs else options.runs)
        best = [
            [[peer_best(peer, family, number, run) for number in range(len(tasks))] for run in runs]
            for family, tasks in problems.items()
        ]
        yield from summarise(peer, "alone", best)
