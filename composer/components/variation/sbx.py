from dataclasses import dataclass
from typing import Literal

from torch import Generator

from composer.components.parameters import Checked, NonNegative, Rate
from composer.engine import Brood, Operator, State
from composer.kernels.crossover import sbx
from composer.kernels.shapes import Genes


@dataclass(kw_only=True)
class SimulatedBinaryCrossover(Checked, Operator):
    """SBX (Deb and Agrawal, 1995) of the parent and one mate.

    A child is crossed with `probability`, and then each of its genes with `gene_rate`. It takes the other genes
    from its `side`, and lies near that side on the crossed ones too, unless `exchange` lets each go either way.
    The side is `either` parent for a whole child, or `mixed` gene by gene. A `bounded` spread ends at the
    walls; an unbounded one is clipped there.
    """

    papers = ("deb1995sbx",)

    index: NonNegative = 20.0
    probability: Rate = 0.9
    gene_rate: Rate = 0.5
    exchange: bool = True
    side: Literal["parent", "mate", "either", "mixed"] = "parent"
    bounded: bool = True

    mates = 1

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        return sbx(
            brood.parent_genes(state),
            brood.mate_genes(state),
            random,
            index=self.index,
            probability=self.probability,
            gene_rate=self.gene_rate,
            exchange=self.exchange,
            other_side={"either": 0.5, "mate": 1.0}.get(self.side, 0.0),
            bounded=self.bounded,
            mix=self.side == "mixed",
        )
