from torch import Generator

from composer.engine import Brood, Source, State


class NoSource(Source):
    """Every child stays in its own task: a single-task algorithm."""

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        return brood
