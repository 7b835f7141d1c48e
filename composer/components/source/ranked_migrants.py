from dataclasses import dataclass

import torch
from torch import Generator

from composer import Brood, Source, State
from composer.kernels.indexing import count_by, invert, stable_order, turn_within
from composer.kernels.sampling import shuffles, uniform
from composer.kernels.shapes import PlaceIndex, RowIndex
from composer.toolbox import Checked, Count, Rate


@dataclass(kw_only=True)
class RankedMigrants(Checked, Source):
    """Gives each task another's best member in every step, and from time to time many more members of one task.

    The source of MO-MTEA-PAE (Gu et al., 2025). Migrants take the place of random children.

    A task's first transfer in the brood is the one from the best member. Each of the others has two mates for the
    transfer to choose from. The i-th has the source's i-th best member, and then a random non-dominated one; if those
    are too few for all migrants, it has the i-th best twice.

    Args:
        migrants: the number of those further migrants, as a share of a task's children.
        period: they come in every generation of this period. The first population counts as generation 1, and each step
            as one more.
    """

    papers = ("gu2025pae",)

    migrants: Rate = 0.2
    period: Count = 5

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        space, group = state.space, brood.group
        share = self.migrants if (state.step + 2) % self.period == 0 else 0.0
        migrants = (count_by(group, space.groups).double() * share).round().long()

        lot = shuffles(random, len(brood))
        chosen = turn_within(group[lot], space.groups)[invert(lot)] <= migrants[group]
        turn = turn_within(group.where(chosen, space.groups), space.groups + 1)
        elite_source, migrant_source = (space.other_group(space.group, random)[group] for _ in range(2))
        source = elite_source.where(turn == 0, migrant_source).where(chosen, group)

        rank = (turn - 1).clamp(min=0) % state.size[source]
        best = other = state.member_of_rank(source, rank)
        if share:
            front, front_size = self._shuffled_front(state, random)
            enough = (front_size[source] >= migrants[group]) & (turn > 0)
            other = state.member(source, front[source, rank]).where(enough, best)
        return brood.replace(source=source, mates=torch.stack([best, other], 1).where((source != group)[:, None], -1))

    def _shuffled_front(self, state: State, random: Generator) -> tuple[PlaceIndex, RowIndex]:
        """Each group's non-dominated places in a random order, followed by the others; and how many they are."""
        lot = uniform(random, *state.first_front.shape)
        return stable_order(lot + ~state.first_front), state.first_front.sum(1)
