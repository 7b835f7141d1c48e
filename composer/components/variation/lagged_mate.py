from dataclasses import dataclass

import torch
from torch import Generator

from composer import Brood, Operator, Outcome, State
from composer.kernels.indexing import lookup, true_indices
from composer.kernels.sampling import chance
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, Count, Rate, Wrapper


@dataclass(kw_only=True)
class LaggedMate(Checked, Wrapper, Operator):
    """Breeds by `inner`, but sometimes takes the last mate as it was when the generation began.

    The variation of MTEA/D-TSD (Li, Gong and Gu, 2024), where that mate is the one that DE subtracts, so the difference
    points the way that the population has just moved.

    Args:
        inner: the operator that breeds.
        rate: the probability that a child gets the earlier holder of its last mate's place.
        steps: the number of steps in a generation.
    """

    papers = ("li2024tsd",)

    inner: Operator
    rate: Rate = 0.5
    steps: Count = 5

    @property
    def mates(self) -> int:
        return max(self.inner.mates, 1)

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.earlier = state.x.clone()

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        assert brood.mates is not None
        donors = state.x.new_full((len(brood), self.mates, state.space.genes), torch.nan)
        if brood.donors is not None:  # those that the source has given
            donors[:, : brood.donors.shape[1]] = brood.donors[:, : self.mates]
        rows, last = true_indices(chance(self.rate, random, len(brood))), self.mates - 1
        earlier = self.earlier[:, : state.places].flatten(0, 1)
        donors[:, last].index_copy_(0, rows, lookup(earlier, lookup(brood.mates[:, last], rows)))
        return self.inner.breed(state, brood.replace(donors=donors), random)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        super().observe(state, brood, outcome, random)
        if state.step % self.steps == 0:
            self.earlier = state.x.clone()
