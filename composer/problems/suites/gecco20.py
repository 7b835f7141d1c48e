"""Ten problems of 50 single-objective tasks, from the GECCO 2020 competition on evolutionary multitasking."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch

from composer.problems import data
from composer.problems.frames import Frame, Frames, Objectives, Points
from composer.problems.functions import Base, ackley, griewank, rastrigin, rosenbrock, schwefel, sphere, weierstrass
from composer.problems.problem import Problem
from composer.problems.templates import single_objective

TASKS = 50
# A problem's tasks go round and round its list.
CYCLES: dict[str, tuple[Base, ...]] = {
    "P1": (sphere,),
    "P2": (rosenbrock,),
    "P3": (rastrigin,),
    "P4": (sphere, rosenbrock, ackley),
    "P5": (rastrigin, griewank, weierstrass),
    "P6": (rosenbrock, griewank, schwefel),
    "P7": (ackley, rastrigin, weierstrass),
    "P8": (rosenbrock, ackley, rastrigin, griewank, weierstrass),
    "P9": (rosenbrock, ackley, rastrigin, griewank, weierstrass, schwefel),
    "P10": (ackley, rastrigin, griewank, weierstrass, schwefel),
}


@dataclass
class AllTasks:
    """One rotation of all rows, then one call for each base function."""

    cycle: tuple[Base, ...]
    frames: Frames

    def __call__(self, x: Points, counts: Sequence[int]) -> Objectives:
        z = self.frames(x, counts)
        if len(self.cycle) == 1:
            return self.cycle[0](z)[:, None]
        kinds = np.repeat(np.arange(TASKS) % len(self.cycle), counts)
        f = x.new_empty(len(x))
        for kind in np.unique(kinds):
            rows = torch.as_tensor(np.flatnonzero(kinds == kind), device=x.device)
            f.index_copy_(0, rows, self.cycle[kind](z.index_select(0, rows)))
        return f[:, None]


def build(name: str) -> Problem:
    cycle, folder = CYCLES[name], f"gecco20/benchmark_{name[1:]}"
    # The 50 matrix files of a problem are identical.
    matrix, *shifts = data.read(f"{folder}/matrix_1", *(f"{folder}/bias_{t}" for t in range(1, TASKS + 1)))
    tasks = [single_objective(cycle[k % len(cycle)], 50, Frame(shift, matrix)) for k, shift in enumerate(shifts)]
    problem = Problem(name, tasks)
    problem._together = AllTasks(cycle, Frames(np.array(shifts), matrix))
    return problem
