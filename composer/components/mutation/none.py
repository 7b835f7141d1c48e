from torch import Generator

from composer import Brood, Mutation, State
from composer.kernels.shapes import Genes


class NoMutation(Mutation):
    """Leaves the children as they were bred."""

    def apply(self, state: State, brood: Brood, x: Genes, random: Generator) -> Genes:
        return x
