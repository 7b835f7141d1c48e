import torch
from torch import Generator, Tensor

from composer import Brood, Outcome, Source, State
from composer.engine import Sizes
from composer.kernels.indexing import count_by, indices, invert, sort_labels, sum_by, true_indices
from composer.kernels.shapes import RowIndex
from composer.toolbox import bernoulli, integers, uniform

GOOD, NEUTRAL, BAD = range(3)


class Symbiosis(Source):
    """Gives each task the latest children of the task whose migrants have most often done well in it.

    SBGA (Liaw and Ting, 2019). A migrant is good in a task's best quarter and bad below its better half. Of the cases
    in which it does no worse in the receiver than in the source, a pair's rate is the share that are good there. That
    rate is both the probability of a migration and the share of the children that it replaces.
    """

    papers = ("liaw2019sbo",)

    def pair_bytes(self, sizes: Sizes) -> int:
        """The two counts, their ratio, and the draws that break its ties."""
        return 5 * 8 * sizes.pairs

    def start(self, state: State, random: Generator) -> None:
        pairs = (state.space.groups, state.space.tasks)
        self.helped, self.judged = state.size.new_full(pairs, 3), state.size.new_full(pairs, 6)
        living = true_indices(state.alive)
        self._offer(state, living // state.places, state.members[living], self._grades(state).take(living))

    def rates(self, state: State) -> Tensor:
        return self.helped / self.judged * (indices(state.space.tasks, state.x) != state.space.task.unsqueeze(1))

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        space, group, rates = state.space, brood.group, self.rates(state)
        partner = (rates + 1e-12 * uniform(random, *rates.shape)).argmax(1)
        rate, source = rates.gather(1, partner.unsqueeze(1)).squeeze(1), space.sibling(space.group, partner)
        supply = self.supply[source]
        quota = (count_by(group, space.groups) * rate).long() * (bernoulli(rate, random, space.groups) & (supply > 0))

        turn = brood.turn(state)
        migrates = turn < quota[group]
        nth = (integers(supply, random, space.groups)[group] + turn) % supply.clamp(min=1)[group]
        offer = ((self.supply.cumsum(0) - self.supply)[source][group] + nth).where(migrates, len(self.offered) - 1)
        self.pair, self.grade_at_home = group * space.tasks + partner[group], self.offered_grades[offer]
        return brood.replace(source=source[group].where(migrates, group), donors=self.offered[offer].unsqueeze(1))

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if not len(brood):
            return
        grade = outcome.at_children(self._grades(state), BAD)
        judged = brood.transfers & (grade <= self.grade_at_home)
        self.judged += sum_by(self.pair, judged.long(), self.judged.numel()).view_as(self.judged)
        self.helped += sum_by(self.pair, (judged & (grade == GOOD)).long(), self.judged.numel()).view_as(self.judged)
        own = true_indices(~brood.transfers)
        self._offer(state, brood.group[own], outcome.x.index_select(0, own), grade[own])

    def _grades(self, state: State) -> Tensor:
        standing = (invert(state.order) + 1) / state.size.unsqueeze(1)
        return (standing > 0.25).long() + (standing > 0.5)

    def _offer(self, state: State, group: RowIndex, x: Tensor, grade: RowIndex) -> None:
        """Line up the next migrants by group. The last row, of NaN, serves the children that have no donor."""
        order, self.supply = sort_labels(group, state.space.groups)
        self.offered = torch.cat([x.index_select(0, order), x.new_full((1, x.shape[1]), torch.nan)])
        self.offered_grades = torch.cat([grade[order], grade.new_full((1,), BAD)])
