from dataclasses import dataclass

import torch
from pydantic import InstanceOf
from torch import Generator

from composer import Brood, Operator, Outcome, State
from composer.components.inherited import Inherited, per_child
from composer.components.mating import mates_by_rank
from composer.kernels.crossover import binomial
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
        self.mean, self.deviation = state.mean, _sample_deviation(state)

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        weight, crossover, kind = (
            per_child(it, state, brood, random) for it in (self.weight, self.crossover, self.kind)
        )
        mate = brood.mate_genes(state)
        standardised = (mate - brood.read(self.mean, brood.source)) / brood.read(self.deviation, brood.source)
        matched = brood.read(self.mean, brood.group) + brood.read(self.deviation, brood.group) * standardised
        head = mate.where(torch.as_tensor(kind, device=mate.device) > 0.5, matched)

        # The three mates of rank-DE, of which the foreign point replaces the second.
        own = mates_by_rank(state, brood.group, brood.parent, 3, 2 if self.ranked else 0, random)
        base, tail = brood.read(state.members, own[:, 0]), brood.read(state.members, own[:, 2])
        return binomial(base + weight * (head - tail), brood.parent_genes(state), crossover, random)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        self.mean = state.mean.lerp(self.mean, self.memory)
        self.deviation = _sample_deviation(state).lerp(self.deviation, self.memory)


def _sample_deviation(state: State) -> PerGene:
    """Each gene's deviation with N - 1 in the denominator, kept just above 0 so that it can divide."""
    size = state.size.unsqueeze(1)
    return (state.variance * size / (size - 1).clamp(min=1)).sqrt() + torch.finfo(state.space.dtype).tiny ** 0.5
