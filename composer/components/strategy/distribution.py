"""Each group's normal distribution, and how CMA-ES adapts it (Hansen, "The CMA Evolution Strategy: A Tutorial").

The covariance is kept as a factor A with C = A A^T, and updated as in MA-ES (Beyer and Sendhoff, 2017), which needs no
eigendecomposition. A sample is mean + step A z for a standard normal z. All values are float64.
"""

import torch
from jaxtyping import Float
from torch import Tensor

from composer import Brood
from composer.components.strategy.tables import PerGroup
from composer.kernels.indexing import lookup, multiply_by_label
from composer.kernels.shapes import Genes, PerGene, RowIndex
from composer.kernels.strategy import adapt, around_mean, confine, gene_deviations
from composer.kernels.strategy_rates import Constants

WIDEST = 0.5
"""The largest deviation of any gene. A wider distribution would only be mirrored back into the cube."""
FAR_OUTSIDE = 2.0
"""In deviations, between a mean and its mirror image. Mirroring a nearer one would keep the step from shrinking."""


class Distribution(PerGroup):
    """The distribution N(mean, sigma^2 A A^T) of each group, with what its adaptation keeps."""

    mean: PerGene
    step: Float[Tensor, "groups 1"]
    """sigma"""
    factor: Float[Tensor, "groups genes genes"] | PerGene
    """A, or only its diagonal if the distribution is separable. It is the identity on genes that the task lacks."""
    step_path: PerGene
    """p_sigma"""
    shape_path: PerGene
    """p_c, in the coordinates of z."""
    age: Float[Tensor, "groups 1"]
    """Generations since the last restart."""
    real: PerGene
    """1 for the task's own genes, and 0 for the others."""

    @classmethod
    def round(cls, mean: PerGene, step: Tensor, real: PerGene, *, separable: bool) -> "Distribution":
        """A distribution that has learned nothing, with the same deviation `step` in every direction."""
        ones = torch.ones_like(mean)
        paths = {name: torch.zeros_like(mean) for name in ("step_path", "shape_path")}
        factor = ones if separable else ones.diag_embed()
        return cls(mean=mean, step=step, factor=factor, age=torch.zeros_like(step), real=real, **paths)

    @property
    def separable(self) -> bool:
        return self.factor.ndim == 2

    def deviations(self) -> PerGene:
        """The standard deviation of each gene, and 0 for those that the task lacks."""
        return gene_deviations(self.factor, self.step, self.real)

    def points(self, z: Genes, brood: Brood) -> Genes:
        """mean + step A z for each row of the brood."""
        if self.separable:
            shaped = z * lookup(self.factor, brood.group)
        elif brood.per_group:
            shaped = z.view(self.mean.shape[0], brood.per_group, -1).bmm(self.factor.mT).view_as(z)
        else:
            shaped = multiply_by_label(z, self.factor.mT, brood.group)
        return around_mean(shaped, self.mean, self.step, brood.group)

    def whiten(self, points: Genes, group: RowIndex) -> Genes:
        """The z that would have given each point, cut to a length that a sample of its own could have.

        Hansen, "Injecting External Solutions Into CMA-ES" (2011).
        """
        real = lookup(self.real, group)
        offset = (points - lookup(self.mean, group)) * real / lookup(self.step, group)
        if self.separable:
            z = offset / lookup(self.factor, group)
        else:
            needed, label = group.unique(return_inverse=True)
            z = multiply_by_label(offset, torch.linalg.inv_ex(lookup(self.factor, needed)).inverse.mT, label)
        z, dim = z.nan_to_num(0, 0, 0), real.sum(1, keepdim=True)
        longest = dim.sqrt() + 2 * dim / (dim + 2)
        return z * (longest / torch.linalg.vector_norm(z, dim=1, keepdim=True)).clamp(max=1)

    def advance(
        self, z: Float[Tensor, "groups samples genes"], foreign: Tensor, order: Tensor, rates: Constants
    ) -> Tensor:
        """Move the mean, the paths and the step after a generation, and return the update U of the covariance.

        Args:
            z: the samples of each group.
            foreign: which of them did not come from this distribution, and so get no negative weight.
            order: the samples from best to worst.
            rates: the groups' constants.
        """
        moving = self.mean, self.step, self.step_path, self.shape_path, self.age
        update, self.mean, self.step, self.step_path, self.shape_path, self.age = adapt(
            z, foreign, order, rates.table, self.real, self.factor, *moving
        )
        return update

    def reshape(self, update: Tensor, least: PerGene | None) -> Tensor:
        """Set A to A (I + U / 2), keep each gene's deviation from `least` to `WIDEST`, and return the largest."""
        if self.separable:
            self.factor = self.factor * (1 + update / 2)
        else:
            self.factor = torch.baddbmm(self.factor, self.factor, update, alpha=0.5)
        # A mean that has left the cube is mirrored back, unless it is as near as an optimum on the wall keeps it.
        self.mean, self.step, widest = confine(self.factor, self.real, self.mean, self.step, WIDEST, FAR_OUTSIDE)
        if least is not None:
            stretch = (least / self.deviations()).nan_to_num(1, 1).clamp(min=1)
            self.factor = self.factor * (stretch if self.separable else stretch.unsqueeze(2))
        return widest
