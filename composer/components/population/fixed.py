from dataclasses import dataclass
from typing import Literal

from torch import Generator

from composer.components.parameters import Checked, Share, share_of
from composer.engine import Brood, Population, State
from composer.engine.space import Space
from composer.kernels.sampling import shuffles
from composer.kernels.shapes import GroupGenes


@dataclass(kw_only=True)
class Fixed(Checked, Population):
    """Every task keeps `pop_size` members, and gets the share `children` of that number in each step.

    The `first` population is uniform, or a Latin hypercube: on every gene, each of `pop_size` equal intervals holds
    one member.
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
