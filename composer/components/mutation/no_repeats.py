from dataclasses import dataclass
from math import log

import torch
from torch import Generator

from composer import Brood, Mutation, State
from composer.engine import Sizes
from composer.kernels.indexing import true_indices
from composer.kernels.keys import hash_rows, occurs_earlier
from composer.kernels.sampling import normal_like, uniform_like
from composer.kernels.shapes import Genes, RowIndex, RowMask
from composer.toolbox import Checked, Count, Share, Wrapper


@dataclass(kw_only=True)
class NoRepeats(Checked, Wrapper, Mutation):
    """Mutates by `inner`, and then changes one gene of every child that would repeat a known point of its task.

    Repeats come from a crossover that changes nothing, from a donor that is copied twice, and from steps that are
    clipped to the same corner. The known points are the child's parent and the recent children. Genes that the task
    does not read make no difference.

    The change is normal noise, mirrored at the walls, whose scale is log-uniform from `finest` to half the cube. The
    children of a sweep get `inner` alone.

    Args:
        inner: the mutation that comes first, or None.
        memory: how many recent children each task remembers, as a multiple of `pop_size`.
        finest: the smallest scale of the noise, in the unit cube.
    """

    inner: Mutation | None = None
    memory: Count = 64
    finest: Share = 5e-5

    def start(self, state: State, random: Generator) -> None:
        super().start(state, random)
        # A hash table of keys for each group, in which a new key takes the slot of an older one.
        self.recent = state.space.group.new_zeros(state.space.groups * self.memory * state.places)
        self._note(state, state.members, state.space.each_group(state.places))

    def bytes_needed(self, sizes: Sizes) -> int:
        return 8 * sizes.groups * self.memory * sizes.pop_size

    def apply(self, state: State, brood: Brood, x: Genes, random: Generator) -> Genes:
        if self.inner is not None:
            x = self.inner.apply(state, brood, x, random).to(x.dtype).clamp(0, 1)
        if brood.gene is not None:
            return x
        changed = ((x != brood.parent_genes(state)) & state.space.real_genes.index_select(0, brood.group)).any(1)
        rows = true_indices(self._note(state, x, brood.group) | ~changed)
        if not len(rows):
            return x
        group = brood.group.index_select(0, rows)
        gene = state.space.random_gene(group, random)
        old = x[rows, gene]
        scale = 0.5 * (uniform_like(old, random) * log(2 * self.finest)).exp()
        moved = old + scale * normal_like(old, random)
        x = x.index_put((rows, gene), 1 - (moved % 2 - 1).abs())
        self._note(state, x.index_select(0, rows), group)
        return x

    def _note(self, state: State, x: Genes, group: RowIndex) -> RowMask:
        """Remember these points, and say which of them were known or stand in an earlier row."""
        keys = hash_rows(x.double() * state.space.real_genes.index_select(0, group), group)
        slots = len(self.recent) // state.space.groups
        slot = torch.add(keys % slots, group, alpha=slots)
        known = self.recent.index_select(0, slot) == keys
        self.recent.scatter_reduce_(0, slot, keys, "amax", include_self=False)
        return known | occurs_earlier(keys)
