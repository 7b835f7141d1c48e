"""The points that a search has paid for, so that it pays for none twice.

With integers or choices, many genomes are one point, and a population that has settled breeds little else. A child
that repeats a point therefore walks to a new one nearby before it is evaluated, one variable at a time and in growing
strides. If that finds none, it jumps to a point that is still untried. So every step spends its evaluations as usual,
and a task with few points runs out of them.
"""

from math import log, prod
from typing import Any

import numpy as np
import torch
from torch import Generator, Tensor

from composer.engine.space import Space
from composer.kernels.indexing import count_by, true_indices, turn_within
from composer.kernels.keys import Keys, contains, hash_rows, merge, missing, occurs_earlier
from composer.kernels.sampling import categorical, normal_like, uniform, uniform_like
from composer.kernels.shapes import Genes, RowIndex, RowMask
from composer.problems.variables import Choice, Integer

STRIDES = 4
# In its stride number s, counted from 0, an integer moves by at most this number to the power of s.
GROWTH = 3.0
# A real moves by normal noise, whose scale in the unit cube is log-uniform between these.
FINEST, COARSEST = 1e-4, 0.3
# New keys are kept apart until there are this many, so that a step need not copy all the old ones.
MOST_RECENT = 1 << 14
# What `untried` holds for a group whose points cannot be counted, or may be repeated.
ENDLESS = 1 << 62


class Tried:
    """The points of each group that were evaluated, each as one 64-bit key.

    Where a task's points can be counted, a point's key is its number among those of all groups, from 0 up. Any other
    point's key is a negative hash of its values. Should two hashes ever agree, a new point is taken for an old one and
    passed over, which does no harm.
    """

    def __init__(self, space: Space) -> None:
        assert space.coding is not None
        self.space, self.coding = space, space.coding
        counts = self.coding.task_counts
        # Python's integers do not overflow, so a product too large for a key is seen to be.
        sizes = [prod(row) for row in counts.tolist()]
        sizes = [size if size * space.groups < ENDLESS else 0 for size in sizes]
        countable = np.array(sizes) > 0
        radix = np.where(countable[:, None], counts, 1)
        self._all_countable = bool(countable.all())
        self._size = space.per_group(sizes, torch.int64)
        self._offset = self._size.cumsum(0) - self._size
        self._stride = space.per_group(radix.cumprod(1) // radix, torch.int64)
        self._watched = space.per_group([not task.noisy for task in space.declared], torch.bool)
        self._is_choice = space.cell.gather(1, self.coding.first) == 0

        self._older, self._recent = space.group[:0], space.group[:0]
        self.untried = self._size.where(self._watched & (self._size > 0), ENDLESS)
        """For each group, how many points it has left."""
        self.exhausted = False
        """Whether no group has any."""

    @staticmethod
    def is_needed(space: Space) -> bool:
        """Whether there are integers or choices, and a task whose function is not noisy."""
        kinds = {type(each) for task in space.declared for each in (task.variables or {}).values()}
        return bool(kinds & {Integer, Choice}) and not all(task.noisy for task in space.declared)

    def add(self, x: Genes, group: RowIndex) -> None:
        """Note that these points have been evaluated."""
        keys = self._keys(x, group)
        new = true_indices(self._watched.index_select(0, group) & ~self._is_repeat(keys))
        self._recent = merge(self._recent, keys.index_select(0, new).sort().values)
        if len(self._recent) > MOST_RECENT:
            self._older, self._recent = merge(self._older, self._recent), self._recent[:0]
        used = count_by(group.index_select(0, new), self.space.groups)
        self.untried = self.untried - used * (self.untried < ENDLESS)
        self.exhausted = not self.untried.any()

    def renew(self, x: Genes, group: RowIndex, random: Generator) -> tuple[Genes, RowMask]:
        """The children `x` with each repeat moved to a new point, and which rows are new points in the end.

        A row stays a repeat only if its task has no point left for it.
        """
        x, keys = x.clone(), self._keys(x, group)
        repeats = self._is_repeat(keys) & self._watched.index_select(0, group)
        has_room = self.untried.index_select(0, group) > 0
        for stride in range(STRIDES + 1):
            rows = true_indices(repeats & has_room)
            if not len(rows):
                break
            settled = keys.index_select(0, true_indices(~repeats))
            genes, own = x.index_select(0, rows), group.index_select(0, rows)
            genes = (
                self._walk(genes, own, stride, random) if stride < STRIDES else self._jump(genes, own, settled, random)
            )
            moved = self._keys(genes, own)
            x.index_copy_(0, rows, genes)
            keys.index_copy_(0, rows, moved)
            repeats.index_copy_(0, rows, self._is_repeat(torch.cat([settled, moved]))[len(settled) :])
        return x, ~repeats

    def state_dict(self) -> dict[str, Any]:
        return {"keys": merge(self._older, self._recent), "untried": self.untried}

    def load_state_dict(self, saved: dict[str, Any]) -> None:
        self._older, self._recent, self.untried = saved["keys"], self._recent[:0], saved["untried"]
        self.exhausted = not self.untried.any()

    def _keys(self, x: Genes, group: RowIndex) -> Keys:
        values, levels = self.coding.read(x, group)
        numbers = (levels * self._stride.index_select(0, group)).sum(1) + self._offset.index_select(0, group)
        if self._all_countable:
            return numbers
        return numbers.where(self._size.index_select(0, group) > 0, hash_rows(values, group) | -(1 << 63))

    def _is_repeat(self, keys: Keys) -> RowMask:
        return contains(self._older, keys) | contains(self._recent, keys) | occurs_earlier(keys)

    def _walk(self, x: Genes, group: RowIndex, stride: int, random: Generator) -> Genes:
        """Change one variable of each row. Integers and reals are mirrored at their bounds, which favours no value."""
        rows = len(x)
        variable = categorical(self.coding.counts != 1, group, random).unsqueeze(1)
        count, gene, is_choice = (
            table.index_select(0, group).gather(1, variable)
            for table in (self.coding.counts, self.coding.first, self._is_choice)
        )
        side, length = uniform(random, 2, rows, 1)
        levels = self.coding.read(x, group)[1]
        level, values = levels.gather(1, variable), count.clamp(min=1)
        step = (GROWTH ** (length * stride)).round_().long() * torch.where(side < 0.5, -1, 1)
        integer = _mirrored(level + step, values, 1)
        option = (level + 1 + (side * (values - 1)).long()) % values
        x = self.coding.write(levels.scatter_(1, variable, option.where(is_choice, integer)), x, group)

        old = x.gather(1, gene)
        noise = (FINEST * (length * log(COARSEST / FINEST)).exp()).to(x.dtype) * normal_like(old, random)
        return x.scatter_(1, gene, _mirrored(old + noise, 1, 0).where(count == 0, old))

    def _jump(self, x: Genes, group: RowIndex, settled: Keys, random: Generator) -> Genes:
        """Untried points, a different one for each row while they last. Points that cannot be counted are redrawn."""
        size, offset = self._size.index_select(0, group), self._offset.index_select(0, group)
        # A noisy task's rows are among the settled ones too, and may be equal.
        taken = merge(merge(self._older, self._recent), settled.unique())
        taken = taken[int((taken < 0).sum()) :]
        first, end = torch.searchsorted(taken, offset), torch.searchsorted(taken, offset + size)
        free = (size - (end - first)).clamp_(min=1)
        # The rows of a group are spread evenly over its free points, from a random start.
        wanted = count_by(group, self.space.groups).index_select(0, group)
        start = (uniform(random, self.space.groups).index_select(0, group) * free).long()
        turn = (start + turn_within(group, self.space.groups) * (free // wanted).clamp_(min=1)) % free
        number = missing(taken, offset - first + turn) - offset
        counts = self.coding.counts.index_select(0, group).clamp(min=1)
        levels = number.unsqueeze(1) // self._stride.index_select(0, group) % counts
        return self.coding.write(levels, x, group).where(size.unsqueeze(1) > 0, uniform_like(x, random))


def twins(group: RowIndex, paid: RowIndex, groups: int) -> RowIndex:
    """For each row itself if it is `paid`, and else a paid row of its group, taking these in turn."""
    itself = torch.full_like(group, -1).index_copy_(0, paid, paid)
    paid_group = group.index_select(0, paid)
    counts = count_by(paid_group, groups)
    turn = turn_within(group, groups) % counts.index_select(0, group)
    other = paid_group.argsort(stable=True).index_select(0, (counts.cumsum(0) - counts).index_select(0, group) + turn)
    return itself.where(itself >= 0, paid.index_select(0, other))


def _mirrored(value: Tensor, end: Tensor | int, gap: int) -> Tensor:
    """The value folded into the interval from 0 to `end` - `gap`, where `gap` is 1 for whole numbers and else 0."""
    value = value % (2 * end)
    return value.where(value < end, 2 * end - gap - value)
