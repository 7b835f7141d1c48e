from torch import Generator

from composer import Brood, Source, State


class NoSource(Source):
    """Lets no child learn from another task, so that each task is solved alone."""

    @property
    def most_partners(self) -> int:
        return 0

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        return brood
