"""Sorting, masking and grouping of flat rows."""

from functools import lru_cache

import numpy as np
import torch
from jaxtyping import Int
from torch import Tensor

from composer.kernels.routes import also_on_arrays, has_loop, takes_loops, tensor_of, to_host
from composer.kernels.shapes import Genes, GroupCounts, PlaceIndex, RowIndex, RowMask


def indices(count: int, like: Tensor) -> Tensor:
    """0 .. count - 1 on the device of `like`."""
    return tensor_of(np.arange(count)) if like.is_cpu and takes_loops() else torch.arange(count, device=like.device)


@lru_cache(maxsize=256)
def constant(value: float, dtype: torch.dtype, device: torch.device) -> Tensor:
    """A number as a tensor [1], for a kernel that takes one value for all rows or one for each. Do not write to it."""
    with torch.inference_mode(False):
        return torch.full((1,), value, dtype=dtype, device=device)


@has_loop
def copy_of(values: Tensor) -> Tensor:
    """`values.clone()`."""
    return values.clone()


@has_loop
def filled_like(values: Tensor, fill: float) -> Tensor:
    """`torch.full_like`."""
    return torch.full_like(values, fill)


@has_loop
def concatenate(parts: list[Tensor]) -> Tensor:
    """The rows of all parts in order."""
    return torch.cat(parts)


@has_loop
def repeat_each(rows: RowIndex, times: int) -> RowIndex:
    """Each entry `times` times in a row."""
    return rows.unsqueeze(1).expand(-1, times).flatten()


@also_on_arrays
def differs(a: Tensor, b: Tensor) -> Tensor:
    """`a != b`."""
    return a != b


@also_on_arrays
def first_members(order: PlaceIndex, group: RowIndex) -> RowIndex:
    """For each row the member that stands first in its group's `order`."""
    return order[:, 0][group] + group * order.shape[1]


@has_loop
def members_at(group: RowIndex, place: RowIndex, places: int) -> RowIndex:
    """For each row the member at a `place` of its `group`."""
    return torch.add(place, group, alpha=places)


@also_on_arrays
def other_of_pair(group: RowIndex) -> RowIndex:
    """The other group of each row's run, where there are two tasks."""
    return group ^ 1


@has_loop
def clip_to_cube(x: Genes) -> Genes:
    """The genes, cut to the range from 0 to 1. `x` may be changed in place."""
    return x.clamp_(0, 1)


@has_loop
def true_indices(mask: Tensor) -> Tensor:
    """The flat positions where `mask` holds. On CUDA this waits for the device."""
    return mask.flatten().nonzero().squeeze(1)


def any_in_row(mask: Tensor) -> Tensor:
    """`mask.any(1, keepdim=True)`, taken over bytes, which is quicker."""
    return mask.view(torch.uint8).amax(1, keepdim=True) != 0


def each_column_twice(mask: Tensor) -> Tensor:
    """`mask.repeat_interleave(2, dim=1)`, by writing each flag into both bytes of a 16-bit number."""
    return (mask.to(torch.int16) * 0x0101).view(torch.bool)


def in_dtype(values: Tensor, dtype: torch.dtype) -> Tensor:
    """`values.to(dtype)`, without a call of torch where there is nothing to do."""
    return values if values.dtype is dtype else values.to(dtype)


def as_weight(mask: Tensor, dtype: torch.dtype) -> Tensor:
    """A mask as zeros and ones. Going through bytes is five times quicker than converting booleans."""
    return mask.view(torch.uint8).to(dtype)


def blend(mask: Tensor, chosen: Tensor, otherwise: Tensor) -> Tensor:
    """`torch.where` for finite values, without its mispredicted branch on every element of a random mask."""
    return otherwise.lerp(chosen, as_weight(mask, otherwise.dtype))


@has_loop
def stable_order(values: Tensor) -> Tensor:
    """The rising order along the last dimension, in which ties keep theirs."""
    return values.argsort(stable=True)


@has_loop
def sort_labels(label: RowIndex, labels: int) -> tuple[RowIndex, GroupCounts]:
    """The rows in stable order of their label, and how many carry each."""
    return label.argsort(stable=True), count_by(label, labels)


@has_loop
def rows_by_label(label: RowIndex, labels: int) -> tuple[RowIndex, ...]:
    """The rows of each label. On CUDA this waits for the device."""
    order, counts = sort_labels(label, labels)
    return order.split_with_sizes(counts.tolist())


@has_loop
def rows_with(label: RowIndex, wanted: int) -> RowIndex:
    """The rows of one label. On CUDA this waits for the device."""
    return true_indices(label == wanted)


@has_loop
def merge_rows(parts: list[Genes], rows: list[RowIndex]) -> Genes:
    """The table whose `rows[k]` hold `parts[k]`, in the first part's dtype. Each row must be named once."""
    merged = parts[0].new_empty(sum(part.shape[0] for part in parts), parts[0].shape[1])
    for part, own in zip(parts, rows, strict=True):
        merged.index_copy_(0, own, part.to(merged.dtype))
    return merged


@has_loop
def take_from_both(first: Tensor, second: Tensor, index: Tensor) -> Tensor:
    """Rows of `first` followed by `second`."""
    return lookup(torch.cat([first, second]), index)


@has_loop
def take_in_place(members: Genes, children: Genes, origin: RowIndex) -> Genes:
    """`take_from_both` where each row of the result is the member in that row or a child."""
    return take_from_both(members, children, origin)


def invert(order: Tensor) -> Tensor:
    """Where each entry stands in `order`, a permutation along the last dimension."""
    return torch.empty_like(order).scatter_(-1, order, indices(order.shape[-1], order).expand_as(order))


@has_loop
def count_by(label: RowIndex, labels: int) -> GroupCounts:
    """How many rows carry each label. Unlike `bincount` it does not wait for the device."""
    return label.new_zeros(labels).scatter_add_(0, label, torch.ones_like(label))


def sum_by(label: RowIndex, values: Tensor, labels: int) -> Tensor:
    """The sum of `values` over the rows of each label."""
    if values.is_cpu:
        return values.new_zeros(labels).scatter_add_(0, label, values)
    # Atomic adds on CUDA sum in any order; this form sorts first, so a rerun gives the same digits.
    return values.new_zeros(labels).index_put_((label,), values, accumulate=True)


@has_loop
def turn_within(label: RowIndex, labels: int) -> RowIndex:
    """For each row, how many earlier rows carry its label."""
    order, counts = sort_labels(label, labels)
    return invert(order) - (counts.cumsum(0) - counts).index_select(0, label)


def tabulate(label: RowIndex, labels: int, width: int | None = None) -> Int[Tensor, "labels width"]:
    """The rows of each label side by side, padded with the number of rows. `width` saves a wait, if known."""
    return rows_side_by_side(label, labels, int(to_host(count_by(label, labels)).max()) if width is None else width)


@has_loop
def rows_side_by_side(label: RowIndex, labels: int, width: int) -> Int[Tensor, "labels width"]:
    turn, rows = turn_within(label, labels), label.shape[0]
    table = label.new_full((labels * width,), rows)
    return table.scatter_(0, turn.add_(label, alpha=width), indices(rows, label)).view(labels, width)


def lookup(values: Tensor, index: Tensor) -> Tensor:
    """`values[index]`, by a quicker route."""
    if index.ndim and values.ndim < 3:
        return take_rows(values, index)
    return _indexed(values, index)


@has_loop
def take_rows(values: Tensor, index: Tensor) -> Tensor:
    """`values[index]` for an `index` with at least one dimension."""
    return _indexed(values, index)


def _indexed(values: Tensor, index: Tensor) -> Tensor:
    if index.ndim == 1:
        return values.index_select(0, index)
    return values.index_select(0, index.reshape(-1)).view(*index.shape, *values.shape[1:])


@has_loop
def take_through(table: Genes, index: Tensor, rows: RowIndex | None, column: int) -> Genes:
    """The rows of `table` that one `column` of `index` names in these `rows`, or in all. A list is its own column."""
    index = index if index.ndim == 1 else index[:, column]
    return table.index_select(0, index if rows is None else index.index_select(0, rows))


@also_on_arrays
def entries(table: Tensor, row: RowIndex, column: RowIndex | int) -> Tensor:
    """`table[row, column]`."""
    return table[row, column]


@also_on_arrays
def without_last_column(table: Tensor) -> Tensor:
    return table[:, :-1]


@also_on_arrays
def flat_rows(values: Tensor) -> Tensor:
    """`values.flatten(0, 1)`."""
    return values.reshape(values.shape[0] * values.shape[1], *values.shape[2:])


@has_loop
def given_or_inherited(given: Tensor, rows: RowIndex | None, of_members: Tensor, parent: RowIndex) -> Tensor:
    """These `rows` of `given`, or all, but the parent's value where one is NaN or the least whole number."""
    given = given if rows is None else given.index_select(0, rows)
    unset = given.isnan() if given.is_floating_point() else given == torch.iinfo(given.dtype).min
    return of_members.index_select(0, parent).where(unset, given.to(of_members.dtype))


@has_loop
def carry_trait(
    of_members: Tensor, given: Tensor | None, rows: RowIndex | None, parent: RowIndex, origin: RowIndex
) -> Tensor:
    """The survivors' values of a trait, where the children's are `given_or_inherited`."""
    own = lookup(of_members, parent) if given is None else given_or_inherited(given, rows, of_members, parent)
    return take_from_both(of_members, own, origin)


def padded(values: Tensor, fill: float) -> Tensor:
    """`values` with one more row of `fill`, on which the padding of `tabulate` lands."""
    return torch.cat([values, values.new_full((1, *values.shape[1:]), fill)])


def best_row_by(label: RowIndex, cost: Tensor, labels: int) -> tuple[Tensor, Tensor]:
    """For each label its least finite cost, and the last row that has it; infinity and -1 where there is none."""
    least = cost.new_full((labels,), torch.inf).scatter_reduce_(0, label, cost, "amin")
    wins = (cost == least.index_select(0, label)) & (cost < torch.inf)
    row = torch.arange(1, label.shape[0] + 1, device=label.device).mul_(wins)
    return least, label.new_zeros(labels).scatter_reduce_(0, label, row, "amax").sub_(1)


def multiply_by_label(x: Genes, matrices: Tensor, label: RowIndex) -> Genes:
    """Each row times the matrix of its label, without copying a matrix for every row."""
    table = tabulate(label, matrices.shape[0])
    products = torch.bmm(lookup(padded(x, 0), table), matrices).flatten(0, 1)
    result = products.new_empty(x.shape[0] + 1, products.shape[1])
    return result.index_copy_(0, table.flatten(), products)[:-1]


@has_loop
def nth_least(values: Tensor, nth: int) -> Tensor:
    """The value that would stand at `nth`, from 0, if the last dimension were sorted."""
    return values.kthvalue(nth + 1).values


@has_loop
def choose_rows(mask: RowMask, chosen: Genes, otherwise: Genes) -> Genes:
    """The rows of `chosen` where the `mask` holds, and else those of `otherwise`, which may be changed in place."""
    return chosen.where(mask.unsqueeze(1), otherwise)


@has_loop
def prefer_wished(wished: Int[Tensor, "rows wishes"], drawn: Int[Tensor, "rows count"]) -> Int[Tensor, "rows count"]:
    """`drawn`, changed in place so that its first columns hold what is `wished`, except where that is -1."""
    given = min(wished.shape[1], drawn.shape[1])
    wished, first = wished[:, :given], drawn[:, :given]
    torch.where(wished >= 0, wished, first, out=first)
    return drawn


@has_loop
def fill_gaps(given: Genes, otherwise: Genes) -> Genes:
    """The rows of `given`, except that those which start with NaN come from `otherwise`."""
    return torch.where(given[:, :1].isnan(), otherwise, given)
