from dataclasses import dataclass

import torch
from torch import Generator, Tensor

from composer import Brood, Operator, State
from composer.engine import Sizes
from composer.kernels.gaussians import cholesky, moments
from composer.kernels.indexing import lookup, multiply_by_label
from composer.kernels.sampling import chance, normal_like
from composer.kernels.shapes import Genes, PerGene, RowIndex
from composer.kernels.walls import from_genes, to_genes
from composer.toolbox import Checked, Rate

GENES_PER_STEP = 10
"""The principal axes are found anew every genes / 10 steps, since the covariance of many genes changes slowly."""


@dataclass(kw_only=True)
class KnowledgeGuided(Checked, Operator):
    """Draws a child from where the source task searches, or in the direction that the source's shape suggests.

    The transfer of MTES-KG (Li, Gong and Li, 2024). Let m be a task's mean, and B S^2 B^T its covariance. They are
    those of the evolution strategy if the variation is one, and otherwise those of the population.

    A *domain* sample is drawn from the source's distribution, and pulled in to the receiver's own typical distance. A
    *shape* sample is m_t + B_t S_t B_k^T S_k^-1 (donor - m_k), for the receiver t and the source k.

    Args:
        domain: the share of domain samples.
    """

    papers = ("li2024mteskg",)

    domain: Rate = 0.5

    mates = 1

    def bytes_needed(self, sizes: Sizes) -> int:
        return 5 * 8 * sizes.groups * sizes.genes**2

    def start(self, state: State, random: Generator) -> None:
        self.axes: Tensor | None = None
        self.lengths = self.radius = state.mean.double()[:0]
        self.found_in_step = 0

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        mean, step = self._fit(state)
        own, other = brood.group, brood.source
        lengths, centre = self.lengths * step, lookup(mean, own)

        drawn = lookup(mean, other) + self._turn(lookup(lengths, other) * normal_like(centre, random), other)
        offset = (drawn - centre) * lookup(state.space.real_genes, own)
        typical = lookup(self.radius * step, own)
        domain = offset * (typical / torch.linalg.vector_norm(offset, dim=1, keepdim=True)).clamp(max=1)

        donor = from_genes(brood.whole().mate_genes(state).double().clamp(0, 1))
        direction = (donor - lookup(mean, other)) / lookup(lengths, other)
        shape = self._turn(lookup(lengths, own) * self._turn(direction, other, back=True), own)
        offset = domain.where(chance(self.domain, random, len(brood)).unsqueeze(1), shape)
        return to_genes(centre + offset.nan_to_num(0, 0, 0))

    def _fit(self, state: State) -> tuple[PerGene, Tensor]:
        """Each group's mean and step size. The axes B and their lengths are renewed if it is time."""
        strategy = state.shared.get("distribution")
        mean = state.mean.double() if strategy is None else strategy.mean
        if not len(self.lengths) or state.step - self.found_in_step >= state.space.genes // GENES_PER_STEP:
            factor = cholesky(moments(state.x, state.alive)[1], 1e-12) if strategy is None else strategy.factor
            variances = factor.square() if factor.ndim == 2 else factor.square().sum(2)
            self.radius = (variances * state.space.real_genes).sum(1, keepdim=True).sqrt()
            self.axes = None
            if factor.ndim == 3:
                variances, self.axes = torch.linalg.eigh(factor @ factor.mT)
            self.lengths = variances.maximum(1e-20 * variances.amax(1, keepdim=True)).sqrt()
            self.found_in_step = state.step
        return mean, torch.ones_like(self.radius) if strategy is None else strategy.step

    def _turn(self, vectors: Genes, group: RowIndex, *, back: bool = False) -> Genes:
        """B times each vector, or with `back` B^T times it, for the axes of its group."""
        if self.axes is None:
            return vectors
        return multiply_by_label(vectors, self.axes if back else self.axes.mT, group)
