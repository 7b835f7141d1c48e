from dataclasses import dataclass
from typing import Any

from torch import Generator

from composer.components.nesting.split import Split
from composer.components.parameters import Checked
from composer.engine import Brood, Children, Component, Outcome, Selection, State, Survivors


@dataclass(kw_only=True)
class ByObjectives(Checked, Split, Selection):
    """One component for problems whose tasks all have a `single` objective, and another for the rest.

    It fills the selection slot too.
    """

    single: Component
    several: Component

    @property
    def parts(self) -> list[Any]:
        return [self.single, self.several]

    def assign(self, state: State, brood: Brood, random: Generator) -> int:
        return int(state.space.objectives > 1)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        self._chosen(state).observe(state, brood, outcome, random)

    def arrange(self, state: State) -> Survivors | None:
        return self._chosen(state).arrange(state)

    def choose_parents(self, state: State, brood: Brood, random: Generator) -> Brood:
        return self._chosen(state).choose_parents(state, brood, random)

    def choose_mates(self, state: State, brood: Brood, count: int, random: Generator) -> Brood:
        return self._chosen(state).choose_mates(state, brood, count, random)

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        return self._chosen(state).survive(state, brood, children, size, random)

    def _chosen(self, state: State) -> Any:
        return self.several if state.space.objectives > 1 else self.single
