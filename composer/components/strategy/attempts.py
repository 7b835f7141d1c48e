"""When a strategy should start again. An *attempt* lasts from one restart to the next."""

import torch
from torch import Tensor

from composer.components.strategy.tables import PerGroup
from composer.kernels.strategy import Column, Flags, note_generation

FLAT = 1e-13
"""A generation whose values differ by less than this share of their size shows nothing but rounding."""
COLLAPSED = 1e-12
CONSTRAINED_PATIENCE = 4
"""Under constraints the best feasible point can stand for long while the multipliers settle."""


class Attempts(PerGroup):
    """How far each group's present attempt has come."""

    best: Column
    """The least cost of this attempt, summed over the objectives."""
    waited: Column
    """Generations since it was found."""

    def note(self, cost: Tensor, values: Tensor, sizes: Tensor, patience: Column) -> Flags:
        """Count a generation, and say whether it is flat or the attempt has waited longer than its `patience`.

        Args:
            cost, values: [groups, samples, objectives], the samples' costs and the values by which they were ranked.
            sizes: [groups], the number of samples.
            patience: in generations.
        """
        self.best, self.waited, stalled = note_generation(cost, values, sizes, self.best, self.waited, patience, FLAT)
        return stalled

    def reset(self, groups: Tensor) -> None:
        self.best, self.waited = self.best.index_fill(0, groups, torch.inf), self.waited.index_fill(0, groups, 0)
