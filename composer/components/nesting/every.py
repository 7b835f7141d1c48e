from dataclasses import dataclass

from composer.components.nesting.switch import Switch
from composer.components.parameters import Checked, Count
from composer.engine import Component, State


@dataclass(kw_only=True)
class Every(Checked, Switch):
    """Uses `special` in every `period`-th step, and `usual` in the others."""

    usual: Component
    special: Component
    period: Count = 5

    @property
    def parts(self) -> list[Component]:
        return [self.usual, self.special]

    def chosen(self, state: State, lane: int) -> Component:
        return self.special if (state.step + 1) % self.period == 0 else self.usual
