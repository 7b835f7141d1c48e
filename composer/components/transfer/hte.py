from dataclasses import dataclass

from torch import Generator

from composer import Brood, Operator, State
from composer.kernels.crossover import binomial, sbx
from composer.kernels.indexing import blend
from composer.kernels.sampling import chance
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, NonNegative, Rate


@dataclass(kw_only=True)
class HybridTransfer(Checked, Operator):
    """Breeds either by differential evolution wholly in the source task, or by SBX of a source member and the parent.

    The hybrid transfer evolution HTE of MMTEA-DTS (Lin et al.), Algorithm 3.

    Args:
        sbx_share: the probability that a child is bred by SBX.
        weight: F of differential evolution.
        crossover: its crossover rate CR.
        index: the distribution index of SBX.
        sbx_probability: the probability that SBX crosses a pair at all.
    """

    papers = ("lin-mmteadts",)

    sbx_share: Rate = 0.5
    weight: NonNegative = 0.5
    crossover: Rate = 0.8
    index: NonNegative = 20.0
    sbx_probability: Rate = 0.9

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        donor, first, second = (brood.mate_genes(state, number) for number in range(3))
        by_de = binomial(donor.add(first - second, alpha=self.weight), donor, self.crossover, random)
        by_sbx = sbx(
            first,
            brood.parent_genes(state),
            random,
            index=self.index,
            probability=self.sbx_probability,
            gene_rate=0.5,
            exchange=True,
            other_side=1.0,
            bounded=True,
        )
        return blend(chance(self.sbx_share, random, len(brood)).unsqueeze(1), by_sbx, by_de)
