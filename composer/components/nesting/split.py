"""The common ground of components that share the children among others."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from torch import Generator

from composer import Brood, Mutation, Operator, Outcome, Source, State
from composer.engine import Component, Nest
from composer.kernels.indexing import lookup, merge_rows, rows_by_label, rows_with
from composer.kernels.routes import to_device
from composer.kernels.shapes import Genes, RowIndex
from composer.toolbox import Checked


class Split(Nest, Source, Operator, Mutation):
    """Hands each child to one of its parts, and shows each part the fate of its own. It fits where all parts fit."""

    @abstractmethod
    def assign(self, state: State, brood: Brood, random: Generator) -> RowIndex:
        """The number of the part for each row."""

    def learn(self, state: State, brood: Brood, outcome: Outcome, choice: RowIndex) -> None:
        """Called after each step in which there were rows, with the part that handled each."""

    @property
    def mates(self) -> int:
        return max(part.mates for part in self.parts)

    def start(self, state: State, random: Generator) -> None:
        self.choice = state.space.group[:0]
        super().start(state, random)

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        shares = self._share(state, brood, random)
        chosen = [part.choose(state, brood.part(rows), random) for _, part, rows in shares]
        # A source may drop and add rows.
        numbers = np.array([number for number, _, _ in shares]).repeat([len(some) for some in chosen])
        self.choice = to_device(numbers, self.choice)
        return Brood.join(chosen) if len(chosen) > 1 else chosen[0]

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        return self._genes(state, brood, None, random)

    def apply(self, state: State, brood: Brood, x: Genes, random: Generator) -> Genes:
        return self._genes(state, brood, x, random)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        choice, self.choice, has_rows = self.choice, state.space.no_rows, len(brood) > 0
        if has_rows:
            self.learn(state, brood, outcome, choice)
        for number, part in enumerate(self.parts):
            if not part.learns:
                continue
            if has_rows:
                rows = rows_with(choice, number)
                part.observe(state, brood.part(rows), outcome.take(rows), random)
            else:
                part.observe(state, brood, outcome, random)

    def _share(self, state: State, brood: Brood, random: Generator) -> list[tuple[int, Any, RowIndex]]:
        """Each part that has work, between its number and its rows."""
        self.choice, parts = self.assign(state, brood, random), self.parts
        shares = enumerate(rows_by_label(self.choice, len(parts)))
        return [(number, parts[number], rows) for number, rows in shares if rows.shape[0]]

    def _genes(self, state: State, brood: Brood, x: Genes | None, random: Generator) -> Genes:
        """What the parts breed, or what they make of `x` as mutations."""
        made, order = [], []
        for _, part, rows in self._share(state, brood, random):
            some = brood.part(rows)
            genes = part.breed(state, some, random) if x is None else part.apply(state, some, lookup(x, rows), random)
            made.append(genes if brood.gene is None else some.narrow(genes))
            brood.adopt_traits(some, rows)
            order.append(rows)
        return merge_rows(made, order)


@dataclass(kw_only=True)
class Options(Checked, Split):
    """A split among named options. They are a mapping so that the command line can swap one, or set it to null."""

    options: dict[str, Component | None]

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.parts:
            raise ValueError("options: all are null; at least one is needed")

    @property
    def parts(self) -> list[Any]:
        return [option for option in self.options.values() if option is not None]
