"""Sets of tensors with one row for each group, of which a step updates only some groups."""

from typing import Self

from torch import Tensor

from composer.engine import Component
from composer.kernels.indexing import lookup
from composer.kernels.shapes import RowIndex


class PerGroup(Component):
    """Every attribute is a tensor with one row for each group. It is a component so that checkpoints hold it."""

    def __init__(self, **tensors: Tensor) -> None:
        vars(self).update(tensors)

    def take(self, groups: RowIndex | None) -> Self:
        """A copy with the rows of these groups. None stands for all, and gives this very object."""
        if groups is None:
            return self
        return type(self)(**{name: lookup(values, groups) for name, values in vars(self).items()})

    def put(self, groups: RowIndex | None, part: Self) -> None:
        """Write back the rows that `take` gave."""
        for name, values in vars(part).items() if part is not self else ():
            setattr(self, name, values if groups is None else getattr(self, name).index_copy_(0, groups, values))


def rows_of(values: Tensor, groups: RowIndex | None) -> Tensor:
    """The rows of these groups, or all rows for None."""
    return values if groups is None else lookup(values, groups)
