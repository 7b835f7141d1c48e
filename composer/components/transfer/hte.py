from dataclasses import dataclass

from torch import Generator

from composer import Brood, Operator, State
from composer.components.inherited import per_child
from composer.kernels.crossover import sbx
from composer.kernels.indexing import choose_rows
from composer.kernels.moves import Formula, differential
from composer.kernels.sampling import chance
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, NonNegative, Rate

AMONG_MATES = Formula(base=0, head=1, tail=2, kept=0)
"""a + F (b - c) for the mates a, b and c, crossed with a."""


@dataclass(kw_only=True)
class HybridTransfer(Checked, Operator):
    """Breeds either by differential evolution wholly in the source task, or by SBX of a source member and the parent.

    The hybrid transfer evolution HTE of MMTEA-DTS (Lin et al.), Algorithm 3. For three members a, b and c of the
    source, the first kind of child is a + F (b - c), crossed with a gene by gene.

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
        weight, rate = (per_child(value, state, brood, random) for value in (self.weight, self.crossover))
        by_de = differential(brood.relatives(state, 3), None, AMONG_MATES, weight, rate, random)
        by_sbx = sbx(
            brood.mate_genes(state, 1),
            brood.parent_genes(state),
            random,
            index=self.index,
            probability=self.sbx_probability,
            gene_rate=0.5,
            exchange=True,
            other_side=1.0,
            bounded=True,
        )
        return choose_rows(chance(self.sbx_share, random, len(brood)), by_sbx, by_de)
