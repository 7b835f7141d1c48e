from dataclasses import dataclass
from typing import Literal

from torch import Generator

from composer import Brood, Operator, State
from composer.kernels.crossover import sbx
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, NonNegative, Rate


@dataclass(kw_only=True)
class SimulatedBinaryCrossover(Checked, Operator):
    """Crosses the parent with one mate by simulated binary crossover (SBX), whose children lie near either of them.

    Deb and Agrawal (1995). A crossed gene is (p + r) / 2 +- beta (p - r) / 2 for the parent's value p and the mate's r,
    where the spread beta is drawn around 1. For a uniform u it is (2 u)^(1 / (eta_c + 1)) if u < 1/2, and otherwise
    (2 - 2 u)^(-1 / (eta_c + 1)).

    Args:
        index: the distribution index eta_c. The larger it is, the nearer beta is to 1.
        probability: the probability that a child is crossed at all, and is no copy of its parent.
        gene_rate: the probability that a gene of such a child is crossed.
        exchange: whether each crossed gene may land near either of the two, and not only near the child's side.
        side: where the other genes come from: the `parent`, the `mate`, `either` of them for a whole child, or `mixed`
            gene by gene.
        bounded: whether the spread ends at the walls of the cube. Otherwise the child is clipped there.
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
