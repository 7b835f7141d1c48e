from dataclasses import dataclass
from typing import Literal

import torch
from torch import Generator, Tensor

from composer.components.parameters import Checked, NonNegative, Rate
from composer.engine import Brood, Mutation, State
from composer.kernels.sampling import chance, sparse_coins, uniform_like
from composer.kernels.shapes import Genes, RowMask


@dataclass(kw_only=True)
class Polynomial(Checked, Mutation):
    """Polynomial mutation (Deb and Goyal, 1996).

    `rate` is the chance for each gene; null means one gene per child, out of the longest task's genes or, with
    `own_dimension`, out of the task's own. A `bounded` step keeps its size up to the wall, and a `proportional` one
    is a share of the way to the wall. `children` are all, those that skipped crossover, or those bred by variation.
    """

    index: NonNegative = 20.0
    rate: Rate | None = None
    own_dimension: bool = False
    step: Literal["bounded", "proportional"] = "bounded"
    children: Literal["all", "uncrossed", "varied"] = "all"

    def apply(self, state: State, brood: Brood, x: Genes, random: Generator) -> Genes:
        genes = x.shape[1]
        fewest = min(*state.space.task_dims, genes) if self.own_dimension and self.rate is None else genes
        rate = 1 / fewest if self.rate is None else self.rate
        if rate == 0:
            return x
        position, mutates = sparse_coins(rate, x.numel(), random)
        chosen = self._chosen(state, brood, x)
        if chosen is not None:
            mutates &= chosen.index_select(0, position // genes)
        if fewest < genes:
            dim = state.space.dim.index_select(0, brood.group).index_select(0, position // genes)
            mutates &= chance(fewest / dim, random, len(position))

        x = x.contiguous()
        change = self._change(x.take(position), random).mul_(mutates)
        return x.view(-1).scatter_add_(0, position, change).view_as(x)

    def _chosen(self, state: State, brood: Brood, x: Genes) -> RowMask | None:
        if self.children == "all":
            return None
        if self.children == "varied":
            return ~brood.transfers if brood.mutate_only is None else ~(brood.transfers | brood.mutate_only)
        if brood.mutate_only is not None:
            return brood.mutate_only
        # This source never skips crossover, so the children that crossover left unchanged take their place.
        return (x - brood.parent_genes(state)).abs_().amax(1) == 0

    def _change(self, gene: Tensor, random: Generator) -> Tensor:
        draw = uniform_like(gene, random).mul_(2).sub_(1)
        direction, u = draw.sign(), draw.abs_()
        behind = (gene - 0.5).mul_(direction).add_(0.5)  # the distance to the wall that the gene moves away from
        power = self.index + 1
        if self.step == "proportional":
            return (1 - u.pow_(1 / power)).mul_(1 - behind).mul_(direction)
        return (1 - torch.addcmul(u, 1 - u, behind.pow_(power)).pow_(1 / power)).mul_(direction)
