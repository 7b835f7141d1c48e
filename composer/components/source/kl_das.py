from dataclasses import dataclass

import torch
from torch import Generator

from composer import Brood, Source, State
from composer.kernels.gaussians import kl_divergence
from composer.kernels.indexing import any_in_row, indices
from composer.kernels.sampling import gene_coins
from composer.kernels.shapes import Genes, RowIndex
from composer.toolbox import Checked, NonNegative, Wrapper


@dataclass(kw_only=True)
class DimensionAwareSelection(Checked, Wrapper, Source):
    """Lets `inner` choose the sources, and keeps a transfer off the genes on which the two tasks disagree.

    The dimension-aware selection DaS (Binh et al.), Algorithms 4 and 5. A gene stays open with probability
    exp(-`coefficient` KL), and at least 1 / D for D genes. One gene always stays open. For the means m and deviations s
    of that gene in the source p and the receiver q, equation 8 has
    KL = log(s_q / s_p) + (s_p^2 + (m_p - m_q)^2) / (2 s_q^2) - 1/2.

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
        all_closed = ~any_in_row(genes)
        return brood.replace(gene_mask=genes.scatter_(1, spare, genes.gather(1, spare) | all_closed))

    def openness(self, state: State, receiver: RowIndex, source: RowIndex) -> Genes:
        """The chance that each gene stays open, from KL(source || receiver) of the two Gaussians."""
        divergence = kl_divergence(state.mean, state.variance, source, receiver)
        exponent = (-self.coefficient * divergence).clamp(-30, 0).float()
        return exponent.exp().clamp(min=1 / state.space.genes)
