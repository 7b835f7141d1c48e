"""Polishing: an attempt that begins at the task's best point, if another operator found that point.

A population finds better basins than the one that a strategy is in, but descends in them slowly.
"""

import torch
from jaxtyping import Float
from torch import Tensor

from composer import State
from composer.components.strategy.attempts import Attempts
from composer.components.strategy.samples import Generation
from composer.engine import Component
from composer.kernels.costs import infeasible, least_costs
from composer.kernels.indexing import lookup
from composer.kernels.shapes import PerGene, RowIndex, RowMask
from composer.kernels.strategy import Column, Flags, hopeless_attempts, is_outdone
from composer.kernels.walls import from_genes

NARROWEST, WIDEST = 1e-6, 0.01
"""The limits of a polishing attempt's first step, as shares of the cube's side."""
LEAST_AGE = 10
"""An attempt is not given up before it has had more generations than this."""


class Polishing(Component):
    """Knows which groups have a best point that their strategy neither found nor began from."""

    def __init__(self, state: State) -> None:
        self.reached: Float[Tensor, " groups"] = torch.full_like(least_costs(state.f), torch.inf)
        """The least cost of the earlier attempts, and of the points at which they began."""

    def hopeless(
        self, state: State, generation: Generation, attempts: Attempts, age: Column, sizes: Tensor, dims: Tensor
    ) -> Flags:
        """Which of the generation's groups have a point to polish, and an attempt that has settled far above it."""
        groups = state.space.group if generation.groups is None else generation.groups
        known = least_costs(state.f), self.reached, attempts.best, age
        return hopeless_attempts(generation.cost, groups, sizes, dims, *known, LEAST_AGE, infeasible(state.f.dtype))

    def is_due(self, state: State, groups: RowIndex, attempts: Attempts) -> RowMask:
        """Note that these groups' attempts have ended, and say which groups polish next."""
        least, reached = lookup(least_costs(state.f), groups), lookup(self.reached, groups)
        due = is_outdone(least, reached.minimum(lookup(attempts.best, groups).squeeze(1)))
        self.reached = self.reached.index_copy(0, groups, least)
        return due

    def moved(self, groups: RowIndex, costs: Tensor) -> None:
        """These groups' means have jumped to their best points, which have these costs."""
        self.reached = self.reached.index_copy(0, groups, costs)


def start_of_polishing(state: State, groups: RowIndex) -> tuple[PerGene, Column]:
    """The mean, which is the best member, and the step, which is its distance per gene from the median member."""
    best, real = lookup(state.members, state.best_member(groups)).double(), lookup(state.space.real_genes, groups)
    squares = ((lookup(state.x, groups) - best.unsqueeze(1)) * real.unsqueeze(1)).square().sum(2)
    step = (squares.sort().values[:, (state.places - 1) // 2] / real.sum(1)).sqrt()
    return from_genes(best), torch.clamp(step.unsqueeze(1), NARROWEST, WIDEST)
