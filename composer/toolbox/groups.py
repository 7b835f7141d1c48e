"""From a value for each child to one for each group, as a component needs it to learn."""

from torch import Tensor

from composer.engine import State
from composer.kernels.indexing import sum_by
from composer.kernels.shapes import RowIndex
from composer.toolbox import arguments


def sum_by_group(state: State, group: RowIndex, values: Tensor) -> Tensor:
    """Add up the rows of each group. The result is [groups, ...], with 0 for a group that has no row.

    Args:
        state: the populations, which say how many groups there are.
        group: [rows], the group of each row, such as `brood.group`.
        values: [rows, ...], such as `outcome.gain`. Booleans, such as `outcome.accepted`, are counted.

    Returns:
        The sums, in the type of `values` if those are real numbers, and otherwise as float64.
    """
    groups = state.space.groups
    group = arguments.whole_numbers("group", group, groups, rows=None)
    if not isinstance(values, Tensor) or values.shape[:1] != group.shape:
        arguments.tensor("values", values, rows=len(group))
    values = values if values.is_floating_point() else values.double()
    if values.ndim == 1:
        return sum_by(group, values, groups)
    return values.new_zeros(groups, *values.shape[1:]).index_put((group,), values, accumulate=True)
