from dataclasses import dataclass

from torch import Generator

from composer import Brood, Operator, State
from composer.kernels.crossover import sbx
from composer.kernels.mutation import polynomial
from composer.kernels.sampling import below
from composer.kernels.shapes import Genes, RowIndex
from composer.toolbox import Checked, NonNegative


@dataclass(kw_only=True)
class TournamentSbx(Checked, Operator):
    """Breeds as a genetic algorithm does, by SBX of two tournament winners and then polynomial mutation.

    The second operator of MO-MTEA-PAE (Gu et al., 2025). It picks both parents and mutates by itself, so that it can
    stand beside operators that do neither. One gene mutates on average.

    Args:
        index: the distribution index of SBX.
        mutation_index: the distribution index of the mutation.
    """

    papers = ("gu2025pae",)

    index: NonNegative = 20.0
    mutation_index: NonNegative = 15.0

    mates = 0

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        first, second = (self._winner(state, brood, group, random) for group in (brood.group, brood.source))
        x = sbx(first, second, random, index=self.index, gene_rate=0.5, exchange=True).clamp_(0, 1)
        return polynomial(x, random, rate=1 / x.shape[1], index=self.mutation_index, bounded=True)

    def _winner(self, state: State, brood: Brood, group: RowIndex, random: Generator) -> Genes:
        """The genes of the better ranked of two uniformly drawn members of each row's group."""
        rank = below(state.size_of(group), random, 2, len(brood)).amin(0)
        return brood.read(state.members, state.member_of_rank(group, rank))
