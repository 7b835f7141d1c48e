"""Tasks with curved Pareto sets, after Li and Zhang (2009). The suites cplx and etmo are built from them.

The first M - 1 variables give the position (a, b) on the front. Each other variable j = M..D must follow a curve of
that position, and its distance from the curve is charged to one of the M objectives.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import pi
from typing import Any

import numpy as np
import torch

from composer.problems.checks import Array
from composer.problems.constant import Constant
from composer.problems.frames import Objectives, Points
from composer.problems.shapes import Shape

Curve = Callable[[Points], Points]


class Power:
    """a ^ (0.5 (1 + 3 (j - 2) / (D - 2)))."""

    def __init__(self, dim: int) -> None:
        self.exponents = Constant(0.5 + 1.5 * np.arange(dim - 1) / (dim - 2))

    def __call__(self, position: Points) -> Points:
        return (position.log() * self.exponents.like(position)).exp_()


@dataclass(kw_only=True)
class Wave:
    """p ^ power (sine_j sin(angle_j) + cosine_j cos(angle_j)), with angle_j = pi (turns a + twist j / D).

    p is the last position variable.
    """

    turns: float = 6
    twist: float = 1
    power: int = 0
    sine: Any = 0
    cosine: Any = 0


class Waves:
    """A sum of waves. By the angle-sum rule a row needs two sines for each wave, not one for each variable."""

    def __init__(self, j: Any, *waves: Wave) -> None:
        mix = []
        for wave in waves:
            phase = pi * wave.twist * j / j[-1]
            mix.append(wave.sine * np.cos(phase) - wave.cosine * np.sin(phase))
            mix.append(wave.sine * np.sin(phase) + wave.cosine * np.cos(phase))
        self.mix = Constant(mix)
        self.rates = Constant(np.repeat([pi * wave.turns for wave in waves], 2))
        self.phases = Constant([0, pi / 2] * len(waves))
        self.powers = [wave.power for wave in waves]

    def __call__(self, position: Points) -> Points:
        basis = torch.addcmul(self.phases.like(position), position[:, :1], self.rates.like(position)).sin_()
        if len(set(self.powers)) > 1:
            basis = basis * torch.cat([position[:, -1:].expand(-1, 2) ** power for power in self.powers], 1)
        elif self.powers[0]:
            basis = basis * position[:, -1:] ** self.powers[0]
        return basis @ self.mix.like(position)


def rosette(j: Any, sine: Any, cosine: Any) -> Waves:
    """(0.3 a^2 cos 4t + 0.6 a) (sine_j sin t + cosine_j cos t) with t = 6 pi a + j pi / D, multiplied out."""
    return Waves(
        j,
        Wave(power=1, sine=0.6 * sine, cosine=0.6 * cosine),
        Wave(turns=18, twist=3, power=2, sine=-0.15 * sine, cosine=0.15 * cosine),
        Wave(turns=30, twist=5, power=2, sine=0.15 * sine, cosine=0.15 * cosine),
    )


def spiral(j: Any) -> Waves:
    """2 b sin(2 pi a + j pi / D)."""
    return Waves(j, Wave(turns=2, power=1, sine=2))


class Square:
    """For each objective, twice the mean square of its group. Group i takes every M-th column from `starts[i]`."""

    def __init__(self, columns: int, starts: Sequence[int]) -> None:
        self.starts = starts
        member = np.arange(columns)[:, None] % len(starts) == starts
        self.weights = Constant(2 * member / member.sum(0))

    def __call__(self, y: Points) -> Objectives:
        return (y * y) @ self.weights.like(y)


class Ripple(Square):
    """Twice the mean of 4 y^2 - cos(8 pi y) + 1."""

    def __call__(self, y: Points) -> Objectives:
        return (1 - (8 * pi * y).cos_()).addcmul_(y, y, value=4) @ self.weights.like(y)


class Product(Square):
    """(2 / n) (4 sum y^2 - 2 prod cos(20 pi y / sqrt(index)) + 2), for a group of n."""

    def __init__(self, index: Array, starts: Sequence[int]) -> None:
        super().__init__(len(index), starts)
        self.rates = Constant(20 * pi / np.sqrt(index))
        self.shares = Constant(2 * self.weights.array.max(0))

    def __call__(self, y: Points) -> Objectives:
        cosines = (y * self.rates.like(y)).cos_()
        products = torch.stack([cosines[:, start :: len(self.starts)].prod(1) for start in self.starts], 1)
        return torch.addcmul(4 * super().__call__(y), 1 - products, self.shares.like(y))


@dataclass
class Curved:
    """shape + g, or shape (1 + g) if `multiplied`, where g = distance(frame(other variables) - curve)."""

    shape: Shape
    frame: Callable[[Points], Points]
    curve: Curve
    distance: Square
    multiplied: bool = False

    def __call__(self, x: Points) -> Objectives:
        positions = len(self.distance.starts) - 1
        position = x[:, :positions]
        g = self.distance(self.frame(x[:, positions:]) - self.curve(position))
        h = self.shape(position)
        return torch.addcmul(h, h, g) if self.multiplied else h + g
