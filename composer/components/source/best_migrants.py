from dataclasses import dataclass

from torch import Generator

from composer import Brood, Source, State
from composer.toolbox import Checked, Share, integers, share_of


@dataclass(kw_only=True)
class BestMigrants(Checked, Source):
    """Gives each task the best members of the other tasks as donors, in equal shares.

    The source of the explicit autoencoder (Feng et al., 2019).

    Args:
        migrants: their number in each step, as a share of `pop_size`.
    """

    papers = ("feng2019autoencoding",)

    migrants: Share = 0.1

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        space, turn = state.space, brood.turn(state)
        others = max(space.tasks - 1, 1)
        hop = 1 + (turn + integers(others, random, space.groups)[brood.group]) % others
        source = space.sibling(brood.group, (space.task[brood.group] + hop) % space.tasks)
        migrant = state.member(source, state.order[source, turn // others % state.size[source]])
        migrates = (turn < share_of(self.migrants, space.pop_size, least=1)) & (source != brood.group)
        return brood.replace(source=source.where(migrates, brood.group), mates=migrant.where(migrates, -1).unsqueeze(1))
