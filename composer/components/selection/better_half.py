from dataclasses import dataclass

from torch import Generator, Tensor

from composer import Brood, Children, Selection, State, Survivors
from composer.engine.contest import Contest
from composer.kernels import costs
from composer.kernels.dominance import fitness_order
from composer.kernels.indexing import invert, lookup
from composer.kernels.sampling import below, distinct
from composer.kernels.shapes import GroupCounts
from composer.toolbox import Checked, Share


@dataclass(kw_only=True)
class BetterHalf(Checked, Selection):
    """Lets only the better members breed, and keeps the best of them and their children.

    The first phase of EME-BI (Binh et al., 2022). The other members stay only where there are too few children.

    Args:
        share: the share of the members that breed and compete. It is at least two members.
    """

    papers = ("binh2022emebi",)

    share: Share = 0.5

    def choose_parents(self, state: State, brood: Brood, random: Generator) -> Brood:
        breeders = lookup(self._breeders(state), brood.group)
        parent = state.member_of_rank(brood.group, below(breeders, random, len(brood)))
        return brood.replace(parent=parent, breeders=breeders)

    def choose_mates(self, state: State, brood: Brood, count: int, random: Generator) -> Brood:
        """Different breeders of the source, other than the parent."""
        breeders, parents_rank = lookup(self._breeders(state), brood.source), _ranks(state).take(brood.parent)
        among_them = (brood.source == brood.group) & (parents_rank < breeders) & (breeders > 1)
        rank = distinct(breeders - among_them.long(), count, random, len(brood))
        rank += among_them.unsqueeze(1) & (rank >= parents_rank.unsqueeze(1))
        return brood.replace(mates=state.member_of_rank(brood.source.unsqueeze(1), rank))

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        contest = Contest(state, brood, children)
        retired = _ranks(state) >= self._breeders(state).unsqueeze(1)
        # They come behind every child that was evaluated, and ahead of the gaps.
        contest.f[:, : state.places].masked_fill_(
            (retired & state.alive).unsqueeze(2), 0.75 * costs.empty(state.f.dtype)
        )
        return contest.survivors(fitness_order(contest.f), size)

    def _breeders(self, state: State) -> GroupCounts:
        return state.size.clamp(max=max(2, int(self.share * state.places)))


def _ranks(state: State) -> Tensor:
    return invert(state.ranking.contiguous())
