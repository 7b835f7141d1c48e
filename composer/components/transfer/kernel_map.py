from dataclasses import dataclass
from typing import Annotated

from pydantic import Field
from torch import Generator

from composer import Brood, Operator, Outcome, State
from composer.engine import Sizes
from composer.kernels.indexing import indices, lookup, multiply_by_label
from composer.kernels.regression import kernel_weights
from composer.kernels.sampling import uniform_like
from composer.kernels.shapes import Genes, GroupGenes
from composer.toolbox import Checked, Count


@dataclass(kw_only=True)
class KernelMap(Checked, Operator):
    """Maps a mate by the kernel regression that takes the source's i-th best member to the receiver's i-th best.

    The kernelised autoencoder of MO-MTEA-PAE (Gu et al., 2025). The rows of S and T are the two populations, each on
    its task's own genes. A point y goes to k(y, S) pinv(K K + 1e-5 I) K T, with k(u, v) = (u . v + 0.1)^5 and K = k(S,
    S). Genes that the receiver lacks are uniform.

    Args:
        segments: S and T are snapshots from the start of each of so many equal parts of the budget. With None they are
            the present populations.
        mate: which of the child's mates is mapped, counting from 1.
    """

    papers = ("gu2025pae",)

    segments: Count | None = None
    mate: Annotated[int, Field(ge=1, le=3)] = 1

    @property
    def mates(self) -> int:
        return self.mate

    def bytes_needed(self, sizes: Sizes) -> int:
        """Sorted copies of the populations, and kernel matrices with their eigenvectors and the migrants' weights."""
        return 8 * sizes.groups * sizes.pop_size * (4 * sizes.genes + 6 * sizes.pop_size)

    def start(self, state: State, random: Generator) -> None:
        self.segment, self.snapshot = 0, _best_first(state) if self.segments else None

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        real = state.space.real_genes
        populations = (_best_first(state) if self.snapshot is None else self.snapshot).double() * real.unsqueeze(1)
        mate = brood.whole().mate_genes(state, self.mate - 1)
        weights = kernel_weights(mate.double(), populations, brood.source)
        mapped = multiply_by_label(weights, populations, brood.group).to(mate.dtype)
        return mapped.where(real[brood.group], uniform_like(mate, random))

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        segment = int(round(state.progress * (self.segments or 0), 9))
        if segment != self.segment:
            self.segment, self.snapshot = segment, _best_first(state)


def _best_first(state: State) -> GroupGenes:
    """Each group's genes in order of rank. A group with empty places repeats its members to fill them."""
    ranks = indices(state.places, state.x) % state.size.unsqueeze(1)
    return lookup(state.members, state.member_of_rank(state.space.group.unsqueeze(1), ranks))
