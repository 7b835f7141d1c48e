"""The base of a component that changes what one other component does."""

from typing import Any

from torch import Generator

from composer.engine import AsksForRows, Brood, Children, Nest, Outcome, State, Survivors
from composer.engine.slots import SLOTS
from composer.engine.space import Space
from composer.kernels.shapes import Genes, GroupGenes


class Wrapper(Nest, AsksForRows):
    """Holds another component of its slot as the attribute `inner`, and passes on every call that it does not override.

    Inherit from it first and then from the slot's base, as in `class Mine(Wrapper, composer.Source)`. Checkpoints save
    what `inner` has learned. If you override `start` or `observe`, call `super()` there. `inner` must be shown the rows
    that it handled, in their order, so a wrapper that adds or drops rows afterwards must override `observe`.

    Attributes:
        inner: the wrapped component. It may be None if the subclass overrides the main method of its slot.
    """

    inner: Any

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        for base in SLOTS.values():
            if base in cls.__mro__[: cls.__mro__.index(Wrapper)]:
                raise TypeError(
                    f"{cls.__name__} must inherit from Wrapper before {base.__name__}, or calls would not reach `inner`"
                )

    @property
    def parts(self) -> list[Any]:
        return [] if self.inner is None else [self.inner]

    @property
    def mates(self) -> int:
        return getattr(self.inner, "mates", 3)

    @property
    def learns(self) -> bool:
        return type(self).observe is not Wrapper.observe or (self.inner is not None and self.inner.learns)

    def first_genes(self, space: Space, random: Generator) -> GroupGenes:
        return self._next().first_genes(space, random)

    def plan(self, state: State, random: Generator) -> Brood:
        return self.inner.plan(state, random)

    def size(self, state: State) -> int:
        return self._next().size(state)

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        return self.inner.choose(state, brood, random)

    def request(self, state: State, planned: Brood, random: Generator) -> Brood:
        return self.inner.request(state, planned, random) if isinstance(self.inner, AsksForRows) else planned

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        return self.inner.breed(state, brood, random)

    def apply(self, state: State, brood: Brood, x: Genes, random: Generator) -> Genes:
        return self.inner.apply(state, brood, x, random)

    def arrange(self, state: State) -> Survivors | None:
        return self._next().arrange(state)

    def choose_parents(self, state: State, brood: Brood, random: Generator) -> Brood:
        return self._next().choose_parents(state, brood, random)

    def choose_mates(self, state: State, brood: Brood, count: int, random: Generator) -> Brood:
        return self._next().choose_mates(state, brood, count, random)

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        return self.inner.survive(state, brood, children, size, random)

    def observe_transfers(self, state: State, brood: Brood, outcome: Outcome) -> None:
        if isinstance(self.inner, AsksForRows):
            self.inner.observe_transfers(state, brood, outcome)

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        if self.inner is not None:
            self.inner.observe(state, brood, outcome, random)

    def _next(self) -> Any:
        """Who answers a method that has a default: `inner`, or without one the slot's base class."""
        return super() if self.inner is None else self.inner
