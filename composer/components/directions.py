"""The direction in which each member has lately been moving, for the components that lend it to another."""

from dataclasses import dataclass

import torch
from torch import Generator, Tensor

from composer import Brood, State
from composer.engine import HasTraits, Sizes
from composer.kernels.indexing import indices
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, Count, Rate


@dataclass(kw_only=True)
class Directions(Checked, HasTraits):
    """Gives each member a search direction, which is a fading mean of its latest moves and passes to its children.

    MTEA/D-TSD (Li, Gong and Gu, 2024). The direction v [members, genes] starts at 0. After every generation, a place
    whose genes have changed by e sets v = `memory` v + (1 - `memory`) e. Under a selection that moves members between
    places, e is measured from the member's ancestor at the start of the generation. Components share the directions if
    they give the same settings.

    Args:
        memory: the share of the old direction that is kept.
        steps: the number of steps in a generation.
    """

    papers = ("li2024tsd",)

    memory: Rate = 0.4
    steps: Count = 5

    def bytes_needed(self, sizes: Sizes) -> int:
        """The old and the new directions, and the genes as the generation found them."""
        return 8 * 3 * sizes.groups * sizes.pop_size * sizes.genes

    def of(self, state: State) -> Genes:
        """The direction of each member."""
        return state.traits[self._named("direction")]

    def traits(self, state: State, random: Generator) -> dict[str, Tensor]:
        return self._begin_generation(state, torch.zeros_like(state.members))

    def inherit(self, state: State, brood: Brood, random: Generator) -> Brood:
        if state.step - self.first_step >= self.steps:
            moved = state.best_first or len(state.members) != len(self.first_genes)
            before = self.first_genes[state.traits[self._named("ancestor")]] if moved else self.first_genes
            change = state.members - before
            changed = change.abs().amax(1, keepdim=True).sign()
            state.traits |= self._begin_generation(state, self.of(state).lerp(change, changed * (1 - self.memory)))
        return brood

    def _begin_generation(self, state: State, directions: Genes) -> dict[str, Tensor]:
        self.first_step, self.first_genes = state.step, state.members.clone()
        return {self._named("direction"): directions, self._named("ancestor"): indices(len(directions), directions)}

    def _named(self, trait: str) -> str:
        return f"{trait}{self.memory, self.steps}"
