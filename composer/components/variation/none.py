from torch import Generator

from composer import Brood, Operator, State
from composer.kernels.shapes import Genes


class NoVariation(Operator):
    """Copies the parent, so that only the mutation changes it."""

    mates = 0

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        return brood.parent_genes(state)
