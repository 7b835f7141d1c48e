from dataclasses import dataclass
from math import log

import torch
from torch import Generator

from composer import Brood, Operator, State
from composer.kernels.sampling import normal_like, uniform
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, Rate, Share


@dataclass(kw_only=True)
class OneGene(Checked, Operator):
    """Changes one gene: it takes the parent's or a mate's value with noise of a random scale, or draws it anew.

    The noise is normal, and its scale is log-uniform from `finest` to half the cube.

    Args:
        finest: the smallest scale of the noise, in the unit cube.
        redraw: the probability that the gene is drawn anew, which can reach a distant basin.
    """

    finest: Share = 5e-5
    redraw: Rate = 0.2

    mates = 1

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        parent = brood.parent_genes(state)
        which, whose, scale, kind, anew = uniform(random, 5, len(brood), dtype=parent.dtype)
        if brood.gene is None:
            turn = which.mul_(state.space.dim.index_select(0, brood.group)).long()
            brood = brood.replace(gene=state.space.own_gene(brood.group, turn))
        value = torch.where(whose < 0.5, brood.parent_genes(state)[:, 0], brood.mate_genes(state)[:, 0])
        value.addcmul_(scale.mul_(log(2 * self.finest)).exp_(), normal_like(value, random), value=0.5)
        value = anew.where(kind < self.redraw, value).unsqueeze(1)
        return value if parent.shape[1] == 1 or brood.gene is None else parent.scatter_(1, brood.gene[:, None], value)
