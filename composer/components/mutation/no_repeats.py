from dataclasses import dataclass

from torch import Generator

from composer import Brood, Mutation, State
from composer.engine import Sizes
from composer.kernels.indexing import clip_to_cube, in_dtype, lookup
from composer.kernels.keys import note_points, repeating_rows
from composer.kernels.moves import nudge_genes
from composer.kernels.sampling import normal, uniform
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
            x = clip_to_cube(in_dtype(self.inner.apply(state, brood, x, random), x.dtype))
        if brood.gene is not None:
            return x
        space = state.space
        rows = repeating_rows(
            self._note(state, x, brood.group), x, brood.group, space.real_genes, state.members, brood.parent
        )
        if not (count := rows.shape[0]):
            return x
        group = lookup(brood.group, rows)
        gene = space.random_gene(group, random)
        x = nudge_genes(x, rows, gene, uniform(random, count, dtype=x.dtype), normal(random, count), self.finest)
        self._note(state, lookup(x, rows), group)
        return x

    def _note(self, state: State, x: Genes, group: RowIndex) -> RowMask:
        """Remember these points, and say which of them were known or stand in an earlier row."""
        return note_points(self.recent, x, group, state.space.real_genes)
