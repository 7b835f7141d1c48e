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

    EMT-PD (Liang et al., 2021), equations 6 to 12. That point is the peak of the product of the two Gaussians.

    Args:
        noise: F, the scale of the normal noise that is added after the move.
    """

    papers = ("liang2021emtpd",)

    noise: NonNegative = 0.01

    mates = 0

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        parent, mean = brood.whole().parent_genes(state), state.mean.index_select(0, brood.group)
        variance = state.variance + 1e-12
        own, other = variance.index_select(0, brood.group), variance.index_select(0, brood.source)
        consensus = mean.lerp(state.mean.index_select(0, brood.source), own.div_(other.add_(own)))

        disagreement = vector_norm(mean - consensus, dim=1, keepdim=True)
        eccentricity = vector_norm(mean.sub_(parent), dim=1, keepdim=True)
        reach = disagreement + eccentricity
        # Outliers move furthest, and everyone moves less when the tasks disagree.
        moved = parent.lerp_(consensus, torch.nan_to_num(eccentricity / reach))
        return moved.addcmul_(normal_like(moved, random), reach, value=self.noise / state.space.genes)
