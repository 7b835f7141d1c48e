from dataclasses import dataclass
from typing import Literal

from torch import Generator

from composer.components.parameters import Checked, NonNegative, Rate
from composer.engine import Brood, Operator, State
from composer.kernels.crossover import sbx_steps
from composer.kernels.sampling import chance
from composer.kernels.shapes import Genes


@dataclass(kw_only=True)
class SimulatedBinaryCrossover(Checked, Operator):
    """SBX (Deb and Agrawal, 1995) of the parent and one mate.

    A child is crossed with `probability`, and then each of its genes with `gene_rate`. It takes the other genes
    from its `side`, and lies near that side on the crossed ones too, unless `exchange` lets each go either way.
    """

    index: NonNegative = 20.0
    probability: Rate = 0.9
    gene_rate: Rate = 0.5
    exchange: bool = True
    side: Literal["parent", "mate", "either"] = "parent"

    mates = 1

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        parent, mate = brood.parent_genes(state), brood.mate_genes(state)
        rows, genes = parent.shape
        steps = sbx_steps(random, rows, genes, index=self.index, gene_rate=self.gene_rate, exchange=self.exchange)
        if self.side == "mate":
            steps.neg_().add_(1)
        if self.side == "either":
            flip = chance(0.5, random, rows).to(steps.dtype).unsqueeze(1)
            steps.mul_(1 - 2 * flip).add_(flip)
        if self.probability < 1:
            steps.mul_(chance(self.probability, random, rows).to(steps.dtype).unsqueeze(1))
        return parent.lerp_(mate, steps.to(parent.dtype))
