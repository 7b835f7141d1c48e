from dataclasses import dataclass

import torch
from torch import Generator, Tensor

from composer import Brood, Operator, State
from composer.engine import Sizes
from composer.kernels.gaussians import moments
from composer.kernels.indexing import multiply_by_label
from composer.kernels.routes import in_chunks
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, Share, Wrapper


@dataclass(kw_only=True)
class SubspaceAlignment(Checked, Wrapper, Operator):
    """Projects the foreign mates on the source's principal axes and then on the receiver's, and breeds by `inner`.

    MO-MFEA-SADE (Liang et al., 2022).

    Args:
        inner: the operator that breeds from the projected mates.
        axes: the share of the principal axes that is kept.
        centred: whether a mate's offset from its task's mean is projected. Otherwise the mate itself is, and the
            projected population is then scaled to the unit cube by its one least and one largest value.
    """

    papers = ("liang2022sade",)

    inner: Operator
    axes: Share = 0.5
    centred: bool = True

    @property
    def mates(self) -> int:
        return max(self.inner.mates, 1)

    def bytes_needed(self, sizes: Sizes) -> int:
        """A covariance matrix for each group, with its eigenvectors, their workspace and the projector."""
        return 8 * 7 * sizes.groups * sizes.genes**2 if sizes.tasks > 1 else 0

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        axes = torch.linalg.eigh(moments(state.x, state.alive)[1]).eigenvectors
        axes = axes[..., -max(1, int(self.axes * state.space.genes)) :]
        projector = axes @ axes.mT

        def project(x: Genes) -> Genes:
            return multiply_by_label(multiply_by_label(x, projector, brood.source), projector, brood.group)

        mates = [brood.whole().mate_genes(state, number) for number in range(self.mates)]
        if self.centred:
            mean = state.mean[brood.source]
            donors = [project(mate - mean) + mean for mate in mates]
        else:
            least, largest = self._extremes(state, brood, projector)
            donors = [((project(mate) - least) / (largest - least)).nan_to_num_(0.5, 1, 0) for mate in mates]
        return self.inner.breed(state, brood.replace(donors=torch.stack(donors, 1)), random)

    def _extremes(self, state: State, brood: Brood, projector: Tensor) -> Tensor:
        """For each child, the least and the largest value in its whole projected source."""
        space, projected = state.space, state.x @ projector

        def extremes(source: Tensor, receiver: Tensor) -> Tensor:
            mapped = projected[source] @ projector[receiver]
            living = mapped if state.living is None else mapped.where(state.alive[source].unsqueeze(2), mapped[:, :1])
            return torch.stack([living.amin((1, 2)), living.amax((1, 2))], 1)

        pairs, pair = (brood.source * space.groups + brood.group).unique(return_inverse=True)
        cost = space.genes * (space.genes + state.places)
        return in_chunks(extremes, pairs // space.groups, pairs % space.groups, cost=cost)[pair].T[..., None]
