"""Tasks made of one base function in one frame: alone, or as the distance from a front."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import torch

from composer.problems import fronts, functions, shapes
from composer.problems.benchmark import Benchmark, along_front, box
from composer.problems.checks import Array
from composer.problems.frames import Frame, Objectives, Points
from composer.problems.functions import Base

# The half-width of the box that each base function has in the single-objective suites.
REACH: dict[Base, float] = {
    functions.sphere: 100,
    functions.rosenbrock: 50,
    functions.ackley: 50,
    functions.rastrigin: 50,
    functions.griewank: 100,
    functions.weierstrass: 0.5,
    functions.schwefel: 500,
}


@dataclass
class Single:
    base: Base
    frame: Frame

    def __call__(self, x: Points) -> Objectives:
        return self.base(self.frame(x))[:, None]


def single_objective(base: Base, dim: int, frame: Frame) -> Benchmark:
    reach, optimum = REACH[base], frame.inverse(functions.minimiser(base, dim))
    return Benchmark(
        Single(base, frame),
        *box(dim, 0, -reach, reach),
        name=base.__name__,
        optima=optimum[None] if np.abs(optimum).max() <= reach else None,
        confined=base is functions.schwefel,
    )


@dataclass(frozen=True)
class Surface:
    """The objectives at a position and at q = 1 + g, where g = 0 is the front."""

    objectives: Callable[[Points, Points], Objectives]
    n_obj: int
    front: Callable[[], Array]

    def __call__(self, position: Points, g: torch.Tensor) -> Objectives:
        return self.objectives(position, g[:, None] + 1)


def _circle(position: Points, q: Points) -> Objectives:
    return q * shapes.circle(position)


def _sphere(position: Points, q: Points) -> Objectives:
    return q * shapes.sphere(position)


def _convex(position: Points, q: Points) -> Objectives:
    return torch.cat([position, q - (position * q).sqrt_()], 1)


def _concave(position: Points, q: Points) -> Objectives:
    p = position if position.shape[1] == 1 else position.mean(1, keepdim=True)
    return torch.cat([p, torch.addcdiv(q, p * p, q, value=-1)], 1)


CIRCLE = Surface(_circle, 2, fronts.circle_dense_in_the_middle)
SPHERE = Surface(_sphere, 3, fronts.sphere_grid)
CONVEX = Surface(_convex, 2, fronts.convex)
CONCAVE = Surface(_concave, 2, fronts.concave)


@dataclass
class Distanced:
    surface: Surface
    positions: int
    base: Base
    frame: Frame

    def __call__(self, x: Points) -> Objectives:
        return self.surface(x[:, : self.positions], self.base(self.frame(x[:, self.positions :])))


def multi_objective(
    surface: Surface, base: Base, dim: int, bounds: tuple[float, float], frame: Frame, positions: int = 1
) -> Benchmark:
    return Benchmark(
        Distanced(surface, positions, base, frame),
        *box(dim, positions, *bounds),
        surface.n_obj,
        name=base.__name__,
        front=surface.front,
        optima=along_front(positions, frame.inverse(functions.minimiser(base, dim - positions))),
    )
