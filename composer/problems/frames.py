"""z = M (y - s): the shift and rotation that most benchmark functions start with."""

from collections.abc import Sequence

import numpy as np
import torch
from jaxtyping import Float
from torch import Tensor

from composer.problems.checks import Array
from composer.problems.constant import Constant

Points = Float[Tensor, "rows variables"]
Values = Float[Tensor, " rows"]
Objectives = Float[Tensor, "rows objectives"]


class Frame:
    """One task's shift s and matrix M; None stands for no shift and for the identity."""

    def __init__(self, shift: Array | None = None, matrix: Array | None = None) -> None:
        self.shift = None if shift is None or not shift.any() else Constant(shift)
        self.transposed = None if matrix is None else Constant(matrix.T)

    def __call__(self, y: Points) -> Points:
        z = y if self.shift is None else y - self.shift.like(y)
        return z if self.transposed is None else z @ self.transposed.like(y)

    def inverse(self, z: Array) -> Array:
        """The y that is mapped to z."""
        y = z if self.transposed is None or not z.any() else np.linalg.solve(self.transposed.array.T, z.T).T
        return y if self.shift is None else y + self.shift.array


class Frames:
    """The frames of many tasks, on rows sorted by task. `matrices` is one for all [n, n] or one each [tasks, n, n]."""

    def __init__(self, shifts: Array, matrices: Array | None) -> None:
        self.shifts = Constant(shifts)
        self.transposed = None if matrices is None else Constant(matrices.swapaxes(-1, -2))

    def __call__(self, y: Points, counts: Sequence[int]) -> Points:
        z = y - per_row(self.shifts.like(y), counts)
        if self.transposed is None:
            return z
        transposed = self.transposed.like(y)
        return z @ transposed if transposed.ndim == 2 else ragged_product(z, transposed, counts)


def per_row(table: Tensor, counts: Sequence[int]) -> Tensor:
    """Row k of the table, counts[k] times."""
    return table.index_select(0, torch.as_tensor(np.repeat(np.arange(len(counts)), counts), device=table.device))


def ragged_product(z: Points, matrices: Float[Tensor, "tasks variables variables"], counts: Sequence[int]) -> Points:
    """Each task's rows times its matrix, as one batched product over rows padded to the largest count."""
    (rows, n), tasks, most = z.shape, len(counts), max(counts)
    if tasks * most == rows:
        return (z.reshape(tasks, most, n) @ matrices).view(rows, n)
    if tasks * most > 2 * rows:  # A few tasks hold most rows, and padding would be most of the work.
        return torch.cat([part @ matrices[k] for k, part in enumerate(z.split(list(counts))) if counts[k]])
    filled = np.arange(most) < np.asarray(counts)[:, None]
    places = torch.as_tensor(np.flatnonzero(filled), device=z.device)
    padded = z.new_zeros(tasks * most, n).index_copy_(0, places, z)
    return (padded.view(tasks, most, n) @ matrices).view(-1, n).index_select(0, places)
