"""Shapes of Pareto fronts: the objectives on the front, from position variables in [0, 1]."""

from collections.abc import Callable
from math import pi

import torch

from composer.problems.constant import Constant
from composer.problems.frames import Objectives, Points

Shape = Callable[[Points], Objectives]

_QUARTER_TURNS = Constant([-pi / 2, pi / 2])
_PHASES = Constant([pi / 2, 0])


def convex(position: Points) -> Objectives:
    return torch.cat([position, 1 - position.sqrt()], 1)


def concave(position: Points) -> Objectives:
    return torch.cat([position, 1 - position.square()], 1)


def line(position: Points) -> Objectives:
    return torch.cat([position, 1 - position], 1)


def circle(position: Points) -> Objectives:
    """(cos, sin) of a quarter turn times the position, from one call of sin."""
    return torch.addcmul(_PHASES.like(position), position, _QUARTER_TURNS.like(position)).sin_()


def sphere(position: Points) -> Objectives:
    a, b = circle(position[:, :1]), circle(position[:, 1:])
    return torch.cat([a[:, :1] * b, a[:, 1:]], 1)


def plane(position: Points) -> Objectives:
    a = position[:, :1]
    return torch.cat([a * line(position[:, 1:]), 1 - a], 1)


def inverted_plane(position: Points) -> Objectives:
    return 1 - plane(position)


def inverted_sphere(position: Points) -> Objectives:
    return 1 - sphere(position)
