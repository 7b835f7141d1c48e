"""Call a user's function on a private copy of the points, and check what comes back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from composer.problems import checks


@dataclass
class NumpyCall:
    function: Callable[[Any], Any]
    columns: int | None
    what: str

    def __call__(self, x: Any, *, batched: bool) -> Any:
        x = self.points(x)
        if batched:
            return self.batch(x)
        return self.join([self.point(row) for row in x])

    def batch(self, x: Any) -> Any:
        # A square result could hold rows or columns. Two unequal parts are never square, and cost no evaluation more.
        if len(x) == self.columns and len(x) > 1:
            return self.in_parts(x)
        result = self.function(self.copy(x))
        values, listed = self.read(result, x), isinstance(result, list | tuple)
        if self.columns is None and listed and len(x) > 1 and tuple(values.shape) == (len(x), len(x)):
            return self.in_parts(x)
        return checks.table(values, len(x), self.columns, self.what, listed=listed)

    def in_parts(self, x: Any) -> Any:
        return self.join([self.batch(x[:-1]), self.batch(x[-1:])])

    def point(self, x: Any) -> Any:
        values = self.read(self.function(self.copy(x)), x)
        row = values.reshape(1, -1)
        if self.columns not in (None, row.shape[1]):
            raise ValueError(f"{self.what} has shape {list(values.shape)} for one point, but n_obj is {self.columns}")
        return row

    def join(self, parts: list[Any]) -> Any:
        widths = {part.shape[1] for part in parts}
        if len(widths) > 1:
            raise ValueError(f"{self.what} has {min(widths)} values for one point and {max(widths)} for another")
        return self.concatenate(parts)

    def points(self, x: Any) -> Any:
        return x.detach().cpu().double().numpy() if checks.is_tensor(x) else x

    def copy(self, x: Any) -> Any:
        return x.copy()

    def read(self, result: Any, x: Any) -> Any:
        return checks.numbers(result, self.what)

    def concatenate(self, parts: list[Any]) -> Any:
        return np.concatenate(parts)


class TorchCall(NumpyCall):
    """The same for tensors, which stay on their device."""

    def __call__(self, x: Any, *, batched: bool) -> Any:
        import torch

        # Out of inference mode, so that a function may switch autograd on for its own purposes.
        with torch.inference_mode(False), torch.no_grad():
            return super().__call__(x, batched=batched)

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

    def concatenate(self, parts: list[Any]) -> Any:
        import torch

        return torch.cat(parts)
