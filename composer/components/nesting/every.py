from dataclasses import dataclass

from composer import State
from composer.components.nesting.switch import Switch
from composer.engine import Component
from composer.toolbox import Checked, Count


@dataclass(kw_only=True)
class Every(Checked, Switch):
    """Uses `special` in every `period`-th step, and `usual` in the others.

    Args:
        usual: the component of most steps.
        special: the component of the steps `period`, 2 `period` and so on, counted from 1.
        period: the number of steps from one special step to the next.
    """

    usual: Component
    special: Component
    period: Count = 5

    @property
    def parts(self) -> list[Component]:
        return [self.usual, self.special]

    def chosen(self, state: State, lane: int) -> Component:
        return self.special if (state.step + 1) % self.period == 0 else self.usual
