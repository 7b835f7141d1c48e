from dataclasses import dataclass

import torch
from torch import Generator, Tensor
from torch.linalg import vector_norm

from composer import Brood, Operator, Outcome, State
from composer.kernels.indexing import lookup, true_indices
from composer.kernels.lines import ENDED, FORWARD, advance_lines
from composer.kernels.shapes import Genes, RowIndex
from composer.toolbox import Checked, Count, Share, Wrapper

SMALLEST_STEP = 1.000001e-8  # a step that has been divided down to 1e-8 is below this, however it was rounded


@dataclass(kw_only=True)
class LineSearch(Checked, Wrapper, Operator):
    """Breeds by `inner`, and after every `period` steps polishes each task's best member by line searches.

    The method of Davies, Swann and Campey, as LSA-MFEA (Thang et al., 2021) uses it. A *sweep* searches along each
    gene in turn, and then along the whole way that it has come. If that way is shorter than the step, the step is
    divided by 10. Meanwhile each step of the search has one child for each task, and no other slot alters it.
    With several objectives it lowers their scaled sum.

    Args:
        inner: the operator of all other steps.
        period: the number of those steps between two local searches.
        evaluations: the most that one local search spends on a task. It ends sooner once its step is 1e-8.
        step: the first step, in the unit cube.
    """

    papers = ("thang2021lsa",)

    inner: Operator
    period: Count = 50
    evaluations: Count = 2000
    step: Share = 0.02

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.bred = 0  # steps since the last local search
        self.left = 0  # evaluations that the present one may still spend
        self._begin(state)

    def _begin(self, state: State) -> None:
        """Put each group at its best member, on the line of its first gene."""
        group = state.space.group
        self.scale = state.scale.double() if state.space.objectives > 1 else torch.ones_like(state.ideal).double()
        least, place = self._cost(state.f, group.unsqueeze(1)).min(1)
        self.centre = lookup(state.members, state.member(group, place))
        self.costs = least.unsqueeze(1).repeat(1, 3)
        self.steps = torch.full_like(least, self.step)
        self.stride = self.steps.clone()
        self.phase = torch.full_like(group, FORWARD)
        self.line = torch.zeros_like(group)
        self.direction = _axes(state, group, self.line)
        # Where the present sweep began, and where its last search along a gene ended.
        self.origin, self.corner = self.centre.clone(), self.centre.clone()

    def request(self, state: State, planned: Brood, random: Generator) -> Brood:
        if self.bred >= self.period:
            self.bred, self.left = 0, self.evaluations
            self._begin(state)
        if self.left:
            group = true_indices(self.steps > SMALLEST_STEP)
            if len(group):
                parent = state.member(group, lookup(self._cost(state.f, state.space.group[:, None]).argmin(1), group))
                return Brood(group=group, source=group, parent=parent, lane=1)
        self.bred, self.left = self.bred + 1, 0
        return super().request(state, planned, random)

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        if not self.left:
            return self.inner.breed(state, brood, random)
        return lookup(self.centre + self.stride.unsqueeze(1).to(self.centre.dtype) * self.direction, brood.group)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if not (self.left and len(brood)):
            return super().observe(state, brood, outcome, random)
        self.left -= 1
        cost = self._cost(outcome.f, brood.group)
        self.phase, self.stride, self.costs, moved = advance_lines(
            self.phase, self.stride, self.costs, brood.group, cost
        )
        moved = true_indices(moved)
        self.centre.index_copy_(0, lookup(brood.group, moved), lookup(outcome.x, moved))
        self._turn(state, true_indices(self.phase == ENDED))
        if self.inner.learns:  # it still sees how the members have moved
            self.inner.observe(state, brood.take(moved[:0]), outcome.take(moved[:0]), random)

    def _turn(self, state: State, group: RowIndex) -> None:
        """Start the next line in these groups. Line `dim` is the one along the whole way of the sweep."""
        dim, line, centre = lookup(state.space.dim, group), lookup(self.line, group) + 1, lookup(self.centre, group)
        direction, steps = _axes(state, group, line % dim), lookup(self.steps, group)
        if (line >= dim).any():
            origin, corner = lookup(self.origin, group), lookup(self.corner, group)
            way = centre - origin
            length = vector_norm(way, dim=1)
            along_way, after_way = (line == dim) & (length > 0), line > dim
            stalled = (line >= dim) & ~along_way & (length < steps)
            goes_on = after_way & ~stalled  # from the corner: the search along the way stands for the first line
            steps = (steps / 10).where(stalled, steps)
            line = line.masked_fill(stalled, 0).where(~goes_on, 1 % dim)
            direction = (way / length.unsqueeze(1)).where(along_way.unsqueeze(1), _axes(state, group, line % dim))
            origin = centre.where(stalled.unsqueeze(1), corner.where(goes_on.unsqueeze(1), origin))
            self.origin.index_copy_(0, group, origin)
            self.corner.index_copy_(0, group, centre)
            self.steps.index_copy_(0, group, steps)
        self.line.index_copy_(0, group, line)
        self.direction.index_copy_(0, group, direction)
        self.stride.index_copy_(0, group, steps)
        self.phase.index_fill_(0, group, FORWARD)

    def _cost(self, f: Tensor, group: Tensor) -> Tensor:
        return (f / lookup(self.scale, group)).sum(-1)


def _axes(state: State, group: RowIndex, turn: RowIndex) -> Genes:
    """For each group the unit vector along the gene at this `turn` among its own."""
    zeros = state.x.new_zeros(len(group), state.space.genes)
    return zeros.scatter_(1, state.space.own_gene(group, turn).unsqueeze(1), 1)
