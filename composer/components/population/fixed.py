from dataclasses import dataclass

from torch import Generator

from composer.components.parameters import Checked, Share, share_of
from composer.engine import Brood, Population, State


@dataclass(kw_only=True)
class Fixed(Checked, Population):
    """Every task keeps `pop_size` members, and gets the share `children` of that number in each step."""

    children: Share = 1.0

    def plan(self, state: State, random: Generator) -> Brood:
        return Brood.even(state, share_of(self.children, state.places, least=1))
