"""The common ground of components that share the children among others."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import torch
from torch import Generator

from composer import Brood, Mutation, Operator, Outcome, Source, State
from composer.engine import Component, Nest
from composer.kernels.indexing import invert, rows_by_label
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
        chosen = {
            number: self.parts[number].choose(state, brood.take(rows), random)
            for number, rows in self._share(state, brood, random)
        }
        # A source may drop and add rows.
        self.choice = torch.cat([torch.full_like(part.group, number) for number, part in chosen.items()])
        return Brood.join(list(chosen.values())) if len(chosen) > 1 else next(iter(chosen.values()))

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        return self._genes(state, brood, random, lambda part, some, rows: part.breed(state, some, random))

    def apply(self, state: State, brood: Brood, x: Genes, random: Generator) -> Genes:
        def mutate(part: Mutation, some: Brood, rows: RowIndex) -> Genes:
            return part.apply(state, some, x.index_select(0, rows), random)

        return self._genes(state, brood, random, mutate)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        choice, self.choice = self.choice, self.choice[:0]
        if not len(brood):
            for part in self.parts:
                if part.learns:
                    part.observe(state, brood, outcome, random)
            return
        self.learn(state, brood, outcome, choice)
        if any(part.learns for part in self.parts):
            for part, rows in zip(self.parts, rows_by_label(choice, len(self.parts)), strict=True):
                if part.learns:
                    part.observe(state, brood.take(rows), outcome.take(rows), random)

    def _share(self, state: State, brood: Brood, random: Generator) -> Iterator[tuple[int, RowIndex]]:
        """Each part that has work, and its rows."""
        self.choice = self.assign(state, brood, random)
        shares = enumerate(rows_by_label(self.choice, len(self.parts)))
        yield from ((number, rows) for number, rows in shares if len(rows))

    def _genes(self, state: State, brood: Brood, random: Generator, make: Callable[..., Genes]) -> Genes:
        made, order = [], []
        for number, rows in self._share(state, brood, random):
            some = brood.take(rows)
            made.append(some.narrow(make(self.parts[number], some, rows)))
            brood.adopt_traits(some, rows)
            order.append(rows)
        return torch.cat(made).index_select(0, invert(torch.cat(order)))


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
