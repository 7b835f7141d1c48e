from dataclasses import dataclass

from torch import Generator

from composer.components.nesting.split import Split
from composer.components.parameters import Checked
from composer.engine import Brood, Component, State
from composer.kernels.shapes import RowIndex


@dataclass(kw_only=True)
class FirstApart(Checked, Split):
    """Of the children that this slot gets in a step, each task's first goes to `first`, and the rest to `others`."""

    first: Component
    others: Component

    @property
    def parts(self) -> list[Component]:
        return [self.first, self.others]

    def assign(self, state: State, brood: Brood, random: Generator) -> RowIndex:
        return brood.turn(state).clamp(max=1)
