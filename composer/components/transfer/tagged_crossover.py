from dataclasses import dataclass

import torch
from torch import Generator

from composer import Brood, Operator, Outcome, State
from composer.engine import HasOwnTraits
from composer.kernels.crossover import sbx
from composer.kernels.indexing import best_row_by, blend, indices, padded, true_indices
from composer.kernels.sampling import below, chance, gene_coins, uniform_like
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, Count, NonNegative

KINDS = ("two_point", "uniform", "arithmetic", "geometric", "blend", "sbx")


@dataclass(kw_only=True)
class TaggedCrossover(Checked, HasOwnTraits, Operator):
    """Lets every member carry one of six crossovers, and spreads the one that last gained most.

    MFEA-AKT (Zhou et al., 2021). The six are two-point, uniform, arithmetic, geometric, blend crossover and SBX. A
    child is bred by that of its parent or of its mate.

    Args:
        index: the distribution index of SBX.
        memory: after a step without a gain, the best crossover is the most frequent best of this many steps.
    """

    papers = ("zhou2021akt",)

    index: NonNegative = 20.0
    memory: Count = 20

    mates = 1

    def start(self, state: State, random: Generator) -> None:
        self.declare(state, tags=below(len(KINDS), random, len(state.members)))
        self.history = below(len(KINDS), random, state.space.runs, self.memory)
        self.used = state.space.group[:0]

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        assert brood.mates is not None
        lender = brood.parent.where(chance(0.5, random, len(brood)), brood.mates[:, 0])
        self.used = self.trait(state, "tags")[lender]
        parent, mate = brood.whole().parent_genes(state), brood.whole().mate_genes(state)
        swapped = chance(0.5, random, len(brood)).unsqueeze(1)
        first, second = blend(swapped, mate, parent), blend(swapped, parent, mate)
        for tag, kind in enumerate(KINDS):
            rows = true_indices(self.used == tag)
            parent[rows] = self.cross(kind, first.index_select(0, rows), second.index_select(0, rows), random)
        return parent

    def cross(self, kind: str, a: Genes, b: Genes, random: Generator) -> Genes:
        rows, genes = a.shape
        match kind:
            case "two_point":
                cuts, gene = below(genes, random, rows, 2).sort().values, indices(genes, a)
                return blend((gene >= cuts[:, :1]) & (gene <= cuts[:, 1:]), b, a)
            case "uniform":
                return blend(gene_coins(0.5, random, rows, genes), b, a)
            case "arithmetic":
                return a.lerp(b, 0.75)
            case "geometric":
                return a**0.2 * b**0.8
            case "blend":
                return a.lerp(b, 1.6 * uniform_like(a, random) - 0.3)
        return sbx(a, b, random, index=self.index, gene_rate=0.5, exchange=True, bounded=True)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        space, used, gain = state.space, self.used[: len(brood)], outcome.gain
        run = space.run[brood.group]
        _, row = best_row_by(run, (-gain).masked_fill(gain == 0, torch.inf), space.runs)
        votes = (self.history.unsqueeze(2) == indices(len(KINDS), run)).sum(1)
        best = padded(used, 0)[row].where(row >= 0, votes.argmax(1))
        self.history = torch.cat([self.history[:, 1:], best.unsqueeze(1)], 1)

        winner = outcome.winner.flatten()
        tags = padded(used.where(gain > 0, best[run]), 0)[winner].where(winner >= 0, self.trait(state, "tags"))
        best_here = best.unsqueeze(1).expand(-1, len(tags) // space.runs).flatten()
        drawn = best_here.where(chance(0.5, random, len(tags)), below(len(KINDS), random, len(tags)))
        self.update(state, tags=drawn.where(outcome.newborn.flatten() & (winner < 0), tags))
