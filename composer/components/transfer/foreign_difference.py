from dataclasses import dataclass

import torch
from pydantic import InstanceOf
from torch import Generator

from composer import Brood, Operator, Outcome, State
from composer.components.inherited import Inherited, per_child
from composer.components.mating import mates_by_rank
from composer.kernels.moves import GIVEN, Formula, differential, follow_moments, match_moments
from composer.kernels.shapes import Genes, PerGene
from composer.toolbox import Checked, NonNegative, Rate


@dataclass(kw_only=True)
class ForeignDifference(Checked, Operator):
    """Breeds by differential evolution within the own task, with one point of the difference from the source.

    The transfer of MTDE-MKTA (Li and Gong, 2025): a + F (b - c), crossed with the parent. a and c are members of the
    own task, and b stands for a mate from the source. Each of the first three arguments is a number, a pair [low, high]
    within which it is drawn for each child, or an `Inherited` value.

    Args:
        weight: F.
        crossover: the probability CR that a gene is taken from the new point.
        kind: KP. Above 1/2, b is the mate as it is. Otherwise b lies in the own population as the mate lies in the
            source's, measured gene by gene in deviations from the mean.
        memory: the share of their old values that those means and deviations keep in each step.
        ranked: whether a is drawn by rank, and not uniformly.
    """

    papers = ("li2025mkta",)

    weight: NonNegative | tuple[NonNegative, NonNegative] | InstanceOf[Inherited] = 0.5
    crossover: Rate | tuple[Rate, Rate] | InstanceOf[Inherited] = 0.9
    kind: Rate | tuple[Rate, Rate] | InstanceOf[Inherited] = (0.0, 1.0)
    memory: Rate = 0.5
    ranked: bool = True

    mates = 1

    def start(self, state: State, random: Generator) -> None:
        self.mean, self.deviation = _moments(state, state.mean, state.mean, memory=0.0)

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        weight = per_child(self.weight, state, brood, random)
        rate = per_child(self.crossover, state, brood, random)
        kind = per_child(self.kind, state, brood, random)
        mate = brood.whole().mate_genes(state)
        head = brood.narrow(match_moments(mate, brood.source, brood.group, self.mean, self.deviation, kind))

        # The three mates of rank-DE, of which the foreign point replaces the second.
        mates = mates_by_rank(state, brood.group, brood.parent, 3, 2 if self.ranked else 0, random)
        relatives = brood.replace(mates=mates, donors=None).relatives(state, 3)
        return differential(relatives, head, Formula(base=0, head=GIVEN, tail=2), weight, rate, random)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        self.mean, self.deviation = _moments(state, self.mean, self.deviation, self.memory)


def _moments(state: State, mean: PerGene, deviation: PerGene, memory: float) -> tuple[PerGene, PerGene]:
    """The deviations are kept just above 0, so that they can divide."""
    return follow_moments(state.x, state.size, mean, deviation, memory, torch.finfo(mean.dtype).tiny ** 0.5)
