from dataclasses import dataclass

import torch
from torch import Generator

from composer import Brood, Source, State
from composer.kernels.indexing import indices
from composer.kernels.sampling import gene_coins
from composer.kernels.shapes import Genes, RowIndex
from composer.toolbox import Checked, NonNegative, Wrapper

TINY = {torch.float64: 1e-50, torch.float32: 1e-18}


@dataclass(kw_only=True)
class DimensionAwareSelection(Checked, Wrapper, Source):
    """Lets `inner` choose the sources, and keeps a transfer off the genes on which the two tasks disagree.

    The dimension-aware selection DaS (Binh et al.), Algorithms 4 and 5. A gene stays open with probability
    exp(-`coefficient` KL), and at least 1 / D for D genes. KL is the divergence of the source's Gaussian on that gene
    from the receiver's. One gene always stays open.

    Args:
        inner: the source that decides which children learn from which task.
        coefficient: how fast genes close. The paper's eta = 3 is 10^-3.
    """

    papers = ("binh-smmfea",)

    inner: Source
    coefficient: NonNegative = 0.001

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        brood = self.inner.choose(state, brood, random)
        space = state.space
        if space.groups * space.tasks < len(brood):  # fewer pairs of tasks than children
            pair = indices(space.groups * space.tasks, brood.group)
            receiver = pair // space.tasks
            table = self.openness(state, receiver, space.sibling(receiver, pair % space.tasks))
            asked = torch.add(space.task.index_select(0, brood.source), brood.group, alpha=space.tasks)
            openness = table.index_select(0, asked)
        else:
            openness = self.openness(state, brood.group, brood.source)

        genes = gene_coins(openness, random, len(brood), space.genes)
        if brood.gene_mask is not None:
            genes &= brood.gene_mask
        spare = space.random_gene(brood.group, random).unsqueeze(1)
        all_closed = genes.view(torch.uint8).amax(1, keepdim=True) == 0
        return brood.replace(gene_mask=genes.scatter_(1, spare, genes.gather(1, spare) | all_closed))

    def openness(self, state: State, receiver: RowIndex, source: RowIndex) -> Genes:
        """The chance that each gene stays open, from KL(source || receiver) of the two Gaussians."""
        tiny = TINY[state.space.dtype]
        log_deviation = state.variance.sqrt().add_(tiny).log_()
        gap = state.mean.index_select(0, receiver) - state.mean.index_select(0, source)
        divergence = state.variance.index_select(0, source).addcmul_(gap, gap)
        divergence /= (2 * state.variance + tiny).index_select(0, receiver)
        divergence += (log_deviation - 0.5).index_select(0, receiver) - log_deviation.index_select(0, source)
        exponent = divergence.mul_(-self.coefficient).clamp_(-30, 0).float()
        return exponent.exp_().clamp_(min=1 / state.space.genes)
