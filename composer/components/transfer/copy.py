from dataclasses import dataclass

from torch import Generator

from composer.components.parameters import Checked, Rate
from composer.engine import Brood, Operator, State
from composer.kernels.sampling import chance, uniform
from composer.kernels.shapes import Genes


@dataclass(kw_only=True)
class Copy(Checked, Operator):
    """The donor migrates as it is. With probability `scaled` it is multiplied by one number from 0 to 2 (EMT/ET)."""

    scaled: Rate = 0.0

    mates = 1

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        donor = brood.mate_genes(state)
        if self.scaled:
            factor = uniform(random, len(brood), dtype=donor.dtype) * 2
            donor *= factor.where(chance(self.scaled, random, len(brood)), 1).unsqueeze(1)
        return donor
