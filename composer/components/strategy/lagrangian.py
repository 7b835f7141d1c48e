"""An augmented Lagrangian, by which a strategy ranks its own generation on a task with constraints.

Ranking feasible points first fails on equalities, and crawls where the optimum lies on several constraints. The
method is that of Atamna, Auger and Hansen (2016); the rule for the penalties is ours. It does not depend on the units
of the objective or of any constraint, and costs no evaluation.
"""

import torch
from jaxtyping import Bool, Float
from torch import Tensor

from composer.components.strategy.tables import PerGroup
from composer.kernels.strategy_rates import Constants

MULTIPLIER_RATE = 0.1
ONE_SIDED = 0.7
"""A generation lies on one side of a constraint if its mean is further from it than this many deviations."""

Values = Float[Tensor, "groups samples columns"]


class Lagrangian(PerGroup):
    """Each group's multiplier and penalty factor for every constraint."""

    multipliers: Float[Tensor, "groups constraints"]
    """y. The inequalities come first, and then the equalities."""
    penalties: Float[Tensor, "groups constraints"]
    """mu, which is 0 until the constraint first matters."""

    def rank_values(self, f: Values, c: Values, valid: Bool[Tensor, "groups samples"], equality: Tensor) -> Values:
        """L = f + sum(y e + mu e^2 / 2) for each sample and objective, from its constraint values `c`.

        e is c for an equality, and max(c, -y / mu) for an inequality. Samples that are not `valid` must be 0 in `c`.
        """
        f_spread, c_spread = deviation(f, valid).mean(1, keepdim=True), deviation(c, valid)
        begins = (self.penalties == 0) & (c_spread > 0) & (equality | (c > 0).any(1))
        first = f_spread.where(f_spread > 0, 1) / c_spread.square()
        self.penalties = first.where(begins & first.isfinite(), self.penalties)

        y, mu = self.multipliers.unsqueeze(1), self.penalties.unsqueeze(1)
        excess = c.where(equality, c.maximum((-y / mu).nan_to_num(0)))
        return f + (excess * (y + mu * excess / 2)).sum(2, keepdim=True)

    def adapt(self, c: Values, valid: Bool[Tensor, "groups samples"], equality: Tensor, rates: Constants) -> None:
        """Learn from a generation's constraint values, best sample first."""
        weights = rates.weights * valid
        mean = (weights.unsqueeze(1) @ c).squeeze(1) / weights.sum(1, keepdim=True).clamp(min=1e-100)
        active = equality | (self.multipliers + self.penalties * mean > 0)
        multipliers = self.multipliers + MULTIPLIER_RATE * self.penalties * mean
        self.multipliers = multipliers.where(equality, multipliers.clamp(min=0))

        doublings = torch.where(mean.abs() > ONE_SIDED * deviation(c, valid), 1.0, -0.25) / rates.dim.sqrt()
        self.penalties = (self.penalties * 2 ** (doublings * active)).clamp(max=1e100)


def deviation(values: Values, valid: Bool[Tensor, "groups samples"]) -> Float[Tensor, "groups columns"]:
    """The standard deviation of each column over the valid samples."""
    share = valid.double().unsqueeze(1) / valid.sum(1).clamp(min=1).view(-1, 1, 1)
    offsets = values - values[:, :1]  # so that equal values give exactly 0
    return (share @ (offsets - share @ offsets).square()).squeeze(1).sqrt()
