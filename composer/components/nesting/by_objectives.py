from dataclasses import dataclass

from composer.components.nesting.switch import Switch
from composer.components.parameters import Checked
from composer.engine import Component, State
from composer.engine.space import Space


@dataclass(kw_only=True)
class ByObjectives(Checked, Switch):
    """Uses `single` if every task has one objective, and `several` otherwise.

    Args:
        single: the component for a problem whose tasks all have one objective.
        several: the component for any other problem.
    """

    single: Component
    several: Component

    @property
    def parts(self) -> list[Component]:
        return [self.single, self.several]

    def parts_in_use(self, state: State) -> list[Component]:
        return [self.chosen(state, 0)]

    def chosen(self, state: State, lane: int) -> Component:
        return self.first_part(state.space)

    def first_part(self, space: Space) -> Component:
        return self.several if space.objectives > 1 else self.single
