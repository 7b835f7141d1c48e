from dataclasses import dataclass
from typing import Literal

from torch import Generator

from composer import Brood, Population, State
from composer.engine.space import Space
from composer.kernels.sampling import shuffles
from composer.kernels.shapes import GroupGenes
from composer.toolbox import Checked, Share, share_of


@dataclass(kw_only=True)
class Fixed(Checked, Population):
    """Keeps `pop_size` members in every task, and gives all tasks the same number of children.

    Args:
        children: the number of a task's children in each step, as a share of its members. It is at least one child.
        first: how the first population is drawn. In a `latin_hypercube`, each of `pop_size` equal intervals of every
            gene holds one member.
    """

    children: Share = 1.0
    first: Literal["uniform", "latin_hypercube"] = "uniform"

    def first_genes(self, space: Space, random: Generator) -> GroupGenes:
        x = super().first_genes(space, random)
        if self.first == "uniform":
            return x
        interval = shuffles(random, space.groups, space.genes, space.pop_size).mT
        return (interval + x) / space.pop_size

    def plan(self, state: State, random: Generator) -> Brood:
        return Brood.even(state, share_of(self.children, state.places, least=1))
