"""When a strategy should start again. An *attempt* lasts from one restart to the next."""

import torch
from jaxtyping import Bool, Float
from torch import Tensor

from composer.components.strategy.tables import PerGroup

FLAT = 1e-13
"""A generation whose values differ by less than this share of their size shows nothing but rounding."""
COLLAPSED = 1e-12
CONSTRAINED_PATIENCE = 4
"""Under constraints the best feasible point can stand for long while the multipliers settle."""

Column = Float[Tensor, "groups 1"]


class Attempts(PerGroup):
    best: Column
    """The least cost of this attempt, summed over the objectives."""
    waited: Column
    """Generations since it was found."""

    def note(self, least: Column) -> None:
        """Count a generation whose least cost was `least`."""
        self.waited = (self.waited + 1) * (least >= self.best)
        self.best = self.best.minimum(least)

    def stalled(self, ranked: Float[Tensor, "groups 2"], patience: Column) -> Bool[Tensor, "groups 1"]:
        """Whether the generation is flat, or the attempt has found nothing better for `patience` generations.

        `ranked` holds the generation's best value and the one at three quarters of its ranks.
        """
        return (ranked.diff() <= FLAT * ranked[:, :1].abs()) | (self.waited > patience)

    def reset(self, groups: Tensor) -> None:
        self.best, self.waited = self.best.index_fill(0, groups, torch.inf), self.waited.index_fill(0, groups, 0)
