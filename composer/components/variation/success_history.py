from dataclasses import dataclass
from math import pi
from typing import Annotated, Literal

import torch
from pydantic import Field
from torch import Generator

from composer import Brood, Operator, Outcome, State
from composer.components.successes import SPREAD, improvement, lehmer_mean
from composer.engine import Sizes
from composer.kernels.crossover import binomial
from composer.kernels.indexing import best_row_by, blend, count_by, lookup, true_indices, turn_within
from composer.kernels.sampling import below, normal_like, uniform
from composer.kernels.shapes import Genes, RowIndex, RowValues
from composer.toolbox import Checked, Count, NonNegative, Share


@dataclass(kw_only=True)
class SuccessHistory(Checked, Operator):
    """Breeds by differential evolution towards one of the best members, with F and CR learned from recent successes.

    The operator of L-SHADE (Tanabe and Fukunaga, 2014): v = x + F (p - x) + F (a - b), crossed with the parent x. p is
    one of the best members, a is a mate, and b is a second mate or a former parent that was beaten by its child.

    Args:
        rule: `to_best` is the formula above, and `best` is v = p + F (a - b).
        memory: H, the number of remembered pairs of F and CR. With 0 they are always drawn around 0.5.
        best: the share of the members from which p is drawn.
        fewest_best: the least number of those members.
        archive: how many beaten parents are kept, as a multiple of the population's size.
        freeze: whether a remembered CR stays 0 for good once only children with CR = 0 have succeeded.
    """

    papers = ("tanabe2014lshade",)

    rule: Literal["to_best", "best"] = "to_best"
    memory: Annotated[int, Field(ge=0)] = 6
    best: Share = 0.11
    fewest_best: Count = 2
    archive: NonNegative = 2.6
    freeze: bool = True

    mates = 2

    def bytes_needed(self, sizes: Sizes) -> int:
        return int(8 * self.archive * sizes.groups * sizes.pop_size * sizes.genes)

    def start(self, state: State, random: Generator) -> None:
        space = state.space
        self.weights = state.x.new_full((space.groups * max(self.memory, 1),), 0.5)
        self.rates = self.weights.clone()
        self.oldest = torch.zeros_like(space.group)
        self.beaten = state.x.new_zeros(space.groups, max(1, self._room(state)), space.genes)
        self.beaten_count = torch.zeros_like(space.group)
        self.weight = self.rate = self.weights[:0]
        self.parents = state.members[:0]

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        rows, group = len(brood), brood.group
        pair = below(self.memory, random, rows) + group * self.memory
        self.weight = _positive_cauchy(lookup(self.weights, pair), random).clamp(max=1)
        rate = lookup(self.rates, pair)  # NaN where it is frozen
        self.rate = (rate + SPREAD * normal_like(rate, random)).clamp(0, 1).nan_to_num(0)

        self.parents = lookup(state.members, brood.parent)
        parent, size = brood.narrow(self.parents), lookup(state.size, group)
        rank = below((self.best * size).round().long().clamp(min=self.fewest_best).minimum(size), random, rows)
        elite = brood.read(state.members, state.member(group, state.order[group, rank]))
        # A draw from the members and the archive together falls on the archive where it is at least 0.
        former = below(size + lookup(self.beaten_count, group), random, rows) - size
        archived = brood.read(self.beaten.flatten(0, 1), former.clamp(min=0) + group * self.beaten.shape[1])
        other = blend((former >= 0).unsqueeze(1), archived, brood.mate_genes(state, 1))

        if self.rule == "best":
            mutant = elite + self.weight.unsqueeze(1) * (brood.mate_genes(state) - other)
        else:
            mutant = parent + self.weight.unsqueeze(1) * (elite - parent + brood.mate_genes(state) - other)
        wall = mutant.clamp(0, 1)
        return binomial(mutant.where(mutant == wall, parent.lerp(wall, 0.5)), parent, self.rate, random)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        self.beaten_count = self.beaten_count.clamp(max=self._room(state))
        if not len(brood):
            return
        gain = improvement(brood, outcome)
        won = true_indices(gain > 0)
        group = lookup(brood.group, won)
        if self.memory:
            self._update_memory(state, group, lookup(gain, won), lookup(self.weight, won), lookup(self.rate, won))
        self._keep(state, group, lookup(self.parents, won), random)

    def _update_memory(
        self, state: State, group: RowIndex, gain: RowValues, weight: RowValues, rate: RowValues
    ) -> None:
        """Write the Lehmer means of the successful F and CR, weighted by their gains, over each group's oldest pair."""
        new_weight, new_rate = (
            lehmer_mean(drawn, gain, group, state.space.groups).to(drawn) for drawn in (weight, rate)
        )
        succeeded = count_by(group, state.space.groups) > 0
        pair = self.oldest + state.space.group * self.memory
        old_weight, old_rate = self.weights[pair], self.rates[pair]
        if self.freeze:
            new_rate = new_rate.masked_fill(old_rate.isnan() | (new_rate == 0), torch.nan)
        self.weights[pair] = new_weight.where(new_weight > 0, 0.5).where(succeeded, old_weight)
        self.rates[pair] = new_rate.where(succeeded, old_rate)
        self.oldest = (self.oldest + succeeded) % self.memory

    def _keep(self, state: State, group: RowIndex, beaten: Genes, random: Generator) -> None:
        """Append beaten parents to their group's archive, or once it is full write them over random entries."""
        if room := self._room(state):
            place = lookup(self.beaten_count, group) + turn_within(group, state.space.groups)
            entry = place.where(place < room, below(room, random, len(group))) + group * self.beaten.shape[1]
            entries = self.beaten.flatten(0, 1)
            _, last = best_row_by(entry, beaten.new_zeros(len(entry)), len(entries))  # of those that chose one entry
            written = true_indices(last >= 0)
            entries.index_copy_(0, written, lookup(beaten, lookup(last, written)))
            self.beaten_count = (self.beaten_count + count_by(group, state.space.groups)).clamp(max=room)

    def _room(self, state: State) -> int:
        return round(self.archive * state.places)


def _positive_cauchy(centre: RowValues, random: Generator) -> RowValues:
    """A Cauchy draw around `centre`, given that it is above 0, by inverting the distribution on that part."""
    least = (-centre / SPREAD).atan()
    angle = least + (pi / 2 - least) * uniform(random, len(centre), dtype=centre.dtype)
    return (centre + SPREAD * angle.tan()).abs()
