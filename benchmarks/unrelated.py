"""Tasks that have nothing in common: `suite=custom suite.tasks=benchmarks/unrelated.py:problems`.

Each task is a benchmark task whose variables are shuffled and mirrored in its own way, and whose optimum, where it
lies in the centre, is moved in its own way too.
"""

import numpy as np
import torch
from torch import Tensor

from composer.problems import Task, load_suite

PROBLEMS = {
    "curved": [("cplx", "CPLX3", 0), ("cplx", "CPLX5", 0)],
    "mixed": [("cplx", "CPLX7", 1), ("cec17", "CIHS", 1)],
    "distant": [("cec17", "PIHS", 0), ("cec17", "CILS", 0)],
    "sizes": [("cec17", "NIMS", 1), ("cplx", "CPLX2", 1)],
    "single": [("cec17_10task", "P1", task) for task in (0, 4, 5, 9)],
}


def scrambled(suite: str, problem: str, number: int, seed: int) -> Task:
    task = load_suite(suite, shift=None if suite == "cplx" else seed)[problem].tasks[number]
    random = np.random.default_rng(seed)
    order, mirrored = torch.tensor(random.permutation(task.dim)), torch.tensor(random.random(task.dim) < 0.5)
    lower, upper = torch.tensor(task.lower), torch.tensor(task.upper)

    def objectives(x: Tensor) -> Tensor:
        return task.evaluate(lower.lerp(upper, torch.where(mirrored, 1 - x, x)[:, order]))

    box = [0] * task.dim, [1] * task.dim
    return Task(objectives, *box, task.n_obj, ideal=task.ideal, front=task.front, backend="torch")


def problems() -> dict[str, list[Task]]:
    return {
        name: [scrambled(*task, seed=100 + 10 * row + column) for column, task in enumerate(tasks)]
        for row, (name, tasks) in enumerate(PROBLEMS.items())
    }
