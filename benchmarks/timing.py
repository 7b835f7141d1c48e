"""One timed run of ours or of a peer."""

import json
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import torch

from benchmarks.everyday import load
from composer import metrics, minimize
from composer.api.default import DEFAULT_ALGO
from composer.config import compose_algorithm
from composer.engine import Search
from composer.jobs.blocks import block_sizes
from composer.problems import Problem, Task

ROOT = Path(__file__).parents[1]


@dataclass(frozen=True)
class Case:
    suite: str
    problem: str
    budget: int
    pop_size: int = 100

    @property
    def loaded(self) -> Problem:
        return load(self.suite, self.problem)


@dataclass
class Timing:
    micros: float
    """Time per evaluation."""
    in_objectives: float
    quality: list[float]
    """For each task, the median over runs of igd_rss, or of the best value."""


def quality(task: Task, f: np.ndarray, usable: np.ndarray) -> float:
    name = "best" if task.n_obj == 1 else "igd_rss"
    if task.n_obj > 1 and task.front is None:
        return float("nan")
    return float(np.median(metrics.score(task, f[..., : task.n_obj], usable, [name])[name]))


def ours(algo: str, problem: Problem, *, runs: int, budget: int, pop_size: int, seed: int, device: str) -> Timing:
    """The first of the job's default blocks, after a warm-up. Any other block is the same work over again.

    The clock is this process's CPU time. On CUDA it is the wall, and all runs are one block.
    """
    tasks = problem.tasks
    block = block_sizes(runs, len(tasks), pop_size, max(task.dim for task in tasks))[0] if device == "cpu" else runs
    clock = time.process_time if device == "cpu" else time.perf_counter

    for each in (min(budget, 7 * pop_size), budget):
        search = Search(
            compose_algorithm(algo), tasks, runs=block, pop_size=pop_size, budget=each, seed=seed, device=device
        )
        started, in_objectives = clock(), 0.0
        while not search.done:
            query = search.ask()
            asked = clock()
            values = problem.evaluate(*query)
            in_objectives += clock() - asked
            search.tell(*values)
        if device != "cpu":
            torch.cuda.synchronize()
        seconds = clock() - started
    f, usable = search.objectives()
    scores = [quality(task, f[:, number], usable[:, number]) for number, task in enumerate(tasks)]
    return Timing(1e6 * seconds / search.spent.sum(), 1e6 * in_objectives / search.spent.sum(), scores)


def whole_call(problem: Problem, *, budget: int, seed: int, overrides: dict[str, int]) -> float:
    """CPU microseconds per evaluation of one run of the default, from the call of `minimize` to its result."""
    started = time.process_time()
    result = minimize(
        problem.tasks, algo=str(DEFAULT_ALGO), budget=budget, seed=seed, device="cpu", overrides=overrides
    )
    return 1e6 * (time.process_time() - started) / result.evaluations.sum()


@cache
def _peers() -> "subprocess.Popen[str]":
    command = [str(ROOT / ".venv-peers/bin/python"), "-m", "benchmarks.peers"]
    return subprocess.Popen(command, cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def peer(name: str, case: Case, seed: int) -> Timing:
    server = _peers()
    assert server.stdin and server.stdout
    print(json.dumps({"peer": name, "seed": seed, **vars(case)}), file=server.stdin, flush=True)
    line = server.stdout.readline()
    if not line:
        raise SystemExit(f"error: {name} failed; its traceback is above")
    reply = json.loads(line)
    finals = [np.array(f).reshape(1, -1, task.n_obj) for f, task in zip(reply["f"], case.loaded.tasks, strict=True)]
    scores = [quality(task, f, np.ones(f.shape[:2], bool)) for f, task in zip(finals, case.loaded.tasks, strict=True)]
    return Timing(reply["micros"], 0.0, scores)


def table(title: str, header: Sequence[str]) -> None:
    print(f"\n### {title}\n")
    row(header)
    print("|" + "---|" * len(header), flush=True)


def row(cells: Sequence[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
