"""The awkward searches through which a component is put. Each differs from a plain one in what its name says."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import torch

from composer.components.mutation.polynomial import Polynomial
from composer.components.population.coordinate_sweep import CoordinateSweep
from composer.components.population.fixed import Fixed
from composer.components.population.multifactorial import Multifactorial
from composer.components.population.shrinking import Shrinking
from composer.components.selection.clonal import Clonal
from composer.components.selection.moead import Decomposition
from composer.components.selection.nsga2 import RankAndCrowding
from composer.components.source.fixed_rate import FixedRate
from composer.components.source.transfer_potential import TransferPotential
from composer.components.variation.de import DifferentialEvolution
from composer.components.variation.sbx import SimulatedBinaryCrossover
from composer.engine import Component
from composer.problems import Choice, Integer, Real, Task

Makers = Mapping[str, Callable[[], Component]]

PLAIN_PARTS: Makers = {
    "population": Fixed,
    "source": lambda: FixedRate(rate=0.5),
    "transfer": SimulatedBinaryCrossover,
    "variation": DifferentialEvolution,
    "mutation": Polynomial,
    "selection": RankAndCrowding,
}


@dataclass(frozen=True)
class Case:
    """One small search.

    Args:
        name: what is awkward about it, as a failure names it.
        tasks: its tasks.
        parts: the components that take the place of `PLAIN_PARTS` in the other slots.
        settings: the arguments of `Search` that differ from the usual ones.
        rests: whether the component gets no children in every second step.
        repeat: whether a second search must give the same numbers, and whether that goes through checkpoints.
    """

    name: str
    tasks: Sequence[Task]
    parts: Makers = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    rests: bool = False
    repeat: Literal["no", "unbroken", "from checkpoints"] = "no"


def _bowl(dim: int, n_obj: int = 1, *, low: float = -1.0, **more: Any) -> Task:
    """A shifted sphere. With several objectives, its first variables spread the front over a simplex."""

    def objectives(x: np.ndarray) -> np.ndarray:
        unit = (x - low) / 3
        distance = ((unit[:, n_obj - 1 :] - 0.4) ** 2).sum(1, keepdims=True)
        return distance + (np.diff(np.sort(unit[:, : n_obj - 1], 1), prepend=0, append=1) if n_obj > 1 else 0)

    return Task(objectives, [low] * dim, [low + 3] * dim, n_obj, **more)


def _named(**variables: Real | Integer | Choice) -> Task:
    return Task(lambda x: (x["size"] - 0.3) ** 2 + abs(x["count"] - 4), variables=variables)


def cases() -> list[Case]:
    """The searches, from the plainest to the most awkward."""
    pair, fronts = [_bowl(4), _bowl(4, low=100)], [_bowl(4, 2), _bowl(4, 2, low=5, ideal=[0, 0]), _bowl(4, 2, low=-9)]
    unequal = [_bowl(3), _bowl(6, 2, ideal=[0, 0]), _bowl(5, 3, low=2), _bowl(1)]
    constrained = [
        _bowl(4, 2, constraints=lambda x: 0.5 - x[:, :2]),
        _bowl(4, 2, equalities=lambda x: x.sum(1) - 1, tolerance=0.5),
        _bowl(4, 2, constraints=lambda x: 1 + x[:, :1] ** 2),  # no point meets this one
    ]
    failing = [
        Task(lambda x: np.where(x[:, 0] > 0, np.nan, (x**2).sum(1) - 5), [-1] * 3, [1] * 3),
        Task(lambda x: np.full(len(x), np.inf), [-1] * 3, [1] * 3),
    ]
    flat = [Task(lambda x: np.zeros((len(x), 2)), [0, 1, 0], [1, 1, 1], 2)] * 2
    size, count = Real(0.01, 2, log=True), Integer(1, 9)
    named = [_named(size=size, count=count), _named(kind=Choice(["a", "b", "c"]), count=count, size=size)]
    return [
        Case("one run", pair, settings={"runs": 1}),
        Case("several runs", pair, settings={"runs": 3}),
        Case("several objectives", fronts),
        Case("one task", [_bowl(4, 2)]),
        Case("unequal tasks", unequal),
        Case("constraints", constrained),
        Case("failed evaluations", failing),
        Case("a population of equal points", flat, settings={"initial": [[[0.5, 1, 0.5]] * 7] * 2}),
        Case("integers and choices", named),
        Case("the smallest population", fronts, settings={"pop_size": 4, "budget": 18}),
        Case("float32", unequal, settings={"dtype": torch.float32}),
        Case("transfer switched off", fronts, settings={"transfer_enabled": False}),
        Case("empty broods", fronts, rests=True),
        Case("uneven broods", fronts, {"population": Multifactorial, "source": TransferPotential}, {"budget": 16}),
        Case("a shrinking population", fronts, {"population": Shrinking, "selection": Decomposition}),
        Case("empty places", fronts, {"selection": Clonal}),
        Case("one gene at a time", unequal, {"population": CoordinateSweep}),
        Case("the same seed twice", fronts, repeat="unbroken"),
        Case("a checkpoint", fronts, settings={"budget": 52}, repeat="from checkpoints"),
    ]
