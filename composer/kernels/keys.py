"""Sets of 64-bit keys: a hash that makes them, and look-ups in sorted tensors."""

import torch
from jaxtyping import Bool, Float, Int
from torch import Tensor

from composer.kernels.indexing import indices, true_indices
from composer.kernels.routes import has_loop
from composer.kernels.shapes import Genes, RowIndex, RowMask

Keys = Int[Tensor, " keys"]

# The constants of SplitMix64 (Steele, Lea and Flood, 2014), as signed numbers.
_GOLDEN, _FIRST, _SECOND = -0x61C8864680B583EB, -0x40A7B892E31B1A47, -0x6B2FB644ECCEEE15


def hash_rows(values: Float[Tensor, "rows columns"], label: RowIndex) -> Keys:
    """A key for each row of float64 values and its label. Equal rows get equal keys, and others almost never do."""
    bits = (values + 0.0).view(torch.int64)  # Adding zero turns -0.0 into 0.0.
    columns = _scramble(_scramble(bits) + (indices(values.shape[1], label) + 1) * _GOLDEN)
    return _scramble(columns.sum(1) + _scramble(label))


def contains(ordered: Keys, keys: Keys) -> RowMask:
    """Whether each key is among the `ordered` ones, which rise."""
    return torch.searchsorted(ordered, keys, right=True) > torch.searchsorted(ordered, keys)


def occurs_earlier(keys: Keys) -> RowMask:
    """Whether each key equals one before it."""
    ordered, order = keys.sort(stable=True)
    return torch.zeros_like(keys, dtype=torch.bool).index_copy_(0, order[1:], ordered[1:] == ordered[:-1])


@has_loop
def note_points(table: Keys, x: Genes, group: RowIndex, real: Bool[Tensor, "groups genes"]) -> RowMask:
    """Enter points into a hash table that has equally many slots for each group. Only the `real` genes count.

    A new key takes the slot of an older one, and the largest of several new ones keeps it. Returns whether each point
    was in the table or stands in an earlier row. The table is changed in place.
    """
    keys = hash_rows(x.double() * real.index_select(0, group), group)
    slots = len(table) // len(real)
    slot = torch.add(keys % slots, group, alpha=slots)
    known = (table.index_select(0, slot) == keys) | occurs_earlier(keys)
    table.scatter_reduce_(0, slot, keys, "amax", include_self=False)
    return known


@has_loop
def repeating_rows(
    known: RowMask, x: Genes, group: RowIndex, real: Bool[Tensor, "groups genes"], members: Genes, parent: RowIndex
) -> RowIndex:
    """The rows that are `known`, or that equal their parent on the `real` genes of their group."""
    changed = ((x != members.index_select(0, parent)) & real.index_select(0, group)).any(1)
    return true_indices(known | ~changed)


def merge(ordered: Keys, others: Keys) -> Keys:
    """The keys of two rising tensors as one, without sorting them again."""
    merged = ordered.new_empty(len(ordered) + len(others))
    places = torch.searchsorted(ordered, others) + indices(len(others), others)
    left_over = torch.ones_like(merged, dtype=torch.bool).index_fill_(0, places, False)
    return merged.masked_scatter_(left_over, ordered).index_copy_(0, places, others)


def missing(ordered: Keys, turn: Keys) -> Keys:
    """For each `turn`, counted from 0, that one of the numbers from 0 up which are not among the `ordered` ones."""
    gaps_before = ordered - torch.arange(len(ordered), device=ordered.device)
    return turn + torch.searchsorted(gaps_before, turn, right=True)


def _scramble(bits: Tensor) -> Tensor:
    for shift, factor in ((30, _FIRST), (27, _SECOND), (31, 1)):
        bits = (bits ^ ((bits >> shift) & ((1 << (64 - shift)) - 1))) * factor
    return bits
