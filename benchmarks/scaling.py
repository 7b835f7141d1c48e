"""How the cost per evaluation and the memory grow with the size of a job."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import torch
from torch import Tensor

from benchmarks.timing import ours, row, table
from composer.problems import Problem, Task

BASE = {"runs": 30, "tasks": 2, "genes": 50, "members": 100, "steps": 40}
GROWTH = [
    ({}, {"runs": 300}),
    ({"tasks": 5}, {"tasks": 50}),
    ({}, {"genes": 500}),
    ({}, {"members": 1000}),
    ({}, {"steps": 400}),
]


def spheres(tasks: int, genes: int) -> Problem:
    """Two-objective tasks with shifted optima, so cheap that the search is what is timed."""

    def task(centre: float) -> Task:
        def objectives(x: Tensor) -> Tensor:
            return torch.stack([x[:, 0], 1 - x[:, 0]], 1) + (x[:, 1:] - centre).square_().sum(1, keepdim=True)

        return Task(objectives, [0] * genes, [1] * genes, 2, ideal=[0, 0], backend="torch")

    return Problem("spheres", [task(0.3 + 0.4 * number / tasks) for number in range(tasks)])


def peak_gigabytes() -> float:
    """Linux's own high-water mark of this process's memory: `getrusage` would report the parent's."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 2**20


def _growth(algo: str, rounds: int, device: str) -> tuple[list[float], list[float]]:
    """The ratio of costs for each growth, and the peak memory in GB after each, the longer budget first."""
    torch.set_num_threads(1)

    def cost(change: dict[str, int]) -> float:
        size = BASE | change
        problem, budget = spheres(size["tasks"], size["genes"]), size["members"] * size["steps"]
        timing = ours(algo, problem, runs=size["runs"], budget=budget, pop_size=size["members"], seed=0, device=device)
        return timing.micros - timing.in_objectives

    cost({})
    peaks = [peak_gigabytes()]
    cost(GROWTH[-1][1])
    peaks.append(peak_gigabytes())
    ratios = [median(cost(large) / cost(small) for _ in range(rounds)) for small, large in GROWTH[:-1]]
    return ratios, [*peaks, peak_gigabytes()]


def scaling(algos: list[str], rounds: int, device: str) -> None:
    growths = ["30 to 300 runs", "5 to 50 tasks", "50 to 500 genes", "100 to 1,000 members"]
    table("Growth of the cost per evaluation", ["algo", *growths, "GB at 40 / 400 steps", "GB at most"])
    for algo in algos:
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            ratios, (short, long, most) = fresh.submit(_growth, algo, rounds, device).result()
        row([f"`{algo}`", *(f"{ratio:.1f}" for ratio in ratios), f"{short:.2f} / {long:.2f}", f"{most:.2f}"])
