"""Six problems of 50 two-objective tasks, from the CEC 2019 competition on evolutionary multitasking."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from composer.problems import data
from composer.problems.frames import Frame, Frames, Objectives, Points
from composer.problems.functions import Base, ackley, griewank, mean, rastrigin, rosenbrock, sphere
from composer.problems.problem import Problem
from composer.problems.templates import CIRCLE, CONCAVE, CONVEX, Surface, multi_objective

TASKS = 50
# The surface, the base function, the dimension, the half-width of the box, and whether the tasks are rotated.
FORMS = {
    "MATP1": (CIRCLE, sphere, 50, 100, True),
    "MATP2": (CONCAVE, mean, 50, 100, False),
    "MATP3": (CONCAVE, rosenbrock, 10, 5, False),
    "MATP4": (CIRCLE, rastrigin, 50, 2, False),
    "MATP5": (CONVEX, ackley, 50, 1, False),
    "MATP6": (CIRCLE, griewank, 50, 50, True),
}


@dataclass
class AllTasks:
    surface: Surface
    base: Base
    frames: Frames

    def __call__(self, x: Points, counts: Sequence[int]) -> Objectives:
        return self.surface(x[:, :1], self.base(self.frames(x[:, 1:], counts)))


def build(name: str) -> Problem:
    surface, base, dim, reach, rotated = FORMS[name]
    i, numbers = name.removeprefix("MATP"), range(1, TASKS + 1)
    shifts = np.array(data.read(*(f"matp/SVector/S{i}/S{i}_{t}.txt" for t in numbers)))
    matrices = np.array(data.read(*(f"matp/M/M{i}/M{i}_{t}.txt" for t in numbers))) if rotated else None
    frames = [Frame(shift, None if matrices is None else matrices[k]) for k, shift in enumerate(shifts)]
    problem = Problem(name, [multi_objective(surface, base, dim, (-reach, reach), frame) for frame in frames])
    problem._together = AllTasks(surface, base, Frames(shifts, matrices))
    return problem
