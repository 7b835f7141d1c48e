from dataclasses import dataclass, field

import torch
from pydantic import InstanceOf
from torch import Generator, Tensor

from composer.components.directions import Directions
from composer.components.parameters import Checked, Count, Rate, Share, share_of
from composer.engine import Brood, Outcome, Source, State
from composer.kernels.indexing import count_by, lookup, sum_by, true_indices
from composer.kernels.routes import in_chunks
from composer.kernels.sampling import below, chance
from composer.kernels.shapes import RowIndex, RowMask


@dataclass(kw_only=True)
class SimilarDirections(Checked, Source):
    """Each place keeps *lenders*: places of any task whose members move in a direction like that of its own.

    The source of MTEA/D-TSD (Li, Gong and Gu, 2024). Once the share `warm_up` of the budget is spent, a child borrows
    with its parent's rate TR, which starts at `rate`. Its mate is then a random one of the lenders, whose number is the
    share `lenders` of the population. If the child survives, TR grows by a tenth, up to `max_rate`, and the lender
    gains a credit. If not, TR moves a tenth of the way to `rate` / 2 and the lender loses one. A lender starts with
    one credit, and at none is replaced by the most similar of `candidates` random places.

    A lender may belong to the child's own task. The transfer then breeds the child all the same, but it is not counted
    as crossing tasks. With transfer disabled, no child borrows.
    """

    rate: Rate = 0.2
    max_rate: Rate = 0.5
    warm_up: Rate = 0.1
    lenders: Share = 0.1
    candidates: Count = 10
    directions: InstanceOf[Directions] = field(default_factory=Directions)

    def start(self, state: State, random: Generator) -> None:
        self.rates = state.members.new_full((len(state.members),), self.rate)
        # By group, place and number of the lender. They keep this shape when the population shrinks.
        shape = state.space.groups, state.places, share_of(self.lenders, state.places, least=1)
        self.lender_group, self.lender_place, self.credit = (state.size.new_zeros(shape) for _ in range(3))
        self.entry = state.space.group[:0]

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        """`entry` notes for each row the flat position of its lender in the tables, or -1."""
        self.entry = torch.full_like(brood.group, -1)
        if state.progress <= self.warm_up or not state.transfer_enabled:
            return brood
        self._replace_lenders(state, true_indices(self.credit <= 0), random)

        _, places, lenders = self.credit.shape
        entry = (brood.group * places + brood.parent % state.places) * lenders + below(lenders, random, len(brood))
        borrows = chance(self.rates[brood.parent], random, len(brood))
        self.entry = entry.where(borrows, -1)
        source = self.lender_group.take(entry).where(borrows, brood.group)
        lender = state.member(source, self.lender_place.take(entry) % state.size_of(source))
        return brood.replace(source=source, mates=lender.where(borrows, -1).unsqueeze(1), transferred=borrows)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        rows = true_indices(self.entry[: len(brood)] >= 0)
        parent, survived = brood.parent[rows], outcome.accepted[rows]
        self.credit.view(-1).index_add_(0, self.entry[rows], 2 * survived.long() - 1)
        if state.best_first or state.places != outcome.before.places:  # members have left their places
            self.rates = outcome.carry(self._adapted(self.rates, parent, survived))
        else:  # the rate changes for whoever holds the parent's place now
            self.rates = self._adapted(outcome.carry(self.rates), parent, survived)

    def _adapted(self, rates: Tensor, parent: RowIndex, survived: RowMask) -> Tensor:
        """The rates after each member's successes, and then its failures."""
        successes = sum_by(parent, survived.to(rates.dtype), len(rates))
        failures = count_by(parent, len(rates)) - successes
        grown = (rates * 1.1**successes).clamp(max=self.max_rate).where(successes > 0, rates)
        return grown + (1 - 0.9**failures) * (self.rate / 2 - grown)

    def _replace_lenders(self, state: State, entries: RowIndex, random: Generator) -> None:
        """Fill these entries of the tables, each with the candidate whose direction has the largest cosine."""
        space, directions = state.space, self.directions.of(state)
        _, places, lenders = self.credit.shape
        own_group, own_place = entries // (places * lenders), entries // lenders % places
        borrower = state.member(own_group, own_place % state.size_of(own_group))
        group = space.first_of_run[own_group, None] + below(space.tasks, random, len(entries), self.candidates)
        place = below(state.size[group], random, *group.shape)

        def most_similar(borrower: RowIndex, candidates: Tensor) -> Tensor:
            own, others = directions[borrower].unsqueeze(2), lookup(directions, candidates)
            cosine = (others @ own).squeeze(2) / (others.norm(dim=2) * own.norm(dim=1))
            # The borrower's own direction would add nothing, and a direction of no length comes last.
            same = cosine >= 1 - 8 * torch.finfo(cosine.dtype).eps
            return cosine.masked_fill(same, -1).nan_to_num(-2).argmax(1, keepdim=True)

        best = in_chunks(most_similar, borrower, state.member(group, place), cost=self.candidates * space.genes)
        self.lender_group.view(-1)[entries] = group.gather(1, best).squeeze(1)
        self.lender_place.view(-1)[entries] = place.gather(1, best).squeeze(1)
        self.credit.view(-1).index_fill_(0, entries, 1)
