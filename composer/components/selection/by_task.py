from dataclasses import dataclass
from typing import Annotated

import torch
from pydantic import Field, InstanceOf
from torch import Generator, Tensor

from composer import State
from composer.components.selection.ranking import Ranking
from composer.engine import Nest
from composer.kernels.indexing import true_indices
from composer.kernels.shapes import GroupObjectives, PlaceIndex


@dataclass(kw_only=True)
class ByTask(Ranking, Nest):
    """Gives the tasks different selections in turn: task 1 the first of `options`, task 2 the second, and so on.

    Args:
        parents: whether parents win a binary `tournament`, are drawn at random (`uniform`), or take turns (`each`).
        options: the selections by name. Each must be one that sorts members and children together, as `nsga2` does.
    """

    options: Annotated[dict[str, InstanceOf[Ranking]], Field(min_length=1)]

    @property
    def parts(self) -> list[Ranking]:
        return list(self.options.values())

    def order(self, state: State, f: GroupObjectives, groups: Tensor, size: int, random: Generator) -> PlaceIndex:
        order = groups.new_empty(f.shape[:2], dtype=torch.int64)
        turn = state.space.task[groups] % len(self.options)
        for number, option in enumerate(self.parts):
            own = true_indices(turn == number)
            if len(own):
                order[own] = option.order(state, f[own], groups[own], size, random)
        return order
