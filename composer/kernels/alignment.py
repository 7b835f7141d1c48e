"""Angles between search directions."""

from jaxtyping import Int
from torch import Tensor

from composer.kernels.indexing import lookup
from composer.kernels.routes import has_loop, in_chunks
from composer.kernels.shapes import Genes, RowIndex


@has_loop
def most_aligned(directions: Genes, own: RowIndex, candidates: Int[Tensor, "rows candidates"]) -> RowIndex:
    """For each row, the first column of `candidates` whose direction has the largest cosine with that of `own`.

    Both index `directions`. A cosine of 1, which would bring nothing new, counts as -1, and one that is undefined
    because a direction has no length comes last.
    """

    def best(own: RowIndex, candidates: Tensor) -> RowIndex:
        mine, others = lookup(directions, own).double().unsqueeze(2), lookup(directions, candidates).double()
        cosine = (others @ mine).squeeze(2) / (others.norm(dim=2) * mine.norm(dim=1))
        return cosine.masked_fill(cosine > 1 - 1e-13, -1).nan_to_num(-2, -2, -2).argmax(1)

    return in_chunks(best, own, candidates, cost=candidates.shape[1] * directions.shape[1])
