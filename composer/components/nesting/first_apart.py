from dataclasses import dataclass

from torch import Generator

from composer import Brood, State
from composer.components.nesting.split import Split
from composer.engine import Component
from composer.kernels.shapes import RowIndex
from composer.toolbox import Checked


@dataclass(kw_only=True)
class FirstApart(Checked, Split):
    """Gives each task's first child of a step to `first`, and the rest to `others`.

    Only the children that reach this slot are counted.

    Args:
        first: the component for one child of each task.
        others: the component for all further children.
    """

    first: Component
    others: Component

    @property
    def parts(self) -> list[Component]:
        return [self.first, self.others]

    def assign(self, state: State, brood: Brood, random: Generator) -> RowIndex:
        return brood.turn(state).clamp(max=1)
