"""The switching angles of multilevel inverters: Kumar et al. (2021), as tasks in Li and Gong (2024).

The variables are angles in degrees, which must ascend. The objectives are the harmonic distortion of the output, and
the squared error of its fundamental.
"""

from typing import NamedTuple

import numpy as np
import torch

from composer.problems.benchmark import Benchmark
from composer.problems.constant import Constant
from composer.problems.frames import Objectives, Points
from composer.problems.problem import Problem

# The odd harmonics that a three-phase load feels. The reference code leaves out the 89th.
HARMONICS = np.array([k for k in range(5, 98, 2) if k % 3 and k != 89])
LEAST_SEPARATION = 1e-6


class Row(NamedTuple):
    levels: int
    modulation_index: float
    signs: str
    """Whether the output steps up or down at each angle."""
    reference_point: tuple[float, float]


TASKS = {
    "SOPM1": (
        Row(3, 0.32, "+-+-+-+-+-+-+-+-+-+-+-+-+", (0.2854987, 0.1024)),
        Row(5, 0.32, "+-++-+-+--+-++-+-+--+-++-", (0.7342985, 0.1024)),
        Row(7, 0.36, "+-+++---++--+++---++--+++", (0.5888136, 0.1296)),
    ),
    "SOPM2": (
        Row(9, 0.32, "++++-+---+--++++-+---+--++++-+", (0.5217146, 0.1023999)),
        Row(11, 0.3333, "+-+++---++++--+---++++-++--+--", (0.6106382, 0.1110885)),
        Row(13, 0.32, "+++-+-+-++++----+-+-++++---+-+", (1.949969, 11.07699)),
    ),
}


class Inverter:
    def __init__(self, row: Row) -> None:
        self.modulation_index = row.modulation_index
        self.signs = Constant([1 if sign == "+" else -1 for sign in row.signs])
        self.orders = Constant(np.radians([1, *HARMONICS])[:, None])
        self.weights = Constant(HARMONICS**-4.0 / (HARMONICS**-4.0).sum())

    def __call__(self, x: Points) -> Objectives:
        amplitudes = (self.orders.like(x) * x[:, None]).cos_() @ self.signs.like(x)
        distortion = (amplitudes[:, 1:].square() @ self.weights.like(x)).sqrt()
        return torch.stack([distortion, (amplitudes[:, 0] - self.modulation_index).square()], 1)


def ascending(x: Points) -> Points:
    return x[:, :-1] - x[:, 1:] + LEAST_SEPARATION


def build(name: str) -> Problem:
    return Problem(name, map(_task, TASKS[name]))


def _task(row: Row) -> Benchmark:
    dim = len(row.signs)
    task = Benchmark(
        Inverter(row), [0] * dim, [90] * dim, 2, name=f"{row.levels} levels", constraints=ascending, declare_ideal=False
    )
    task._reference_point = np.array(row.reference_point)
    return task
