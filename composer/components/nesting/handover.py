from dataclasses import dataclass

from torch import Generator

from composer import Brood, Outcome, State
from composer.components.nesting.switch import Switch
from composer.engine import Component
from composer.toolbox import Checked, Rate


@dataclass(kw_only=True)
class Handover(Checked, Switch):
    """Uses `early` until the share `at` of the budget is spent, and `late` from the next step on.

    Args:
        early: the component that starts the search.
        late: the component that ends it.
        at: the share of the budget at which they change.
    """

    early: Component
    late: Component
    at: Rate = 0.5

    @property
    def parts(self) -> list[Component]:
        return [self.early, self.late]

    @property
    def learns(self) -> bool:
        return True

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        self.is_late = state.progress >= self.at

    def chosen(self, state: State, lane: int) -> Component:
        # `state.progress` moves in the middle of a step, which must stay with one part. `arrange` precedes `start`.
        return self.late if getattr(self, "is_late", state.progress >= self.at) else self.early

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        super().observe(state, brood, outcome, random)
        self.is_late = state.progress >= self.at
