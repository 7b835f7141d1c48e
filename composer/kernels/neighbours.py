"""Products and sums between each row of a table and a short list of other rows, without a table of all pairs."""

import torch
from jaxtyping import Bool, Float, Int
from torch import Tensor

from composer.kernels.routes import has_loop

Table = Float[Tensor, "rows columns"]
Lists = Int[Tensor, "rows listed"]
PerPair = Float[Tensor, "rows listed"]


@has_loop
def listed_products(own: Table, others: Table, lists: Lists, wanted: Bool[Tensor, "rows listed"]) -> PerPair:
    """The scalar product of each row of `own` with each row of `others` on its list; 0 where it is not `wanted`."""
    products = [(own * others.index_select(0, column)).sum(1) for column in lists.unbind(1)]
    return torch.stack(products, 1).where(wanted, 0)


@has_loop
def listed_sums(others: Table, lists: Lists, weights: PerPair) -> Table:
    """For each list, the weighted sum of the rows of `others` that it names."""
    total = others.new_zeros(len(lists), others.shape[1])
    for column, weight in zip(lists.unbind(1), weights.unsqueeze(2).unbind(1), strict=True):
        total += (weight * others.index_select(0, column)).where(weight != 0, 0)
    return total
