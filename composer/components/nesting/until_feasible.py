from dataclasses import dataclass

import torch
from torch import Generator

from composer import Brood, Operator, Outcome, State
from composer.components.nesting.switch import LaneSwitch
from composer.engine import Component
from composer.kernels import costs
from composer.kernels.costs import lacking_feasible
from composer.kernels.indexing import sum_by
from composer.toolbox import Checked, Count


@dataclass(kw_only=True)
class UntilFeasible(Checked, LaneSwitch):
    """Gives the operator `lane` steps of its own for tasks without a feasible member, and `usual` all other steps.

    A task with equalities keeps these steps, since ordinary moves hardly ever land within an equality's tolerance.

    Args:
        usual: the variation of the ordinary steps.
        lane: the operator that looks for feasible points. No other slot alters its children.
        period: while some task needs the lane, every step of this period is still a usual one.
    """

    usual: Component
    lane: Operator
    period: Count = 12

    @property
    def learns(self) -> bool:
        return True

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.has_equalities = torch.zeros_like(state.space.group, dtype=torch.bool)

    def request(self, state: State, planned: Brood, random: Generator) -> Brood:
        if state.step % self.period:
            group = lacking_feasible(state.f, costs.infeasible(state.f.dtype), self.has_equalities)
            if group.shape[0]:
                planned = Brood(group=group, source=group, parent=state.random_member(group, random), lane=1)
        return super().request(state, planned, random)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        super().observe(state, brood, outcome, random)
        if (values := outcome.equalities) is not None:
            seen = sum_by(brood.group, values.nan_to_num(0).any(1).long(), state.space.groups)
            self.has_equalities = self.has_equalities | (seen > 0)
