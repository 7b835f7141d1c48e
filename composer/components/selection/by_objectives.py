from dataclasses import dataclass

from torch import Generator

from composer.components.parameters import Checked
from composer.engine import Brood, Children, Outcome, Selection, State, Survivors


@dataclass(kw_only=True)
class ByObjectives(Checked, Selection):
    """One selection for problems whose tasks all have a `single` objective, and another for the rest."""

    single: Selection
    several: Selection

    def arrange(self, state: State) -> Survivors | None:
        return self._chosen(state).arrange(state)

    def start(self, state: State, random: Generator) -> None:
        self._chosen(state).start(state, random)

    def choose_parents(self, state: State, brood: Brood, random: Generator) -> Brood:
        return self._chosen(state).choose_parents(state, brood, random)

    def choose_mates(self, state: State, brood: Brood, count: int, random: Generator) -> Brood:
        return self._chosen(state).choose_mates(state, brood, count, random)

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        return self._chosen(state).survive(state, brood, children, size, random)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        self._chosen(state).observe(state, brood, outcome, random)

    def _chosen(self, state: State) -> Selection:
        return self.single if state.space.objectives == 1 else self.several
