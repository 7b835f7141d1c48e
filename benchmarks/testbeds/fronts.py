"""35 of pymoo's problems with two or three objectives, against pymoo's own NSGA-II and NSGA-III."""

import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from typing import Any

import moocore
import numpy as np

from benchmarks.testbeds.cache import Cache
from benchmarks.testbeds.contender import Contender
from benchmarks.testbeds.figures import Figure, show
from composer import Task

PACKAGES = ("pymoo",)
RUNS = 3
POP_SIZE = 100
REFERENCE_POINT = 1.1
FAMILIES = {
    "zdt": ["zdt1", "zdt2", "zdt3", "zdt4", "zdt6"],
    "dtlz": ["dtlz1", "dtlz2", "dtlz4", "dtlz5", "dtlz7", "inverted_dtlz1", "scaled_dtlz1", "convex_dtlz2"],
    "wfg": ["wfg1", "wfg2", "wfg3", "wfg4", "wfg9"],
    "mw": ["mw1", "mw2", "mw3", "mw5", "mw7", "mw11"],
    "dascmop": ["dascmop1", "dascmop2", "dascmop5"],
    "ctp": ["ctp2", "ctp4", "ctp6", "ctp8"],
    "design": ["welded_beam", "truss2d", "carside", "osy"],
}
# The least and greatest values of each objective on the true front, where a formula gives them.
RANGES: dict[str, tuple[Any, Any]] = {
    **dict.fromkeys(["zdt1", "zdt2", "zdt4", "dtlz2", "dtlz4", "convex_dtlz2"], (0, 1)),
    **dict.fromkeys(["dtlz1", "inverted_dtlz1"], (0, 0.5)),
    **dict.fromkeys(["wfg1", "wfg2", "wfg4", "wfg9"], (0, [2, 4, 6])),
    "scaled_dtlz1": (0, [0.5, 5, 50]),
    "zdt3": ([0, -0.773369], [0.851833, 1]),
    "zdt6": ([0.280775, 0], [1, 0.921165]),
}
FORMATS = {"hv_scaled": ".3f", "over_1%_above_peers": ".0f", "over_1%_below_peers": ".0f", "cpu_seconds": ".1f"}


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument(
        "--relation",
        choices=["family", "alone"],
        default="family",
        help="on our side, a family's problems are the tasks of one call, or each has a call of its own",
    )


def build(name: str) -> Any:
    from pymoo.problems import get_problem
    from pymoo.problems.many import dtlz

    if name == "inverted_dtlz1":
        return dtlz.InvertedDTLZ1(n_var=7, n_obj=3)
    if name == "scaled_dtlz1":
        return dtlz.ScaledDTLZ1(n_var=7, n_obj=3, scale_factor=10)
    if "dtlz" in name or "wfg" in name:
        return get_problem(name, n_var=7 if name.endswith("dtlz1") else 12, n_obj=3)
    return get_problem(name, 1) if "dascmop" in name else get_problem(name)


def pymoo_front(peer: str, problem: Any, budget: int, seed: int) -> list[list[float]]:
    """The objectives of the feasible members of a peer's last population. Its last generation is cut to the budget."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.algorithms.moo.nsga3 import NSGA3
    from pymoo.util.ref_dirs import get_reference_directions

    size = min(POP_SIZE, budget)
    if peer == "nsga2_pymoo":
        algorithm = NSGA2(size)
    else:
        algorithm = NSGA3(get_reference_directions("das-dennis", 3, n_partitions=12), size)
    algorithm.setup(problem, termination=("n_eval", budget), seed=seed)
    while algorithm.has_next() and (children := algorithm.ask()) is not None:
        children = children[: budget - algorithm.evaluator.n_eval]
        algorithm.evaluator.eval(problem, children)
        algorithm.tell(infills=children)
    f, feasible = algorithm.pop.get("F", "feas")
    return f[feasible].tolist()


def scaled_hypervolumes(name: str, fronts: dict[str, list[np.ndarray]]) -> dict[str, float]:
    """Each algorithm's median over its runs' fronts [points, objectives].

    Objectives are scaled to the range of the true front, or else to that of the best front among all these runs.
    """
    found = np.concatenate([front for runs in fronts.values() for front in runs])
    if len(found) == 0:
        return dict.fromkeys(fronts, 0.0)
    best = moocore.filter_dominated(found)
    low, high = map(np.asarray, RANGES.get(name, (best.min(0), best.max(0))))
    span, point = np.where(high > low, high - low, 1), np.full(found.shape[1], REFERENCE_POINT)
    return {
        algorithm: float(np.median([moocore.hypervolume((f - low) / span, ref=point) if len(f) else 0 for f in runs]))
        for algorithm, runs in fronts.items()
    }


def compare(contenders: Sequence[Contender], options: Namespace, store: Cache | None) -> Iterator[Figure]:
    for budget in options.budgets:
        figures = list(_measure(contenders, budget, options, store))
        show(f"pymoo's problems, {options.relation}, {budget:,} evaluations, {options.runs} runs", figures, FORMATS)
        yield from figures


def _measure(contenders: Sequence[Contender], budget: int, options: Namespace, store: Cache | None) -> Iterator[Figure]:
    family_of = {name: family for family in options.families for name in FAMILIES[family]}
    problems = {name: build(name) for name in family_of}
    calls = [FAMILIES[each] for each in options.families] if options.relation == "family" else [[n] for n in problems]
    ours, runs = [contender.label for contender in contenders], range(options.runs)

    def figure(algorithm: str, name: str, metric: str, value: float) -> Figure:
        benchmark, dim = (f"pymoo_{family_of[name]}", problems[name].n_var) if name in problems else ("pymoo", "")
        relation = options.relation if algorithm in ours else "alone"
        return Figure(benchmark, name, dim, relation, budget, algorithm, metric, options.runs, float(value))

    fronts: dict[str, dict[str, list[np.ndarray]]] = {name: {} for name in problems}
    for contender in contenders:
        started = time.process_time()
        for call in calls:
            tasks = [Task.from_pymoo(problems[name]) for name in call]
            result = contender.minimize(tasks, budget=budget, runs=options.runs, seed=options.seed)
            for task, name in enumerate(call):
                fronts[name][contender.label] = [result.front(task, run).f for run in runs]
        yield figure(contender.label, "all", "cpu_seconds", time.process_time() - started)

    volumes = []
    for name, problem in problems.items():
        if store is not None:
            for peer in ["nsga2_pymoo", "nsga3_pymoo"][: problem.n_obj - 1]:
                fronts[name][peer] = [_peer_front(peer, name, budget, options.seed, run, store) for run in runs]
        volumes.append(scaled_hypervolumes(name, fronts[name]))
        yield from (figure(algorithm, name, "hv_scaled", value) for algorithm, value in volumes[-1].items())
    if store is not None:
        peers = np.array([max(value for key, value in each.items() if key not in ours) for each in volumes])
        for label in ours:
            own = np.array([each[label] for each in volumes])
            yield figure(label, "all", "over_1%_above_peers", (own > 1.01 * peers).sum())
            yield figure(label, "all", "over_1%_below_peers", (own < 0.99 * peers).sum())


def _peer_front(peer: str, name: str, budget: int, seed: int, run: int, store: Cache) -> np.ndarray:
    key, problem = (peer, name, budget, seed, run), build(name)
    if (stored := store.get(*key)) is None:
        own_seed = int(np.random.default_rng([seed, run]).integers(2**31))
        stored = store.put(pymoo_front(peer, problem, budget, own_seed), *key)
    return np.reshape(stored, (-1, problem.n_obj))
