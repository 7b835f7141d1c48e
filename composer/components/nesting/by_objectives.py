from dataclasses import dataclass

from torch import Generator

from composer import State
from composer.components.nesting.switch import Switch
from composer.engine import Component
from composer.engine.space import Space
from composer.toolbox import Checked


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

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        if len(self.parts_in_use(state)) == 1:
            self._not_started = "single" if self.chosen(state, 0) is self.several else "several"

    def chosen(self, state: State, lane: int) -> Component:
        return self.first_part(state.space)

    def _in_effect(self, space: Space) -> Component:
        return self.first_part(space)._in_effect(space) if type(self) is ByObjectives else self

    def first_part(self, space: Space) -> Component:
        return self.several if space.objectives > 1 else self.single
