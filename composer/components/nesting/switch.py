"""The one rule by which a slot changes its component from step to step."""

from abc import abstractmethod
from typing import Any

from torch import Generator

from composer import Brood, Children, Mutation, Operator, Outcome, Population, Selection, Source, State, Survivors
from composer.engine import AsksForRows, Component, Nest
from composer.engine.space import Space
from composer.kernels.shapes import Genes, GroupGenes


class Switch(Nest, AsksForRows, Population, Source, Operator, Mutation, Selection):
    """Hands each whole step to one of its parts. It fills any of the six slots, and a subclass only says `chosen`."""

    @abstractmethod
    def chosen(self, state: State, lane: int) -> Any:
        """The part that takes the step which begins in `state`. `lane` is that of the brood, or 0 if there is none."""

    @property
    def learns(self) -> bool:
        return any(part.learns for part in self.parts)

    @property
    def mates(self) -> int:
        return max(part.mates for part in self.parts)

    def first_genes(self, space: Space, random: Generator) -> GroupGenes:
        return self.first_part(space).first_genes(space, random)

    def first_part(self, space: Space) -> Any:
        """The part that draws the first population, when there is no state to choose by."""
        return self.parts[0]

    def plan(self, state: State, random: Generator) -> Brood:
        return self.chosen(state, 0).plan(state, random)

    def size(self, state: State) -> int:
        return min(self.chosen(state, 0).size(state), state.places)

    def request(self, state: State, planned: Brood, random: Generator) -> Brood:
        part = self.chosen(state, planned.lane)
        return part.request(state, planned, random) if isinstance(part, AsksForRows) else planned

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        return self.chosen(state, brood.lane).choose(state, brood, random)

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        return self.chosen(state, brood.lane).breed(state, brood, random)

    def apply(self, state: State, brood: Brood, x: Genes, random: Generator) -> Genes:
        return self.chosen(state, brood.lane).apply(state, brood, x, random)

    def arrange(self, state: State) -> Survivors | None:
        return self.chosen(state, 0).arrange(state)

    def choose_parents(self, state: State, brood: Brood, random: Generator) -> Brood:
        return self.chosen(state, brood.lane).choose_parents(state, brood, random)

    def choose_mates(self, state: State, brood: Brood, count: int, random: Generator) -> Brood:
        return self.chosen(state, brood.lane).choose_mates(state, brood, count, random)

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        return self.chosen(state, brood.lane).survive(state, brood, children, size, random)

    def observe_transfers(self, state: State, brood: Brood, outcome: Outcome) -> None:
        if isinstance(part := self.chosen(outcome.before, brood.lane), AsksForRows):
            part.observe_transfers(state, brood, outcome)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        chosen = self.chosen(outcome.before, brood.lane)
        for part in self.parts_in_use(state):
            if part.learns and (part is chosen or not len(brood)):
                part.observe(state, brood, outcome, random)
            elif part.learns:  # a part that rests still sees how the members have moved
                part.observe(state, brood.part(state.space.no_rows), outcome.take(state.space.no_rows), random)


class LaneSwitch(Switch):
    """Hands the steps that the variation takes for itself to `lane`, and all others to `usual`."""

    usual: Component
    lane: Component

    @property
    def parts(self) -> list[Component]:
        return [self.usual, self.lane]

    def chosen(self, state: State, lane: int) -> Component:
        return self.lane if lane else self.usual
