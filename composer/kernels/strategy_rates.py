"""The default weights and learning rates of CMA-ES, from table 1 of Hansen's tutorial (2016)."""

from functools import lru_cache
from math import floor, log, sqrt
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor


class Constants(NamedTuple):
    """One row for each group that is updated. All but the weights are columns [groups, 1]."""

    weights: Tensor
    """w, by rank: positive for the better half, where they sum to 1, and 0 for the others."""
    negative_weights: Tensor
    """The weights of the worse half in the active update, and 0 for the others."""
    dim: Tensor
    mass: Tensor
    """mu_w, the effective number of selected samples."""
    step_rate: Tensor
    """c_sigma"""
    step_push: Tensor
    """sqrt(c_sigma (2 - c_sigma) mu_w), which keeps the path standard normal under random selection."""
    step_speed: Tensor
    """c_sigma / d_sigma"""
    path_rate: Tensor
    """c_c"""
    path_push: Tensor
    rank_one_rate: Tensor
    """c_1"""
    rank_mu_rate: Tensor
    """c_mu"""
    shape_rate: Tensor
    """c_1 + c_mu"""
    expected_length: Tensor
    """chi, the mean length of a standard normal vector."""
    long_path: Tensor
    """The length from which the step's path stalls that of the shape."""
    table: Tensor
    """All of the above side by side, which is how a kernel takes them."""

    @classmethod
    def of(cls, table: Tensor) -> "Constants":
        """The named columns of a table."""
        columns = len(cls._fields) - 3
        width = (table.shape[1] - columns) // 2
        return cls._make([*table.split([width, width] + [1] * columns, 1), table])


def default_size(dim: int) -> int:
    """Lambda, the number of samples in a generation."""
    return 4 + floor(3 * log(dim))


@lru_cache(maxsize=64)
def constants(
    sizes: tuple[int, ...], dims: tuple[int, ...], width: int, active: bool, separable: bool, device: torch.device
) -> Constants:
    """For groups with these numbers of samples and of variables. The weights are padded to `width` ranks."""
    rows = {pair: _row(*pair, width, active, separable) for pair in set(zip(sizes, dims, strict=True))}
    with torch.inference_mode(False):
        table = torch.from_numpy(np.stack([rows[pair] for pair in zip(sizes, dims, strict=True)])).to(device)
        return Constants._make(column.contiguous() for column in Constants.of(table))


@lru_cache(maxsize=1024)
def _row(size: int, n: int, width: int, active: bool, separable: bool) -> np.ndarray:
    raw = np.zeros(width)
    raw[:size] = np.log((size + 1) / 2 / np.arange(1, size + 1))
    good, bad = raw.clip(min=0), raw.clip(max=0)
    mass, negative_mass = good.sum() ** 2 / (good**2).sum(), bad.sum() ** 2 / (bad**2).sum()

    step_rate = (mass + 2) / (n + mass + 5)
    damping = 1 + step_rate + 2 * max(0, sqrt((mass - 1) / (n + 1)) - 1)
    path_rate = (4 + mass / n) / (n + 4 + 2 * mass / n)
    faster = (n + 2) / 3 if separable else 1  # a diagonal has fewer entries to learn (Ros and Hansen, 2008)
    rank_one = faster * 2 / ((n + 1.3) ** 2 + mass)
    rank_mu = min(1 - rank_one, faster * 2 * (mass - 1.75 + 1 / mass) / ((n + 2) ** 2 + mass))
    alpha = min(1 + rank_one / rank_mu, 1 + 2 * negative_mass / (mass + 2), (1 - rank_one - rank_mu) / (n * rank_mu))
    chi = sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n**2))

    step = step_rate, sqrt(step_rate * (2 - step_rate) * mass), step_rate / damping
    path = path_rate, sqrt(path_rate * (2 - path_rate) * mass)
    scalars = [n, mass, *step, *path, rank_one, rank_mu, rank_one + rank_mu, chi, (1.4 + 2 / (n + 1)) * chi]
    return np.concatenate([good / good.sum(), active * alpha * bad / -bad.sum(), scalars])
