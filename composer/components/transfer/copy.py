from dataclasses import dataclass

from torch import Generator

from composer import Brood, Operator, State
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, Rate, bernoulli, uniform


@dataclass(kw_only=True)
class Copy(Checked, Operator):
    """Copies the donor into the receiving task.

    Args:
        scaled: the probability that the copy is multiplied by one uniform number from 0 to 2, as in EMT/ET (Lin et al.,
            2021).
    """

    scaled: Rate = 0.0

    mates = 1

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        donor = brood.mate_genes(state)
        if self.scaled:
            factor = uniform(random, len(brood), dtype=donor.dtype) * 2
            donor *= factor.where(bernoulli(self.scaled, random, len(brood)), 1).unsqueeze(1)
        return donor
