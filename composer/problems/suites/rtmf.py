"""Training small neural networks: Liu et al., "Evolutionary Multitasking for Large-Scale Multiobjective Optimization".

The variables are a network's weights. The objectives are their size and the loss on the training rows.
"""

from collections.abc import Callable
from math import pi
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from composer.problems import data
from composer.problems.benchmark import Benchmark, box
from composer.problems.checks import Array
from composer.problems.constant import Constant
from composer.problems.frames import Objectives, Points, Values
from composer.problems.problem import Problem

# The most hidden values held at once: what stays in a processor's cache, or a small part of a GPU's memory.
CPU_CHUNK = 2**16
GPU_CHUNK = 2**24


def gaussian(z: Tensor) -> Tensor:
    return (z * z).neg_().exp_()


def tanh(z: Tensor) -> Tensor:
    """By the sigmoid, which is several times quicker in float64."""
    return 2 * (2 * z).sigmoid_() - 1


def softsign(z: Tensor) -> Tensor:
    return z / z.abs().add_(1)


def decaying_sine(z: Tensor) -> Tensor:
    """(pi / 2) (sinc(z - pi) - sinc(z + pi)), which is pi^2 sin z / (pi^2 - z^2), with one sine."""
    size = z.abs()
    gap = (pi - size).add_(1e-30)  # Lost in rounding, except at |z| = pi, where it avoids 0 / 0.
    return gap.sin().div_(gap * (size + pi)).mul_(z.sign()).mul_(pi**2)


def mean_absolute(values: Points) -> Values:
    return values.abs().mean(1)


def mean_square(values: Points) -> Values:
    return (values * values).mean(1)


def root_mean_square(values: Points) -> Values:
    return mean_square(values).sqrt()


class Row(NamedTuple):
    file: str
    training_rows: int
    hidden: tuple[int, int]
    activation: Callable[[Tensor], Tensor]
    complexity: Callable[[Points], Values]
    loss: Callable[[Points], Values]


TASKS = {
    "RTMF1": (
        Row("Climate", 432, (10, 5), gaussian, mean_absolute, root_mean_square),
        Row("Climate", 432, (10, 5), torch.sigmoid, mean_absolute, root_mean_square),
    ),
    "RTMF2": (
        Row("RaisinGrains", 720, (50, 20), tanh, mean_absolute, root_mean_square),
        Row("RiceOsmancikCammeo", 1905, (50, 20), decaying_sine, root_mean_square, mean_absolute),
    ),
    "RTMF3": (
        Row("StatlogAustralian", 552, (10, 5), tanh, mean_absolute, mean_square),
        Row("StatlogGerman", 800, (10, 5), tanh, mean_absolute, mean_square),
    ),
    "RTMF4": (
        Row("WaveForm01", 1672, (20, 10), softsign, mean_absolute, mean_square),
        Row("WaveForm02", 1673, (20, 10), softsign, mean_absolute, mean_absolute),
        Row("WaveForm12", 1654, (20, 10), softsign, mean_absolute, root_mean_square),
    ),
    "RTMF5": (
        Row("SpeakerAccentUsUk", 168, (10, 5), decaying_sine, mean_absolute, mean_square),
        Row("SpeakerAccentFrES", 47, (10, 5), decaying_sine, mean_absolute, mean_absolute),
        Row("SpeakerAccentGeIt", 48, (10, 5), decaying_sine, mean_absolute, root_mean_square),
    ),
    "RTMF6": (
        Row("DryBeanBarbunyaSira", 1979, (10, 5), torch.sigmoid, root_mean_square, mean_square),
        Row("DryBeanCaliHoroz", 1779, (12, 6), tanh, root_mean_square, mean_square),
        Row("DryBeanSekerBombay", 1274, (14, 7), decaying_sine, root_mean_square, mean_square),
    ),
}


class Network:
    """Two hidden layers. Their matrices come row by row with the bias first; the output's bias comes last."""

    def __init__(self, row: Row, table: Array) -> None:
        self.row = row
        features = table[:, :-1]
        standard = (features - features.mean(0)) / features.std(0, ddof=1)
        self.inputs = Constant(np.column_stack([np.ones(len(table)), standard])[: row.training_rows].T)
        self.labels = Constant(table[: row.training_rows, -1])
        first, second = row.hidden
        self.sizes = [table.shape[1] * first, second, first * second, second, 1]

    def __call__(self, weights: Points) -> Objectives:
        chunk = CPU_CHUNK if weights.device.type == "cpu" else GPU_CHUNK
        networks = max(1, chunk // (self.row.hidden[0] * self.row.training_rows))
        losses = torch.cat([self.loss(part) for part in weights.split(networks)])
        return torch.stack([self.row.complexity(weights), losses], 1)

    def loss(self, weights: Points) -> Values:
        """Hidden values are [networks, units, samples], so the first layer of all networks is one product."""
        n, (first, second), activation = len(weights), self.row.hidden, self.row.activation
        w1, b2, w2, w3, b3 = weights.split(self.sizes, 1)
        hidden = w1.unflatten(1, (-1, first)).mT.reshape(n * first, -1) @ self.inputs.like(weights)
        hidden = activation(hidden).view(n, first, -1)
        hidden = activation(torch.baddbmm(b2[..., None], w2.unflatten(1, (first, second)).mT, hidden))
        output = torch.baddbmm(b3[..., None], w3[:, None], hidden)[:, 0].sigmoid()
        return self.row.loss(output - self.labels.like(weights))


def build(name: str) -> Problem:
    tables = data.read(*(f"rtmf/{row.file}.txt" for row in TASKS[name]))
    networks = [Network(row, table) for row, table in zip(TASKS[name], tables, strict=True)]
    return Problem(name, [Benchmark(fn, *box(sum(fn.sizes), 0, -1, 1), 2, name=fn.row.file) for fn in networks])
