"""The common ground of components that change what one other component does."""

from typing import Any

from torch import Generator

from composer.engine import Brood, Nest, Outcome, State


class Wrapper(Nest):
    """Holds the component `inner`, which may be None. It is started, and shown the rows that the wrapper is shown."""

    inner: Any

    @property
    def parts(self) -> list[Any]:
        return [] if self.inner is None else [self.inner]

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        for part in self.parts:
            part.observe(state, brood, outcome, random)
