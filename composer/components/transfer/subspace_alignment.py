from dataclasses import dataclass

import torch
from torch import Generator, Tensor

from composer.components.parameters import Checked, Share
from composer.engine import Brood, Operator, Outcome, State
from composer.kernels.gaussians import moments
from composer.kernels.indexing import multiply_by_label
from composer.kernels.routes import in_chunks
from composer.kernels.shapes import Genes


@dataclass(kw_only=True)
class SubspaceAlignment(Checked, Operator):
    """Project the foreign mates on the source's principal axes and then on the receiver's, and breed by `inner`.

    MO-MFEA-SADE (Liang et al., 2022). `axes` is the share of the axes that is kept. The projected population is
    scaled to the unit cube by its one least and one largest value.
    """

    inner: Operator
    axes: Share = 0.5

    @property
    def mates(self) -> int:
        return max(self.inner.mates, 1)

    def fits(self, kind: type) -> bool:
        return super().fits(kind) and self.inner.fits(kind)

    def start(self, state: State, random: Generator) -> None:
        self.inner.start(state, random)

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        space = state.space
        axes = torch.linalg.eigh(moments(state.x, state.alive)[1]).eigenvectors
        axes = axes[..., -max(1, int(self.axes * space.genes)) :]
        projector = axes @ axes.mT
        projected = state.x @ projector

        def extremes(source: Tensor, receiver: Tensor) -> Tensor:
            mapped = projected[source] @ projector[receiver]
            living = mapped if state.living is None else mapped.where(state.alive[source].unsqueeze(2), mapped[:, :1])
            return torch.stack([living.amin((1, 2)), living.amax((1, 2))], 1)

        pairs, pair = (brood.source * space.groups + brood.group).unique(return_inverse=True)
        cost = space.genes * (space.genes + state.places)
        least, largest = in_chunks(extremes, pairs // space.groups, pairs % space.groups, cost=cost)[pair].T[..., None]

        def aligned(number: int) -> Genes:
            mate = multiply_by_label(brood.whole().mate_genes(state, number), projector, brood.source)
            mate = multiply_by_label(mate, projector, brood.group)
            return ((mate - least) / (largest - least)).nan_to_num_(0.5, 1, 0)

        donors = torch.stack([aligned(number) for number in range(self.mates)], 1)
        return self.inner.breed(state, brood.replace(donors=donors), random)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        self.inner.observe(state, brood, outcome, random)
