"""Turn whatever a user's function returns into one array or tensor, and hand it points in its own kind."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from composer.problems import checks


def all_failed(values: Any) -> bool:
    """Whether every value of an array or a tensor is NaN or infinite."""
    return not (abs(values) < math.inf).any()


@dataclass
class NumpyReader:
    """For float64 arrays. `what` names the task and the result in errors, as in "task 2: the objective's result"."""

    what: str

    def values(self, result: Any, x: Any) -> Any:
        """The result as one array. In a list of rows, a lone NaN or infinity stands for the row of a failed point."""
        try:
            return self.read(result, x)
        except ValueError:
            if not isinstance(result, list | tuple):
                raise
            rows = [self.read(row, x) for row in result]
            shapes = {tuple(row.shape) for row in rows if math.prod(row.shape) != 1 or not all_failed(row)}
            if len(shapes) != 1:
                raise
            (shape,) = shapes
            return self.concatenate([self.spread(row, (1, *shape)) for row in rows])

    def points(self, x: Any) -> Any:
        return x.detach().cpu().double().numpy() if checks.is_tensor(x) else x

    def copy(self, x: Any) -> Any:
        return x.copy()

    def read(self, result: Any, x: Any) -> Any:
        return checks.numbers(result, self.what)

    def spread(self, values: Any, shape: tuple[Any, ...]) -> Any:
        return np.broadcast_to(values, shape).copy()

    def concatenate(self, parts: list[Any]) -> Any:
        return np.concatenate(parts)


class TorchReader(NumpyReader):
    """For tensors, which take the device and the dtype of the points `x`."""

    def points(self, x: Any) -> Any:
        import torch

        return x if checks.is_tensor(x) else torch.from_numpy(x)

    def copy(self, x: Any) -> Any:
        return x.clone()

    def read(self, result: Any, x: Any) -> Any:
        import torch

        if isinstance(result, list | tuple) and any(checks.is_tensor(v) or isinstance(v, list | tuple) for v in result):
            parts = [self.read(part, x) for part in result]
            if len({part.shape for part in parts}) > 1:
                raise ValueError(f"{self.what} must have rows of equal length")
            return torch.stack(parts)
        if not checks.is_tensor(result) or result.is_complex():
            result = torch.from_numpy(checks.numbers(result, self.what))
        # A copy, because a function may hand back a buffer that it fills again on its next call.
        return result.detach().to(device=x.device, dtype=x.dtype, copy=True)

    def spread(self, values: Any, shape: tuple[Any, ...]) -> Any:
        return values.expand(shape).clone()

    def concatenate(self, parts: list[Any]) -> Any:
        import torch

        return torch.cat(parts)
