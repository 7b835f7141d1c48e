"""Numbers that are needed as a tensor on every call."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from torch import Tensor


class Constant:
    """An array that is converted once for each device and dtype."""

    def __init__(self, values: Any) -> None:
        self.array = np.array(values, dtype=np.float64, order="C")
        self._tensors: dict[Any, Tensor] = {}

    def like(self, x: "Tensor") -> "Tensor":
        key = x.device, x.dtype
        tensor = self._tensors.get(key)
        if tensor is None:
            import torch

            # A tensor made in inference mode could not take part in autograd later.
            with torch.inference_mode(False):
                tensor = self._tensors[key] = torch.tensor(self.array, device=x.device, dtype=x.dtype)
        return tensor

    def __reduce__(self) -> tuple[Any, ...]:
        return Constant, (self.array,)
