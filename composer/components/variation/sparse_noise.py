from dataclasses import dataclass

from torch import Generator

from composer import Brood, Operator, State
from composer.kernels.indexing import true_indices
from composer.kernels.sampling import gene_coins, normal_like
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, NonNegative


@dataclass(kw_only=True)
class SparseNoise(Checked, Operator):
    """Adds small normal noise to one gene of the parent, on average.

    The Gaussian mutation of EME-BI (Binh et al., 2022). A gene that would leave the cube goes halfway to the wall.

    Args:
        deviation: the standard deviation of the noise, in the unit cube.
    """

    papers = ("binh2022emebi",)

    deviation: NonNegative = 0.01

    mates = 0

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        x = brood.parent_genes(state)
        chosen = true_indices(gene_coins(1 / x.shape[1], random, *x.shape))
        gene = x.take(chosen)
        moved = gene + self.deviation * normal_like(gene, random)
        wall = moved.clamp(0, 1)
        return x.flatten().index_copy_(0, chosen, moved.where(moved == wall, gene.lerp(wall, 0.5))).view_as(x)
