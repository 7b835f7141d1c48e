import torch
from torch import Generator

from composer.engine import Brood, Outcome, Population, State
from composer.engine.brood import ATTEMPTS
from composer.kernels.indexing import indices, sum_by


class CoordinateSweep(Population):
    """Every member changes one gene in each step, and moves to the next after a success or four failures.

    CT-EMT-MOES (Xu et al.). Member i starts at gene i, so that a step tries all genes somewhere.
    """

    def start(self, state: State, random: Generator) -> None:
        self.first_gene = indices(state.places, state.x).repeat(state.space.groups)
        self.genes_done = torch.zeros_like(self.first_gene)
        self.attempt = torch.zeros_like(self.first_gene)

    def plan(self, state: State, random: Generator) -> Brood:
        brood = Brood.even(state, state.places)
        parent = brood.each_member(state)
        dim = state.space.dim.index_select(0, brood.group)
        done = self.genes_done.index_select(0, parent) + 1
        return brood.replace(
            parent=parent,
            gene=state.space.own_gene(brood.group, (self.first_gene.index_select(0, parent) + done - 1) % dim),
            attempt=self.attempt.index_select(0, parent),
            last_gene=done % dim == 0,
        )

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        members = len(self.attempt)
        attempt = self.attempt + torch.zeros_like(self.attempt).index_fill_(0, brood.parent, 1)
        moves_on = (sum_by(brood.parent, outcome.accepted.long(), members) > 0) | (attempt == ATTEMPTS)
        self.attempt = outcome.carry(attempt.mul_(~moves_on))
        self.genes_done = outcome.carry(self.genes_done + moves_on)
        self.first_gene = outcome.carry(self.first_gene)
