import torch
from torch import Generator

from composer import Brood, Outcome, Population, State
from composer.engine import HasOwnTraits
from composer.engine.brood import ATTEMPTS
from composer.kernels.indexing import indices, lookup, sum_by


class CoordinateSweep(HasOwnTraits, Population):
    """Lets every member change one gene in each step, and move on to the next after a success or four failures.

    CT-EMT-MOES (Xu et al., 2022). One pass over all genes of a member is a *sweep*. Member i starts at gene i, so that
    a step tries all genes somewhere. The other slots then see and return one column, [rows, 1].
    """

    papers = ("xu2022ctemtmoes",)

    def start(self, state: State, random: Generator) -> None:
        first_gene = indices(state.places, state.x).repeat(state.space.groups)
        genes_done, attempt = torch.zeros_like(first_gene), torch.zeros_like(first_gene)
        self.declare(state, first_gene=first_gene, genes_done=genes_done, attempt=attempt)

    def plan(self, state: State, random: Generator) -> Brood:
        brood = Brood.even(state, state.places)
        parent = brood.each_member(state)
        dim = state.space.dim.index_select(0, brood.group)
        first_gene, genes_done, attempt = (
            self.trait(state, name).index_select(0, parent) for name in ("first_gene", "genes_done", "attempt")
        )
        return brood.replace(
            parent=parent,
            gene=state.space.own_gene(brood.group, (first_gene + genes_done) % dim),
            attempt=attempt,
            last_gene=(genes_done + 1) % dim == 0,
        )

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        # A parent and its child both count what the parent has just tried.
        successes = sum_by(brood.parent, outcome.accepted.long(), len(outcome.before.members))
        bred = torch.zeros_like(successes).index_fill_(0, brood.parent, 1)
        attempt = self.trait(state, "attempt") + lookup(bred, outcome.ancestor)
        moves_on = (lookup(successes, outcome.ancestor) > 0) | (attempt == ATTEMPTS)
        self.update(state, attempt=attempt * ~moves_on, genes_done=self.trait(state, "genes_done") + moves_on)
