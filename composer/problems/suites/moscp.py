"""The sensors of `scp` with coverage and cost as two objectives: Li, Gong and Gu (2024), and Li et al. (2024)."""

from dataclasses import dataclass

import torch

from composer.problems.benchmark import Benchmark
from composer.problems.frames import Objectives, Points
from composer.problems.problem import Problem
from composer.problems.suites.scp import Field, bounds, cost

FIELD = Field(50, margin=2 / 2499)
# The sensors of each task, and what the uncovered share adds to the cost.
PROBLEMS = {"MOSCP1": ((28, 29, 30, 31, 32), 0), "MOSCP2": ((25, 28, 31, 34), 10)}


@dataclass(frozen=True)
class CoverageAndCost:
    penalty: float

    def __call__(self, x: Points) -> Objectives:
        uncovered = FIELD.uncovered(x)
        return torch.stack([100 * uncovered, cost(x) + self.penalty * uncovered], 1)


def build(name: str) -> Problem:
    sensors, penalty = PROBLEMS[name]
    fn = CoverageAndCost(penalty)
    return Problem(name, [Benchmark(fn, *bounds(k), 2, name=f"{k} sensors", declare_ideal=False) for k in sensors])
