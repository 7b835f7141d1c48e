from dataclasses import dataclass
from typing import Literal

from torch import Generator

from composer import Brood, Mutation, State
from composer.kernels.mutation import polynomial
from composer.kernels.shapes import Genes, RowMask
from composer.toolbox import Checked, NonNegative, Rate


@dataclass(kw_only=True)
class Polynomial(Checked, Mutation):
    """Moves a few genes of each child by polynomial mutation, in which small steps are the likeliest.

    Deb and Goyal (1996). For a uniform u, the step is (2 u)^(1 / (eta_m + 1)) - 1 if u < 1/2, and otherwise
    1 - (2 - 2 u)^(1 / (eta_m + 1)), before `step` fits it to the walls.

    Args:
        index: the distribution index eta_m. The larger it is, the smaller the steps.
        rate: the probability that a gene mutates. None is 1 / D, or one gene of each child on average.
        own_dimension: whether that D is the number of the task's own genes, and not of the longest task's.
        step: a `bounded` step keeps its size up to the wall, and a `proportional` one is a share of the way to the
            wall.
        children: which children mutate: `all`, those that skipped crossover (`uncrossed`), or those that the variation
            bred (`varied`).
    """

    papers = ("deb1996mutation",)

    index: NonNegative = 20.0
    rate: Rate | None = None
    own_dimension: bool = False
    step: Literal["bounded", "proportional"] = "bounded"
    children: Literal["all", "uncrossed", "varied"] = "all"

    def apply(self, state: State, brood: Brood, x: Genes, random: Generator) -> Genes:
        genes = min(x.shape[1], max(state.space.task_dims))
        fewest = min(*state.space.task_dims, genes) if self.own_dimension and self.rate is None else genes
        rate = 1 / fewest if self.rate is None else self.rate
        keep = self._chosen(state, brood, x)
        if fewest < genes:  # draw at the highest rate, and thin out the longer tasks
            thinned = (fewest / state.space.dim).index_select(0, brood.group)
            keep = thinned if keep is None else thinned * keep
        return polynomial(x, random, rate=rate, index=self.index, bounded=self.step == "bounded", keep=keep)

    def _chosen(self, state: State, brood: Brood, x: Genes) -> RowMask | None:
        if self.children == "all":
            return None
        if self.children == "varied":
            return ~brood.transfers if brood.mutate_only is None else ~(brood.transfers | brood.mutate_only)
        if brood.mutate_only is not None:
            return brood.mutate_only
        # This source never skips crossover, so the children that crossover left unchanged take their place.
        return (x - brood.parent_genes(state)).abs_().amax(1) == 0
