from dataclasses import dataclass

from torch import Generator

from composer import Brood, Operator, State
from composer.kernels.crossover import sbx
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, NonNegative


@dataclass(kw_only=True)
class EliteGuided(Checked, Operator):
    """Crosses the parent with a random non-dominated member by SBX, and keeps the child on that member's side.

    The elite-guided variation EGV of CT-EMT-MOES (Xu et al., 2022), Algorithm 1.

    Args:
        index: the distribution index of SBX.
    """

    papers = ("xu2022ctemtmoes",)

    index: NonNegative = 20.0

    mates = 0

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        elite = brood.read(state.members, state.random_elite(brood.source, random))
        return sbx(elite, brood.parent_genes(state), random, index=self.index)
