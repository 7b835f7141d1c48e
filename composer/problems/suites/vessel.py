"""The pressure vessel RE2-4-3 of Tanabe and Ishibuchi (2020), in five sizes of our own. Task 3 is the original.

A cylinder with two hemispherical heads must hold a volume at the least cost. The thicknesses of `shell` and `head` are
whole sixteenths of an inch, and `radius` and `length` are in inches.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from math import pi
from typing import Any

import numpy as np

from composer.problems.checks import Array, numbers
from composer.problems.problem import Problem
from composer.problems.task import Task
from composer.problems.variables import Integer, Real, Variables

VARIABLES: Variables = {
    "shell": Integer(1, 100),
    "head": Integer(1, 100),
    "radius": Real(10, 200),
    "length": Real(10, 240),
}
# The least thicknesses that stand the pressure, as shares of the radius.
SHELL_SHARE, HEAD_SHARE = 0.0193, 0.00954
# Each task's volume in cubic inches, and the best thicknesses of shell and head.
SIZES = {777_600: (10, 5), 1_036_800: (11, 6), 1_296_000: (12, 6), 1_555_200: (13, 7), 1_814_400: (14, 7)}


@dataclass(frozen=True)
class Design:
    volume: float

    def __call__(self, x: Mapping[str, Any]) -> tuple[Array, Array]:
        """The cost [n] and the three constraints [n, 3]."""
        shell, head, radius, length = x["shell"] / 16, x["head"] / 16, x["radius"], x["length"]
        material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
        welding = 3.1661 * shell**2 * length + 19.84 * shell**2 * radius
        missing = self.volume - pi * radius**2 * length - 4 / 3 * pi * radius**3
        return material + welding, np.column_stack([SHELL_SHARE * radius - shell, HEAD_SHARE * radius - head, missing])

    def least_cost(self, shell: int, head: int) -> float:
        """The cost of the widest vessel that this shell allows, just long enough to hold the volume."""
        radius = shell / 16 / SHELL_SHARE
        length = self.volume / (pi * radius**2) - 4 / 3 * radius
        return float(self({"shell": shell, "head": head, "radius": radius, "length": length})[0])


class Vessel(Task):
    """As the original does, it takes any point of the box and rounds the thicknesses."""

    def __init__(self, volume: int) -> None:
        design = Design(volume)
        super().__init__(design, variables=VARIABLES, n_constraints=3, features=[volume], name=f"volume {volume:,}")
        self._best_known = design.least_cost(*SIZES[volume])

    def _points(self, x: Any) -> Any:
        rows = isinstance(x, list | tuple) and not any(isinstance(point, Mapping) for point in x)
        return super()._points(numbers(x, f"{self._label()}: x") if rows else x)


def build(name: str) -> Problem:
    return Problem(name, map(Vessel, SIZES))
