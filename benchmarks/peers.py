"""Runs in the peers' environment: reads one request per line, and answers with the time and the final objectives.

pymoo, pycma and DDMTOLab call our own objective functions, and the time spent in them is not charged to the peer.
"""

import json
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import cache
from typing import Any

import numpy as np
import torch

from benchmarks.everyday import load
from composer.problems import Task


class Meter:
    """Counts the evaluations, and the CPU time that they take."""

    def __init__(self) -> None:
        self.evaluations, self.seconds = 0, 0.0

    def wrap(self, task: Task) -> Callable[[np.ndarray], np.ndarray]:
        def evaluate(x: np.ndarray) -> np.ndarray:
            started = time.process_time()
            f = task.evaluate(np.atleast_2d(x))
            self.evaluations += len(f)
            self.seconds += time.process_time() - started
            return f

        return evaluate


def pymoo_nsga2(tasks: list[Task], meter: Meter, pop_size: int, budget: int, seed: int) -> list[np.ndarray]:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Wrapped(Problem):
        def __init__(self, task: Task) -> None:
            super().__init__(n_var=task.dim, n_obj=task.n_obj, xl=task.lower, xu=task.upper)
            self.function = meter.wrap(task)

        def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            out["F"] = self.function(x)

    return [
        minimize(Wrapped(task), NSGA2(pop_size, eliminate_duplicates=False), ("n_eval", budget), seed=seed).pop.get("F")
        for task in tasks
    ]


def pycma(tasks: list[Task], meter: Meter, pop_size: int, budget: int, seed: int) -> list[np.ndarray]:
    """By ask and tell, with one call of the objective for each generation, and neither logs nor tests for stopping."""
    import cma

    finals = []
    for task in tasks:
        function, end = meter.wrap(task), meter.evaluations + budget
        options = {"bounds": [task.lower, task.upper], "seed": seed + 1, "verbose": -9}
        start = np.random.default_rng(seed).uniform(task.lower, task.upper)
        strategy = cma.CMAEvolutionStrategy(start, 0.2 * (task.upper - task.lower).max(), options)
        while meter.evaluations < end:
            points = strategy.ask()
            strategy.tell(points, function(np.array(points))[:, 0].tolist())
        finals.append(np.array([strategy.best.f]))
    return finals


def ddmtolab(name: str) -> Callable[..., list[np.ndarray]]:
    def run(tasks: list[Task], meter: Meter, pop_size: int, budget: int, seed: int) -> list[np.ndarray]:
        from importlib import import_module

        from ddmtolab.Methods.mtop import MTOP

        problem = MTOP()
        for task in tasks:
            problem.add_task(meter.wrap(task), dim=task.dim, lower_bound=task.lower, upper_bound=task.upper)
        np.random.seed(seed)
        algorithm = getattr(import_module(f"ddmtolab.Algorithms.MTMO.{name}"), name)
        return algorithm(problem, n=pop_size, max_nfes=budget, save_data=False).optimize().best_objs

    return run


@cache
def _compiled_evox(task: Task, pop_size: int) -> tuple[Any, Callable[[], None]]:
    from evox.algorithms import NSGA2
    from evox.core import Problem, compile
    from evox.workflows import StdWorkflow

    class Wrapped(Problem):
        def evaluate(self, pop: torch.Tensor) -> torch.Tensor:
            return task.fn(pop)  # type: ignore[misc]

    task.evaluate(torch.tensor(task.lower)[None])  # builds the task's constants before tracing
    workflow = StdWorkflow(NSGA2(pop_size, task.n_obj, torch.tensor(task.lower), torch.tensor(task.upper)), Wrapped())
    return workflow, compile(workflow.step)


def evox_nsga2(tasks: list[Task], meter: Meter, pop_size: int, budget: int, seed: int) -> list[np.ndarray]:
    """The objective is compiled into the step, so its time is charged."""
    torch.manual_seed(seed)
    finals = []
    for task in tasks:
        workflow, step = _compiled_evox(task, pop_size)
        algorithm = workflow.algorithm
        algorithm.pop = torch.lerp(torch.tensor(task.lower), torch.tensor(task.upper), torch.rand_like(algorithm.pop))
        workflow.init_step()
        for _ in range(budget // pop_size - 1):
            step()
        meter.evaluations += budget // pop_size * pop_size
        finals.append(algorithm.fit.numpy())
    return finals


PEERS = {
    "pymoo NSGA-II": pymoo_nsga2,
    "pycma": pycma,
    "EvoX NSGA-II, compiled": evox_nsga2,
    "DDMTOLab MO-MFEA": ddmtolab("MO_MFEA"),
    "DDMTOLab EMT-PD": ddmtolab("EMT_PD"),
}


@cache
def _warm_tasks(peer: str, suite: str, problem: str, pop_size: int) -> list[Task]:
    tasks = load(suite, problem).tasks
    PEERS[peer](tasks, Meter(), pop_size, 6 * pop_size, 0)
    return tasks


def answer(peer: str, suite: str, problem: str, pop_size: int, budget: int, seed: int) -> dict[str, Any]:
    tasks, meter = _warm_tasks(peer, suite, problem, pop_size), Meter()
    started = time.process_time()
    finals = PEERS[peer](tasks, meter, pop_size, budget, seed)
    seconds = time.process_time() - started - meter.seconds
    return {"micros": 1e6 * seconds / meter.evaluations, "f": [np.asarray(f).tolist() for f in finals]}


if __name__ == "__main__":
    torch.set_num_threads(1)
    torch.set_default_dtype(torch.float64)
    for line in sys.stdin:
        with redirect_stdout(sys.stderr):
            reply = answer(**json.loads(line))
        print(json.dumps(reply), flush=True)
