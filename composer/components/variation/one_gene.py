from dataclasses import dataclass

from torch import Generator

from composer import Brood, Operator, State
from composer.kernels.moves import change_one_gene
from composer.kernels.sampling import normal, uniform
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, Rate, Share


@dataclass(kw_only=True)
class OneGene(Checked, Operator):
    """Changes one gene: it takes the parent's or a mate's value with noise of a random scale, or draws it anew.

    The noise is normal, and its scale is log-uniform from `finest` to half the cube.

    Args:
        finest: the smallest scale of the noise, in the unit cube.
        redraw: the probability that the gene is drawn anew, which can reach a distant basin.
    """

    finest: Share = 5e-5
    redraw: Rate = 0.2

    mates = 1

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        gene = state.space.random_gene(brood.group, random)  # in a sweep, the relatives hold only the sweep's gene
        draws, noise = uniform(random, 4, len(brood), dtype=state.space.dtype), normal(random, len(brood))
        return change_one_gene(*brood.relatives(state, 1), gene, draws, noise, self.finest, self.redraw)
