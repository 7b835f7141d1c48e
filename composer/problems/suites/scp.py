"""Sensors cover a square: Ryerkerk, Averill, Deb and Goodman (2017), as tasks in Li, Zhang and Wang (2022).

The tasks differ in the number of sensors. Each sensor has three variables: the two of its place, and its radius.
"""

from dataclasses import dataclass

import numpy as np
import torch

from composer.kernels.coverage import count_covered
from composer.problems.benchmark import Benchmark
from composer.problems.checks import Array
from composer.problems.frames import Objectives, Points, Values
from composer.problems.problem import Problem

SENSORS = range(25, 36)
RADII = (0.1, 0.25)


@dataclass(frozen=True)
class Field:
    """A grid of `side` by `side` targets on [-1, 1]^2. A sensor covers those within its radius less the `margin`."""

    side: int
    margin: float = 0.0

    def uncovered(self, x: Points) -> Values:
        """The share of the targets that no sensor covers."""
        p, q, radius = x.double().unflatten(1, (-1, 3)).unbind(2)
        steps = (self.side - 1) / 2
        discs = torch.stack([p + 1, q + 1, radius - self.margin], 2).detach() * steps
        return 1 - count_covered(discs, self.side, RADII[1] * steps).to(x.dtype) / self.side**2


def cost(x: Points) -> Values:
    """1 for each sensor, and 10 times its squared radius."""
    return (1 + 10 * x[:, 2::3].square()).sum(1)


def bounds(sensors: int) -> tuple[Array, Array]:
    return np.tile([-1, -1, RADII[0]], sensors), np.tile([1, 1, RADII[1]], sensors)


def objective(x: Points) -> Objectives:
    return (1000 * Field(100).uncovered(x) + cost(x))[:, None]


def build(name: str) -> Problem:
    return Problem(name, [Benchmark(objective, *bounds(sensors), name=f"{sensors} sensors") for sensors in SENSORS])
