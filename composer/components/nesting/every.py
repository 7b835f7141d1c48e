from dataclasses import dataclass
from typing import Any

from torch import Generator

from composer.components.nesting.split import Split
from composer.components.parameters import Checked, Count
from composer.engine import Brood, Component, State


@dataclass(kw_only=True)
class Every(Checked, Split):
    """Use `special` in every `period`-th step, and `usual` in the others."""

    usual: Component
    special: Component
    period: Count = 5

    @property
    def parts(self) -> list[Any]:
        return [self.usual, self.special]

    @property
    def learns(self) -> bool:
        return self.usual.learns or self.special.learns

    def assign(self, state: State, brood: Brood, random: Generator) -> int:
        return int((state.step + 1) % self.period == 0)
