"""The ten single-objective tasks of the SM-MFEA paper, which it calls CEC'17."""

import numpy as np

from composer.problems.frames import Frame
from composer.problems.functions import ackley, griewank, rastrigin, rosenbrock, schwefel, sphere, weierstrass
from composer.problems.problem import Problem
from composer.problems.templates import single_objective

# The base function, and the shift of each block of 25 variables.
TASKS = (
    (sphere, [0, 0]),
    (sphere, [80, 80]),
    (sphere, [-80, -80]),
    (weierstrass, [-0.4]),
    (rosenbrock, [-1, -1]),  # This puts its optimum on that of task 1.
    (ackley, [40, 40]),
    (weierstrass, [-0.4, -0.4]),
    (schwefel, [0, 0]),
    (griewank, [-80, 80]),
    (rastrigin, [40, -40]),
)


def build(name: str) -> Problem:
    shifts = [(base, np.repeat(np.array(blocks, dtype=float), 25)) for base, blocks in TASKS]
    return Problem(name, [single_objective(base, len(shift), Frame(shift)) for base, shift in shifts])
