from dataclasses import dataclass

import torch
from torch import Generator, Tensor

from composer import Brood, Outcome, Source, State
from composer.kernels.indexing import indices, true_indices
from composer.kernels.routes import in_chunks
from composer.kernels.sampling import below, chance
from composer.kernels.shapes import Genes, RowIndex
from composer.toolbox import Checked, Share, share_of


@dataclass(kw_only=True)
class PositiveNeighbours(Checked, Source):
    """Gives each task a few migrants: the neighbours of those that last reached its first front, or else random ones.

    EMT/ET (Lin et al., 2021). The migrants also mate with the task's own members, as often as the best-placed entrants
    of a binary tournament would.

    Args:
        migrants: their number in each step, as a share of `pop_size`.
    """

    papers = ("lin2021emtet",)

    migrants: Share = 0.08

    def start(self, state: State, random: Generator) -> None:
        space = state.space
        slots = (space.groups, share_of(self.migrants, space.pop_size, least=1))
        self.sent, self.sender = state.x.new_zeros(*slots, space.genes), space.group.new_zeros(slots)
        self.positive = space.group.new_zeros(slots, dtype=torch.bool)

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        migrant = self._migrants(state, random)
        count = migrant.shape[1]
        self.sent, self.sender = state.members[migrant], migrant // state.places

        self.turn = brood.turn(state)
        migrates = self.turn < count
        # A child has two parents, and either may be a migrant.
        courts = chance(1 - (state.places / (state.places + count)) ** 4, random, len(brood))
        mate = migrant[brood.group, self.turn.where(migrates, below(count, random, len(brood)))]
        source = (mate // state.places).where(migrates, brood.group)
        return brood.replace(source=source, mates=mate.where(migrates | courts, -1).unsqueeze(1))

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if len(brood):
            rows = true_indices(brood.transfers & outcome.at_children(state.first_front, False))
            self.positive.zero_()[brood.group[rows], self.turn[rows]] = True

    def _migrants(self, state: State, random: Generator) -> Tensor:
        groups, count = self.positive.shape
        group = Brood.even(state, count).group
        migrant = state.random_member(state.space.other_group(group, random), random)

        successes = self.positive.sum(1, keepdim=True)
        each = -(-count // successes.clamp(min=1))
        slot = indices(count, group)
        guide = (~self.positive).long().argsort(stable=True).gather(1, slot // each)
        guided = true_indices((successes > 0).expand(groups, count))
        guide, nth = (guide.flatten() + group * count)[guided], (slot % each).take(guided)

        def neighbour(genes: Genes, sender: RowIndex, nth: RowIndex) -> RowIndex:
            distance = state.x.index_select(0, sender).sub_(genes.unsqueeze(1)).square_().sum(2)
            order = distance.masked_fill_(~state.alive[sender], torch.inf).argsort(stable=True)
            return state.member(sender, order.gather(1, (nth % state.size[sender]).unsqueeze(1)).squeeze(1))

        asked = self.sent.flatten(0, 1)[guide], self.sender.take(guide), nth
        migrant[guided] = in_chunks(neighbour, *asked, cost=state.x[0].numel())
        return migrant.view(groups, count)
