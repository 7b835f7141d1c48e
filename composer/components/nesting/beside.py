from dataclasses import dataclass
from typing import Annotated

import numpy as np
import torch
from pydantic import Field
from torch import Generator

from composer import Brood, Operator, Outcome, State
from composer.components.choices import has_choices
from composer.components.nesting.switch import LaneSwitch
from composer.engine import Component
from composer.kernels.costs import least_costs
from composer.kernels.indexing import count_by, lookup, true_indices
from composer.kernels.routes import to_device, to_host
from composer.toolbox import Checked

NEGLIGIBLE = 1e-3
"""A fall in the best cost by less than this share of its distance to the median member's speaks for nobody."""
ADAPT = 0.3
"""How far a share moves towards its new aim after each usual step."""

ProperShare = Annotated[float, Field(gt=0, lt=1)]


@dataclass(kw_only=True)
class Beside(Checked, LaneSwitch):
    """Runs the operator `lane` in steps of its own beside the `usual` one, and shifts the budget to what pays.

    No other slot alters the lane's children. Each task divides its evaluations between the two. The usual steps, with
    their transfers and mutations, get a larger share for as long as they lower the task's best cost faster, per
    evaluation, than the lane does. They also get more the longer that cost has stood: their share rises from the least
    to the most with the square of the part of the task's evaluations that were spent since it last fell.

    Args:
        usual: the variation of the ordinary steps.
        lane: the operator that gets steps of its own, such as an evolution strategy.
        least: the smallest share of a task's evaluations that the usual steps get.
        most: the largest such share.
        least_with_choices: the smallest share for a task with a `Choice`, which has no slope that a lane could follow.
    """

    usual: Component
    lane: Operator
    least: ProperShare = 0.05
    most: ProperShare = 0.5
    least_with_choices: ProperShare = 0.4

    @property
    def learns(self) -> bool:
        return True

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        groups = state.space.groups
        self.floor = np.where(has_choices(state.space), self.least_with_choices, self.least)
        # The evaluations of each group in all, and those since its best cost last fell.
        self.total, self.idle = np.full(groups, state.places), np.zeros(groups, np.int64)
        self.share, self.pace = self.floor.copy(), 1.0
        # Each has a row for the usual steps and one for the lane.
        self.credit, self.spent, self.fall = (np.zeros((2, groups)) for _ in range(3))

    def request(self, state: State, planned: Brood, random: Generator) -> Brood:
        """A usual step once its rows have been saved up, and otherwise one of the lane, for the groups that are due."""
        saved = self.credit[0].astype(np.int64)
        if saved.sum() / len(saved) >= self.pace or saved.max() >= state.places:
            allowed = lookup(torch.from_numpy(saved).to(planned.group.device), planned.group)
            if len(rows := true_indices(planned.turn(state) < allowed)):
                return self._charged(state, super().request(state, planned.part(rows), random))

        # All tasks earn equally, and so much that the lane's largest share pays for one of its steps.
        earned = max(self.pace / (1 - self.share.min()), (-self.credit[1] / (1 - self.share)).min() + 1)
        self.credit += earned * np.array([self.share, 1 - self.share])
        self.credit[1] = np.minimum(self.credit[1], 2 * self.pace)
        due = self.credit[1] > 0
        group = to_device(due.nonzero()[0], planned.group)
        parent = state.best_member(group)
        brood = Brood(group=group, source=group, parent=parent, per_group=1 if due.all() else None, lane=1)
        brood = self._charged(state, super().request(state, brood, random))
        self.pace = len(brood) / due.sum()
        return brood

    def _charged(self, state: State, brood: Brood) -> Brood:
        rows = to_host(count_by(brood.group, state.space.groups))
        self.credit[brood.lane] -= rows
        self.spent[brood.lane] += rows
        self.total, self.idle = self.total + rows, self.idle + rows
        return brood

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        super().observe(state, brood, outcome, random)
        least = to_host(least_costs(state.f))
        fall = np.maximum(to_host(least_costs(outcome.before.f)) - least, 0)
        self.fall[brood.lane] += fall
        self.idle *= fall == 0
        if not brood.lane:
            spread = to_host(state.f.double().sum(2).median(1).values) - least
            judged = (self.spent >= self.pace / 2).all(0)
            usual, lane = self.fall / self.spent.clip(min=1)
            doubt = NEGLIGIBLE * spread / self.spent[0].clip(min=1) + 1e-300
            lead = ((usual - lane) / (usual + lane + doubt)).clip(min=0)
            lead = np.maximum(lead, (self.idle / self.total) ** 2)
            self.share += judged * ADAPT * (self.floor + lead * (self.most - self.floor).clip(min=0) - self.share)
            self.fall, self.spent = self.fall * ~judged, self.spent * ~judged
