"""Pairs of MaF functions with 10, 20 and 30 objectives, from the EMT-PD paper and its authors' code."""

from functools import cache
from math import pi

import numpy as np
import torch

from composer.problems import fronts, functions
from composer.problems.benchmark import Benchmark, along_front, box
from composer.problems.checks import Array
from composer.problems.constant import Constant
from composer.problems.frames import Objectives, Points
from composer.problems.problem import Problem

# A star moves the optimum of the last two variables from 0.5 to 0.55.
PAIRS = {
    "HS1": ("MaF3", "MaF4"),
    "HS2": ("MaF4", "MaF6"),
    "MS1": ("MaF1", "MaF5*"),
    "MS2": ("MaF5", "MaF6*"),
    "LS1": ("MaF4", "MaF5"),
    "LS2": ("MaF3", "MaF6"),
}
DISTANCE_VARIABLES = 10
# The paper's population, which its tasks share for 300 generations.
POPULATION = {10: 230, 20: 420, 30: 465}
GENERATIONS = 300
# The divisions of the outer and the inner layer of the fronts' lattice.
LAYERS = {10: (6, 5), 20: (4, 2), 30: (3, 3)}


class MaF:
    def __init__(self, name: str, n_obj: int) -> None:
        self.number, self.n_obj = int(name[3]), n_obj
        self.optimum = Constant([0.5] * (DISTANCE_VARIABLES - 2) + [0.55 if name.endswith("*") else 0.5] * 2)
        doubling = 2.0 ** np.arange(1, n_obj + 1)
        self.scales = Constant(doubling if self.number == 4 else doubling[::-1])

    def __call__(self, x: Points) -> Objectives:
        y, z = x[:, : self.n_obj - 1], x[:, self.n_obj - 1 :] - self.optimum.like(x)
        g = functions.sphere(z)[:, None]
        if self.number in (3, 4):
            g = 100 * (g + (1 - (20 * pi * z).cos_()).sum(1, keepdim=True))
        match self.number:
            case 1:
                return (1 - _nested(y, 1 - y)) * (1 + g)
            case 3:
                squares = (_on_sphere(y) * (1 + g)).square()
                return torch.cat([squares[:, :-1].square(), squares[:, -1:]], 1)
            case 4:
                return (1 - _on_sphere(y)) * (1 + g) * self.scales.like(x)
            case 5:
                return _on_sphere(y**100) * (1 + g) * self.scales.like(x)
            case _:
                return _on_sphere(torch.cat([y[:, :1], (0.5 + g * y[:, 1:]) / (1 + g)], 1)) * (1 + 100 * g)

    def front(self) -> Array:
        if self.number == 6:
            t = np.linspace(0, 1, 10_000)
            arc = fronts.unit(np.column_stack([t, 1 - t]).clip(1e-6))
            halvings = np.minimum(np.arange(self.n_obj - 1, 0, -1), self.n_obj - 2)
            return np.column_stack([arc[:, :1] * 2.0 ** (-halvings / 2), arc[:, 1]])
        w = _two_layers(self.n_obj)
        match self.number:
            case 1:
                return 1 - w
            case 3:
                total = w[:, :-1].sum(1, keepdims=True) + w[:, -1:] ** 2
                return np.column_stack([(w[:, :-1] / total) ** 2, w[:, -1:] ** 2 / total])
            case 4:
                return self.scales.array * (1 - fronts.unit(w))
            case _:
                return self.scales.array * fronts.unit(w)


def _nested(a: Points, b: Points) -> Objectives:
    """(a1 ... an, a1 ... a(n-1) bn, ..., a1 b2, b1)."""
    products = a.cumprod(1)
    return torch.cat([b[:, :1], products[:, :-1] * b[:, 1:], products[:, -1:]], 1).flip(1)


def _on_sphere(t: Points) -> Objectives:
    return _nested((1 - t).mul_(pi / 2).sin_(), (t * (pi / 2)).sin_())


@cache
def _two_layers(n_obj: int) -> Array:
    outer, inner = (fronts.lattice(n_obj, divisions) for divisions in LAYERS[n_obj])
    return np.concatenate([outer, inner / 2 + 1 / (2 * n_obj)]).clip(1e-6)


def _task(name: str, n_obj: int) -> Benchmark:
    fn = MaF(name, n_obj)
    lower, upper = box(n_obj - 1 + DISTANCE_VARIABLES, n_obj - 1, 0, 1)
    optima = along_front(n_obj - 1, fn.optimum.array)
    return Benchmark(fn, lower, upper, n_obj, name=name, front=fn.front, optima=optima, normalised=True)


def build(name: str) -> Problem:
    _, pair, objectives = name.split("-")
    n_obj = int(objectives[1:])
    problem = Problem(name, [_task(function, n_obj) for function in PAIRS[pair]])
    problem.pop_size, problem.budget = POPULATION[n_obj] // 2, POPULATION[n_obj] * GENERATIONS // 2
    return problem
