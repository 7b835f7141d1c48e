from dataclasses import dataclass

import torch
from torch import Generator

from composer import Brood, Operator, State
from composer.kernels.crossover import sbx
from composer.kernels.sampling import below
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, NonNegative

EPSILON = 1e-12
FAR = 1e6  # in widths of the cube; a donor beyond this ends on the wall either way


@dataclass(kw_only=True)
class HorizontalCulturalTransmission(Checked, Operator):
    """Takes a random variable of the donor, rescales it by the ratio of the two tasks' means, and crosses near it.

    HCT of CT-EMT-MOES (Xu et al., 2022), equation 3: y = r_j m_d / m'_j for the donor r, the own mean m and the
    source's mean m'. The child's variable d is an SBX child of y and the parent's, on the side of y. It computes in the
    tasks' own units.

    Args:
        index: the distribution index of SBX.
    """

    papers = ("xu2022ctemtmoes",)

    index: NonNegative = 20.0

    mates = 1

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        space, parent = state.space, brood.parent_genes(state)
        mean = space.lower.lerp(space.upper, state.mean) + EPSILON

        turn = below(space.dim.index_select(0, brood.source).unsqueeze(1), random, *parent.shape)
        variable = space.own_gene(brood.source, turn)
        in_source = torch.add(variable, brood.source.unsqueeze(1), alpha=space.genes)
        donor = brood.whole().mate_genes(state).gather(1, variable)
        donor = space.lower.take(in_source).lerp(space.upper.take(in_source), donor)
        rescaled = donor * brood.read(mean, brood.group) / mean.take(in_source)

        lower, upper = brood.read(space.lower, brood.group), brood.read(space.upper, brood.group)
        target = (rescaled - lower) / (upper - lower)
        return sbx(target.clamp(-FAR, FAR).where(target.isfinite(), parent), parent, random, index=self.index)
