from dataclasses import dataclass, field

import torch
from pydantic import InstanceOf
from torch import Generator, Tensor

from composer import Brood, Outcome, Source, State
from composer.components.directions import Directions
from composer.engine import Sizes
from composer.kernels.alignment import most_aligned
from composer.kernels.indexing import count_by, lookup, sum_by, true_indices
from composer.kernels.sampling import below, chance
from composer.kernels.shapes import RowIndex
from composer.toolbox import Checked, Count, Rate, Share, share_of


@dataclass(kw_only=True)
class SimilarDirections(Checked, Source):
    """Lets a child borrow from members of any task that move in a direction like its parent's, as often as that pays.

    The source of MTEA/D-TSD (Li, Gong and Gu, 2024). Each place keeps a list of such places, its *lenders*. A child
    borrows with its parent's rate TR, and its mate is then a random lender. If the child survives, TR grows by a tenth
    and the lender gains a credit. If not, TR moves a tenth of the way to `rate` / 2 and the lender loses one. A lender
    starts with one credit, and is replaced when it has none.

    A lender may belong to the child's own task. The transfer then breeds the child all the same, but it is not counted
    as crossing tasks. With transfer disabled, no child borrows.

    Args:
        rate: the first TR.
        max_rate: the largest TR.
        warm_up: the share of the budget in which no child borrows.
        lenders: the number of each place's lenders, as a share of the population.
        candidates: a new lender is the most similar of this many random places.
        directions: what records the members' directions.
    """

    papers = ("li2024tsd",)

    rate: Rate = 0.2
    max_rate: Rate = 0.5
    warm_up: Rate = 0.1
    lenders: Share = 0.1
    candidates: Count = 10
    directions: InstanceOf[Directions] = field(default_factory=Directions)

    def bytes_needed(self, sizes: Sizes) -> int:
        """The two tables, and the candidates for all of their entries when they are first filled."""
        entries = sizes.groups * sizes.pop_size * share_of(self.lenders, sizes.pop_size, least=1)
        return 8 * entries * (8 + 4 * self.candidates)

    def start(self, state: State, random: Generator) -> None:
        self.rates = state.members.new_full((len(state.members),), self.rate)
        # Two tables by place and lender. Both count places as in the first population, however it shrinks.
        shape = state.space.groups * state.space.pop_size, share_of(self.lenders, state.space.pop_size, least=1)
        self.lender, self.credit = state.size.new_zeros(shape), state.size.new_zeros(shape)
        # The rows that borrow in this step, and the flat position of each one's lender in the tables.
        self.rows = self.entry = state.space.group[:0]

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        if state.progress <= self.warm_up or not state.transfer_enabled:
            return brood
        self._replace_lenders(state, true_indices(self.credit <= 0), random)
        borrows = chance(lookup(self.rates, brood.parent), random, len(brood))
        self.rows = true_indices(borrows)

        parent, lenders = lookup(brood.parent, self.rows), self.lender.shape[1]
        place = parent // state.places * state.space.pop_size + parent % state.places
        self.entry = place * lenders + below(lenders, random, len(place))
        lender = _holder(state, self.lender.take(self.entry))
        source = brood.group.index_copy(0, self.rows, lender // state.places)
        mates = torch.full_like(brood.group, -1).index_copy(0, self.rows, lender)
        return brood.replace(source=source, mates=mates.unsqueeze(1), transferred=borrows)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        parent, survived = lookup(brood.parent, self.rows), lookup(outcome.accepted, self.rows).long()
        self.credit.view(-1).index_add_(0, self.entry, 2 * survived - 1)
        self.rows = self.entry = self.rows[:0]
        if state.best_first or state.places != outcome.before.places:  # members have left their places
            self.rates = outcome.carry(self._adapted(self.rates, parent, survived))
        else:  # the rate changes for whoever holds the parent's place now
            self.rates = self._adapted(outcome.carry(self.rates), parent, survived)

    def _adapted(self, rates: Tensor, parent: RowIndex, survived: RowIndex) -> Tensor:
        """The members' rates after these borrowings. Where a parent had several, its successes count first."""
        successes = lookup(sum_by(parent, survived, len(rates)), parent).to(rates.dtype)
        failures = lookup(count_by(parent, len(rates)), parent) - successes
        grown = (lookup(rates, parent) * 1.1**successes).clamp(max=self.max_rate)
        return rates.index_copy(0, parent, self.rate / 2 + 0.9**failures * (grown - self.rate / 2))

    def _replace_lenders(self, state: State, entries: RowIndex, random: Generator) -> None:
        """Put a new lender with one credit into each of these entries of the tables."""
        place, per_run = entries // self.lender.shape[1], state.space.tasks * state.space.pop_size
        candidates = (place - place % per_run).unsqueeze(1) + below(per_run, random, len(place), self.candidates)
        best = most_aligned(self.directions.of(state), _holder(state, place), _holder(state, candidates))
        self.lender.view(-1).index_copy_(0, entries, candidates.gather(1, best.unsqueeze(1)).squeeze(1))
        self.credit.view(-1).index_fill_(0, entries, 1)


def _holder(state: State, place: Tensor) -> Tensor:
    """The member at each place of the first population. Places that have since gone wrap round to those that exist."""
    pop_size = state.space.pop_size
    if state.places == pop_size and state.living is None:
        return place
    group = place // pop_size
    return state.member(group, place % pop_size % state.size.take(group))
