from dataclasses import dataclass

import torch
from torch import Generator
from torch.linalg import vector_norm

from composer import Brood, Operator, State
from composer.kernels.sampling import normal_like
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, NonNegative


@dataclass(kw_only=True)
class GaussianTransfer(Checked, Operator):
    """Moves each parent towards the point on which Gaussian models of its task and of the source agree.

    EMT-PD (Liang et al., 2021), equations 6 to 12. That point mp is the peak of the product of the two Gaussians. For
    the parent p and its task's mean m, let d1 = |m - mp| and d2 = |m - p|. The child is
    p + d2 / (d1 + d2) (mp - p) + F / D (d1 + d2) Q, where Q is standard normal and D is the number of genes.

    Args:
        noise: F, the scale of the normal noise that is added after the move.
    """

    papers = ("liang2021emtpd",)

    noise: NonNegative = 0.01

    mates = 0

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        parent = brood.whole().parent_genes(state)
        variance = state.variance + 1e-12
        own_mean, own_variance = state.mean.index_select(0, brood.group), variance.index_select(0, brood.group)
        other_mean, other_variance = state.mean.index_select(0, brood.source), variance.index_select(0, brood.source)
        consensus = own_mean.lerp(other_mean, own_variance / (own_variance + other_variance))

        disagreement = vector_norm(own_mean - consensus, dim=1, keepdim=True)  # d1, equation 7
        eccentricity = vector_norm(own_mean - parent, dim=1, keepdim=True)  # d2, equation 8
        reach = disagreement + eccentricity
        # Equations 9 and 10: outliers move furthest, and everyone moves less when the tasks disagree.
        moved = parent.lerp(consensus, torch.nan_to_num(eccentricity / reach))
        # Equations 11 and 12.
        return moved.addcmul(normal_like(moved, random), reach, value=self.noise / state.space.genes)
