"""The count of transfers, kept only for the pairs of tasks that have met, so that it does not grow with all pairs."""

from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from composer.kernels.indexing import concatenate
from composer.kernels.routes import to_host

# Transfers are counted once this many rows or steps have gathered. Counting takes a sort, and on a card a wait.
MOST_WAITING_ROWS, MOST_WAITING_STEPS = 1 << 19, 256


class Totals(NamedTuple):
    """For each pair that has a transfer, in rising order: its number, the transfers made, and those accepted."""

    pairs: NDArray[np.int64]
    """`(run * tasks + receiving task) * tasks + source task`"""
    made: NDArray[np.int64]
    accepted: NDArray[np.int64]


class Tally:
    """Its arrays are replaced and never changed, so whoever has read them needs no copy."""

    def __init__(self) -> None:
        self._totals = Totals(*np.zeros((3, 0), np.int64))
        self._waiting: list[Tensor] = []
        self._rows = 0

    def add(self, codes: Tensor) -> None:
        """Count one transfer for each of the `transfer_codes`."""
        self._waiting.append(codes)
        self._rows += codes.shape[0]
        if self._rows > max(MOST_WAITING_ROWS, len(self._totals.pairs)) or len(self._waiting) > MOST_WAITING_STEPS:
            self.totals()

    def totals(self) -> Totals:
        if self._waiting:
            codes = to_host(concatenate(self._waiting))
            self._totals, self._waiting, self._rows = _with_transfers(self._totals, codes), [], 0
        return self._totals

    def state_dict(self) -> dict[str, Any]:
        return {name: torch.from_numpy(array) for name, array in self.totals()._asdict().items()}

    def load_state_dict(self, saved: dict[str, Any]) -> None:
        self._totals = Totals(**{name: tensor.cpu().numpy() for name, tensor in saved.items()})
        self._waiting, self._rows = [], 0


def _with_transfers(known: Totals, codes: NDArray[np.int64]) -> Totals:
    if len(known.pairs) and len(codes) > known.pairs.item(-1) and codes.item(codes.argmax()) < 2 * len(codes):
        # Few pairs have many transfers, so a count for every number is quicker than a sort.
        counts = np.bincount(codes, minlength=2 * known.pairs.item(-1) + 2)
        refused, accepted = counts[::2].take(known.pairs), counts[1::2].take(known.pairs)
        made = refused + accepted
        if sum(made.tolist()) == len(codes):  # no pair is new
            return Totals(known.pairs, known.made + made, known.accepted + accepted)
    codes, times = np.unique(codes, return_counts=True)
    met = codes >> 1
    rows = known.pairs.searchsorted(met)
    if not len(known.pairs) or (known.pairs.take(rows, mode="clip") != met).any():
        known = _with_pairs(known, met)
        rows = known.pairs.searchsorted(met)
    made, accepted = known.made.copy(), known.accepted.copy()
    np.add.at(made, rows, times)
    np.add.at(accepted, rows, times * (codes & 1))
    return Totals(known.pairs, made, accepted)


def _with_pairs(known: Totals, met: NDArray[np.int64]) -> Totals:
    """The totals with an empty row for each of these pairs that had none."""
    pairs = np.sort(np.concatenate([known.pairs, met]), kind="stable")  # which merges two sorted runs
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    counts = np.zeros((2, len(pairs)), np.int64)
    counts[:, pairs.searchsorted(known.pairs)] = known.made, known.accepted
    return Totals(pairs, counts[0], counts[1])
