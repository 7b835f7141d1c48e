from dataclasses import dataclass

from composer import State
from composer.components.nesting.switch import Switch
from composer.engine import Component
from composer.toolbox import Checked


@dataclass(kw_only=True)
class ByLane(Checked, Switch):
    """Uses `lane` in the steps that the variation has taken for itself, and `usual` in the others.

    Args:
        usual: the component of the ordinary steps.
        lane: the component of the steps whose children the variation alone makes.
    """

    usual: Component
    lane: Component

    @property
    def parts(self) -> list[Component]:
        return [self.usual, self.lane]

    def chosen(self, state: State, lane: int) -> Component:
        return self.lane if lane else self.usual
