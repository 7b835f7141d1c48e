"""Sorting, masking and grouping of flat rows."""

import torch
from jaxtyping import Int
from torch import Tensor

from composer.kernels.routes import has_loop
from composer.kernels.shapes import Genes, GroupCounts, RowIndex


def indices(count: int, like: Tensor) -> Tensor:
    """0 .. count - 1 on the device of `like`."""
    return torch.arange(count, device=like.device)


@has_loop
def true_indices(mask: Tensor) -> Tensor:
    """The flat positions where `mask` holds. On CUDA this waits for the device."""
    return mask.flatten().nonzero().squeeze(1)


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


def rows_by_label(label: RowIndex, labels: int) -> tuple[RowIndex, ...]:
    """The rows of each label. On CUDA this waits for the device."""
    order, counts = sort_labels(label, labels)
    return order.split_with_sizes(counts.tolist())


@has_loop
def highest(values: Tensor, count: int) -> Tensor:
    """A mask of each row's `count` highest values, and of any that tie with the last of them."""
    return values >= values.topk(count).values[:, -1:]


@has_loop
def take_from_both(first: Tensor, second: Tensor, index: Tensor) -> Tensor:
    """Rows of `first` followed by `second`."""
    return lookup(torch.cat([first, second]), index)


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
    turn = turn_within(label, labels)
    if width is None:
        width = int(turn.max()) + 1
    rows = label.shape[0]
    table = label.new_full((labels * width,), rows)
    return table.scatter_(0, turn.add_(label, alpha=width), indices(rows, label)).view(labels, width)


def lookup(values: Tensor, index: Tensor) -> Tensor:
    """`values[index]`, by the quicker `index_select`."""
    return values.index_select(0, index.reshape(-1)).view(*index.shape, *values.shape[1:])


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
def positive_median(values: Tensor) -> Tensor:
    """The median of each row's positive entries as a column, or 0 if it has none. No entry may be negative."""
    lined_up = values.sort().values
    last = values.shape[1] - 1
    zeros = torch.searchsorted(lined_up, lined_up.new_zeros(len(values), 1), right=True).clamp_(max=last)
    middles = torch.cat([zeros + last, zeros + (last + 1)], 1) >> 1
    return lined_up.gather(1, middles).mean(1, keepdim=True)


@has_loop
def nth_least(values: Tensor, nth: int) -> Tensor:
    """The value that would stand at `nth`, from 0, if the last dimension were sorted."""
    return values.kthvalue(nth + 1).values


@has_loop
def overwrite(first: Tensor, second: Tensor, index: Tensor) -> Tensor:
    """`take_from_both` where the rows of `first` stay where they are. The CPU route writes into `first`."""
    return lookup(torch.cat([first, second]), index)


@has_loop
def fill_gaps(given: Genes, otherwise: Genes) -> Genes:
    """The rows of `given`, except that those which start with NaN come from `otherwise`."""
    return torch.where(given[:, :1].isnan(), otherwise, given)
