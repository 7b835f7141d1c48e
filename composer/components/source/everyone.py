from torch import Generator

from composer import Brood, Source, State
from composer.kernels.indexing import turn_within


class Everyone(Source):
    """Lets every member make one child, which learns from a random other task.

    The distribution generation of EMT-PD (Liang et al., 2021). The planned children are dealt out anew, so that all
    tasks get equally many.
    """

    papers = ("liang2021emtpd",)

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        space = state.space
        if brood.gene is None:  # a sweep has dealt them out already
            turn = turn_within(space.run.index_select(0, brood.group), space.runs)
            group = space.sibling(brood.group, turn % space.tasks)
            brood = brood.redirect(state, group, state.member(group, turn // space.tasks % state.size_of(group)))
        return brood.replace(source=space.other_group(brood.group, random))
