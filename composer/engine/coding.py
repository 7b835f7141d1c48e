"""Between genes in the unit cube and the values of named variables.

A real is linear in its gene, or its logarithm is. An integer's gene is cut into equal cells, one for each value. A
choice has one gene for each option, called its key, and the largest key wins (random keys: Bean, "Genetic Algorithms
and Random Keys for Sequencing and Optimization", 1994). So no option lies between two others.

Every run draws which key stands for which option, and in which order equal keys win, as they do on the cube's walls.
So whatever an operator does to the first genes or to neighbouring ones, it favours no option.
"""

from collections import defaultdict
from collections.abc import Sequence
from math import log

import numpy as np
import torch
from jaxtyping import Float, Int
from torch import Tensor

from composer.engine.layout import Declared, lay_out
from composer.kernels.bookkeeping import place_in_box
from composer.kernels.indexing import indices
from composer.kernels.shapes import Genes, RowIndex
from composer.problems.variables import Choice, Integer

Values = Float[Tensor, "rows variables"]
# The number of each variable's value, from 0: an integer's cell, or the turn of the winning key. It is 0 for a real.
Levels = Int[Tensor, "rows variables"]

# With more values than this, the middle of a cell is no longer safely inside it in float32.
MOST_FLOAT32_LEVELS = 1 << 22
# Where an option is made to win, the other keys are at most this share of its key, and its key is at least the rest.
_BEHIND = 0.99


class Coding:
    """The variables of all groups. Inside this class they are in the order of their genes, padded with constants.

    Args:
        tasks: at least one of them has named variables.
        runs: the groups are `run * tasks + task`.
        seed: from which each run's keys are dealt.
    """

    def __init__(
        self, tasks: Sequence[Declared], *, runs: int, seed: int, device: torch.device, dtype: torch.dtype
    ) -> None:
        if dtype == torch.float32:
            _check_resolution(tasks)
        # The tasks of a family share their variables, and are laid out once.
        identities = [id(task.variables or task) for task in tasks]
        _, examples, kind = np.unique(identities, return_index=True, return_inverse=True)
        placed, self.genes = lay_out([tasks[index] for index in examples])
        self.width = max(map(len, placed))
        by_gene, by_variable = (len(placed), self.genes), (len(placed), self.width)
        # For each gene: the variable that it belongs to (`width` if the task has none), its bounds in own units, its
        # number of cells (0 for a real that can move), and its turn among the keys of its choice.
        owner, cells, turn = np.full(by_gene, self.width), np.ones(by_gene, np.int64), np.zeros(by_gene, np.int64)
        least, most, logarithmic = np.zeros(by_gene), np.zeros(by_gene), np.zeros(by_gene, bool)
        # The interval that is linear in the gene, and the width of an integer's cell.
        start, end, cell = np.zeros(by_gene), np.ones(by_gene), np.zeros(by_gene)
        counts, first, slot = np.ones(by_variable, np.int64), *np.zeros((2, *by_variable), np.int64)
        slot[:] = np.arange(self.width)

        for task, variables in enumerate(placed):
            for place, (variable, column, genes) in enumerate(variables):
                at = task, genes if isinstance(variable, Choice) else genes[0]
                owner[at], first[task, place], slot[task, column] = place, min(genes), place
                if isinstance(variable, Choice):
                    least[at] = most[at] = variable.codes
                    turn[at], counts[task, place] = np.argsort(np.argsort(genes)), len(genes)
                    continue
                low, high = least[at], most[at] = variable.lower, variable.upper
                if isinstance(variable, Integer):
                    cells[at], cell[at] = high - low + 1, 1 / (high - low + 1)
                    low, high = low - 0.5, high + 0.5
                else:
                    cells[at], logarithmic[at] = low == high, variable.log
                    low, high = (log(low), log(high)) if variable.log else (low, high)
                start[at], end[at], counts[task, place] = low, high, cells[at]

        def per_group(table: np.ndarray) -> Tensor:
            return torch.tensor(np.tile(table[kind], (runs, 1)), device=device)

        # These four are arrays by task, for `Space`.
        self.real_genes, self.cell = owner[kind] < self.width, cell[kind]
        self.lower, self.upper = start[kind], end[kind]
        self.task_counts = counts[kind]
        """For each task and variable, how many values it has; 0 for a real that can move."""
        self.counts, self.first = per_group(counts), per_group(first)
        self._owner, self._cells, self._turn, self._slot = map(per_group, (owner, cells, turn, slot))
        self._least, self._most, self._low, self._high = map(per_group, (least, most, start, end))
        self._logarithmic = per_group(logarithmic) if logarithmic.any() else None
        self._precedence = None
        if turn.any():
            dealt = _deal(owner, runs, seed)
            option, precedence = (torch.tensor(each.repeat(len(tasks), 0), device=device) for each in dealt)
            self._least, self._most = self._least.gather(1, option), self._most.gather(1, option)
            self._precedence = precedence * self.genes + indices(self.genes, precedence)

    def decode(self, x: Genes, group: RowIndex) -> Values:
        """The points that the genes stand for, in float64 and in the order in which each task lists its variables."""
        return self.read(x, group)[0].gather(1, self._slot.index_select(0, group))

    def encode(self, points: Values, x: Genes, group: RowIndex) -> Genes:
        """The inverse of `decode`. Genes that the points leave open, such as the losing keys, are taken from `x`."""
        owner, least, most, low, high, cells = self._of(
            group, self._owner, self._least, self._most, self._low, self._high, self._cells
        )
        value = self._by_gene(points, group)
        if self._logarithmic is not None:
            value = value.log().where(self._logarithmic.index_select(0, group), value)
        share = ((value - low) / (high - low)).nan_to_num(0.5).clamp(0, 1).to(x.dtype)
        x = share.where(cells != 1, x)
        # Each key whose option is not the point's counts for nothing, which leaves the turn of the one that is.
        turn = self._turn.index_select(0, group) * ((value == least) & (value == most))
        return self._elect(x, group, turn.new_zeros(len(x), self.width + 1).scatter_add_(1, owner, turn)[:, :-1])

    def exactly(self, points: Values, x: Genes, group: RowIndex) -> Genes:
        """The genes `x` from `encode`, with its rounding undone wherever some gene gives the very value of a real."""
        value, is_real = self._by_gene(points, group), self._cells.index_select(0, group) == 0
        # Floats from 0 up are in the order of their bits, so bisecting those finds the least gene that is enough.
        bits = torch.int64 if x.dtype == torch.float64 else torch.int32
        low, high = torch.zeros_like(x).view(bits), torch.ones_like(x).view(bits)
        for _ in range(8 * x.element_size() - 2):
            middle = (low + high) >> 1
            enough = self._reals(middle.view(x.dtype), group) >= value
            low, high = low.where(enough, middle + 1), middle.where(enough, high)
        found = high.view(x.dtype)
        return found.where(is_real & (self._reals(found, group) == value), x)

    def read(self, x: Genes, group: RowIndex) -> tuple[Values, Levels]:
        """Each variable's value and level."""
        x = x.double()
        cells, least, turn = self._of(group, self._cells, self._least, self._turn)
        cell = torch.minimum((x * cells).long(), cells - 1).clamp_(min=0)
        value = self._reals(x, group).where(cells == 0, least + cell)
        winner = self._winners(x, group)
        exists = self._owner.index_select(0, group).gather(1, winner) == indices(self.width, group)
        return value.gather(1, winner).where(exists, 0), (cell + turn).gather(1, winner) * exists

    def write(self, levels: Levels, x: Genes, group: RowIndex) -> Genes:
        """The genes `x`, with those changed that must be for the integers and choices to have these levels."""
        owner, cells = self._of(group, self._owner, self._cells)
        wanted = levels.gather(1, owner.clamp(max=self.width - 1))
        wrong = (cells > 1) & (torch.minimum((x.double() * cells).long(), cells - 1) != wanted)
        return self._elect(((wanted.double() + 0.5) / cells).to(x.dtype).where(wrong, x), group, levels)

    def _reals(self, x: Genes, group: RowIndex) -> Genes:
        """What each gene stands for if it is a real's, in float64. The walls give the bounds exactly."""
        least, most = self._of(group, self._least, self._most)
        real = place_in_box(x.double(), indices(len(x), group), group, self._low, self._high)
        if self._logarithmic is not None:
            on_log_scale = real.exp().where(x > 0, least).where(x < 1, most)
            real = on_log_scale.where(self._logarithmic.index_select(0, group), real)
        return real.clamp(least, most)

    def _by_gene(self, points: Values, group: RowIndex) -> Genes:
        """For each gene the value of its variable, from points in the order in which each task lists its variables."""
        slot, owner = self._of(group, self._slot, self._owner)
        return points.new_zeros(len(points), self.width + 1).scatter_(1, slot, points).gather(1, owner)

    def _elect(self, x: Genes, group: RowIndex, levels: Levels) -> Genes:
        """Make the key of each choice's level win, by exchanging it with the key that wins now."""
        if self._precedence is None:
            return x
        owner, cells, turn = self._of(group, self._owner, self._cells, self._turn)
        variable = owner.clamp(max=self.width - 1)
        winner = self._winners(x, group).gather(1, variable)
        wanted = levels.gather(1, variable)
        changes = (cells == 1) & (owner < self.width) & (turn.gather(1, winner) != wanted)
        elected = changes & (turn == wanted)
        own_key = x.new_zeros(len(x), self.width).scatter_add_(1, variable, x * elected).gather(1, variable)
        top = x.gather(1, winner).clamp(min=1 - _BEHIND)
        others = torch.minimum(own_key.where(winner == indices(self.genes, group), x), _BEHIND * top)
        return top.where(elected, others).where(changes, x)

    def _winners(self, x: Genes, group: RowIndex) -> Int[Tensor, "rows variables"]:
        """For each variable the gene that decides it: its only one, or its largest key."""
        if self._precedence is None:
            return self.first.index_select(0, group)
        owner, precedence = self._of(group, self._owner, self._precedence)
        shape, last = (len(x), self.width + 1), self.genes**2
        largest = x.new_zeros(shape).scatter_reduce_(1, owner, x, "amax")
        leaders = precedence.masked_fill_(x < largest.gather(1, owner), last)
        return owner.new_full(shape, last).scatter_reduce_(1, owner, leaders, "amin")[:, :-1] % self.genes

    @staticmethod
    def _of(group: RowIndex, *tables: Tensor) -> list[Tensor]:
        return [table.index_select(0, group) for table in tables]


def _deal(owner: np.ndarray, runs: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """For each run and gene, the gene whose option it takes over, and its rank among equal keys.

    Options change places only if each task gives them to one variable or has neither, so a task keeps its genes.
    """
    genes, alike = owner.shape[1], defaultdict(list)
    for gene in range(genes):
        alike[owner[:, gene].tobytes()].append(gene)
    # NumPy promises never to change the numbers of this generator, and a saved search depends on them.
    random = np.random.RandomState(seed % 2**32)
    option = np.tile(np.arange(genes), (runs, 1))
    for same in (same for same in alike.values() if len(same) > 1):
        option[:, same] = np.array(same)[random.random_sample((runs, len(same))).argsort(1)]
    return option, random.random_sample((runs, genes)).argsort(1)


def _check_resolution(tasks: Sequence[Declared]) -> None:
    for number, task in enumerate(tasks, 1):
        for name, variable in (task.variables or {}).items():
            if isinstance(variable, Integer) and variable.upper - variable.lower >= MOST_FLOAT32_LEVELS:
                raise ValueError(
                    f"task {number}, variable {name!r}: a float32 gene cannot tell more than {MOST_FLOAT32_LEVELS:,} "
                    "integers apart; use dtype=float64"
                )
