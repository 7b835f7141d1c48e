from dataclasses import dataclass

import torch
from torch import Generator

from composer import Brood, Outcome, Source, State
from composer.kernels.decomposition import subproblems
from composer.kernels.indexing import best_row_by, indices, true_indices
from composer.kernels.sampling import distinct
from composer.kernels.shapes import RowIndex
from composer.toolbox import Checked, Rate, Share, bernoulli, integers, share_of


@dataclass(kw_only=True)
class DualNeighbourhood(Checked, Source):
    """Gives each member neighbours in its own task and in another, and lets a transfer mate across both.

    MTEA/D-DN (Wang et al., 2023). The child goes to either task with equal probability. The outer neighbourhood shrinks
    to the places that the child took, and is drawn anew if it took none.

    Args:
        rate: the probability that a child mates across both neighbourhoods.
        neighbours: the size of each neighbourhood, as a share of the population.
    """

    papers = ("wang2023mteaddn",)

    rate: Rate = 0.2
    neighbours: Share = 0.05

    def start(self, state: State, random: Generator) -> None:
        places, width = len(state.members), share_of(self.neighbours, state.places, least=2)
        self.partner, self.outer = state.size.new_zeros(places), state.size.new_zeros(places, width)
        self.outer_size = torch.zeros_like(self.partner)
        self._redraw(state, indices(places, self.partner), random)

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        space, rows, width = state.space, len(brood), self.outer.shape[1]
        transfers = bernoulli(self.rate * (space.tasks > 1 and state.transfer_enabled), random, rows)
        self.breeder, self.leaves = brood.parent, transfers & bernoulli(0.5, random, rows)
        partner, size = self.partner[brood.parent], self.outer_size[brood.parent]

        layout = subproblems(space.task_objectives, state.places, width, False, space.device, space.dtype)
        inner = layout.neighbours[brood.parent % len(layout.neighbours)] % state.size[brood.group].unsqueeze(1)
        outer = self.outer[brood.parent] % state.size[partner].unsqueeze(1)
        both = torch.cat([state.member(brood.group.unsqueeze(1), inner), state.member(partner.unsqueeze(1), outer)], 1)
        mates = torch.cat([brood.parent.unsqueeze(1), both.gather(1, distinct(width + size, 2, random, rows))], 1)

        served = outer.where(self.leaves.unsqueeze(1), inner)
        pool = (~transfers).unsqueeze(1).expand(-1, state.places).scatter(1, served, True)
        host = state.member(partner, outer.gather(1, integers(size, random, rows).unsqueeze(1)).squeeze(1))
        source = partner.where(transfers & ~self.leaves, brood.group)
        brood = brood.redirect(state, partner.where(self.leaves, brood.group), host.where(self.leaves, brood.parent))
        return brood.replace(source=source, mates=mates.where(transfers.unsqueeze(1), -1), pool=pool)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if state.places != outcome.before.places:
            self.start(state, random)
        elif len(brood):
            # Where a member sent several children, the last one speaks for it.
            _, row = best_row_by(self.breeder, torch.where(self.leaves, 0.0, torch.inf), len(self.partner))
            places = true_indices(row >= 0)
            row, outer = row[places], self.outer[places]
            took = outcome.winner[brood.group[row].unsqueeze(1), outer] == row.unsqueeze(1)
            took &= indices(outer.shape[1], outer) < self.outer_size[places].unsqueeze(1)
            outer = outer.gather(1, (~took).long().argsort(stable=True))
            # Entries past the size repeat the first, so they add nothing to a pool.
            size = took.sum(1, keepdim=True)
            self.outer[places] = outer.where(indices(outer.shape[1], outer) < size, outer[:, :1])
            self.outer_size[places] = size.squeeze(1)
            self._redraw(state, places[size.squeeze(1) == 0], random)

    def _redraw(self, state: State, places: RowIndex, random: Generator) -> None:
        width = self.outer.shape[1]
        self.partner[places] = state.space.other_group(places // state.places, random)
        self.outer[places] = distinct(state.places, width, random, len(places))
        self.outer_size[places] = width
