"""Nine constrained pairs: Li, Gong and Li (2022), doi:10.1145/3520304.3528890.

A task is a shifted base function of 50 variables. Its constraints read y, which is x less a centre of their own,
scaled so that the box is 200 wide.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import pi

import numpy as np
import torch

from composer.problems.benchmark import Benchmark, box
from composer.problems.frames import Frame, Points
from composer.problems.functions import (
    Base,
    ackley,
    griewank,
    minimiser,
    rastrigin,
    rosenbrock,
    schwefel,
    sphere,
    weierstrass,
)
from composer.problems.problem import Problem
from composer.problems.templates import REACH, Single

DIM = 50
Shape = Callable[[Points], Points]


def islands(y: Points) -> Points:
    return (y.square() - 5000 * (0.1 * pi * y).cos() - 4000).sum(1, keepdim=True)


def ball(y: Points) -> Points:
    return y.square().sum(1, keepdim=True) - 100 * DIM


def shell(y: Points) -> Points:
    return torch.stack([12 * DIM - y.abs().sum(1), y.square().sum(1) - 500 * DIM], 1)


def waves(y: Points) -> Points:
    """The only equality. It holds within a task's default tolerance of 1e-4."""
    return (y * (0.1 * pi * y).sin()).sum(1, keepdim=True)


# The base function and its shift; the constraints and their centre.
PAIRS = {
    "CMT1": ((griewank, 0, islands, -40), (rastrigin, 0, islands, 20)),
    "CMT2": ((ackley, 0, ball, -4), (rastrigin, 0, ball, 4)),
    "CMT3": ((ackley, 42.096, ball, 40), (schwefel, 0, islands, 400)),
    "CMT4": ((rastrigin, 0, islands, -20), (sphere, 0, islands, 30)),
    "CMT5": ((ackley, 0, islands, -30), (rosenbrock, 0, ball, 0)),
    "CMT6": ((ackley, 2, ball, 0), (weierstrass, 0.1, shell, 0)),
    "CMT7": ((rosenbrock, -30, islands, -35), (rastrigin, 35, islands, 40)),
    "CMT8": ((griewank, 0, ball, -30), (weierstrass, 0, shell, 0.2)),
    "CMT9": ((rastrigin, -10, waves, 0), (schwefel, 0, ball, 100)),
}


@dataclass(frozen=True)
class Placed:
    shape: Shape
    centre: float
    reach: float

    def __call__(self, x: Points) -> Points:
        return self.shape(100 / self.reach * (x - self.centre))


def build(name: str) -> Problem:
    return Problem(name, [_task(*row) for row in PAIRS[name]])


def _task(base: Base, shift: float, shape: Shape, centre: float) -> Benchmark:
    reach, frame = REACH[base], Frame(np.full(DIM, float(shift)))
    placed = Placed(shape, centre, reach)
    task = Benchmark(
        Single(base, frame),
        *box(DIM, 0, -reach, reach),
        name=base.__name__,
        constraints=None if shape is waves else placed,
        equalities=placed if shape is waves else None,
        confined=base is schwefel,
    )
    # Where the constraints cut off the base function's optimum, the task's optimum is unknown.
    optimum = frame.inverse(minimiser(base, DIM))[None]
    task.optima = optimum if task.violation(optimum)[0] == 0 else None
    return task
