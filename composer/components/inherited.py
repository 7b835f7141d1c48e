"""A parameter that evolves with the population, for any component that takes one value for each child."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

import torch
from pydantic import Field
from torch import Generator, Tensor

from composer import Brood, State
from composer.engine import HasTraits
from composer.kernels.indexing import constant
from composer.kernels.moves import vary_trait
from composer.kernels.sampling import normal, stretch, uniform
from composer.kernels.shapes import RowValues
from composer.toolbox import Checked, NonNegative, Rate

Finite = Annotated[float, Field(allow_inf_nan=False)]


@dataclass(kw_only=True)
class Inherited(Checked, HasTraits):
    """Lets each member carry its own value of a parameter, which passes to its children with a small change.

    The parameter evolution of MTDE-MKTA (Li and Gong, 2025). The first values are uniform. A child's value is its
    parent's plus a normal step, or is drawn anew. The child is bred with that value, so good values spread with the
    survivors.

    Args:
        name: components share one value if they give it the same name and the same settings.
        low: the least value.
        high: the largest value.
        step: the standard deviation of the normal step.
        redraw: the probability tau that a child's value is drawn anew.
        wraps: whether a value that leaves the range comes back at its other end, and is not clipped.
    """

    papers = ("li2025mkta",)

    name: str
    low: Finite = 0.0
    high: Finite = 1.0
    step: NonNegative = 0.1
    redraw: Rate = 0.1
    wraps: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.low >= self.high:
            raise ValueError(f"high: {self.high} is not above low, {self.low}; give a plain number for a fixed value")

    @property
    def trait(self) -> str:
        """The name under which the state holds the values."""
        return _trait_name(self.name, self.low, self.high, self.step, self.redraw, self.wraps)

    def traits(self, state: State, random: Generator) -> dict[str, Tensor]:
        share = uniform(random, len(state.members), dtype=state.space.dtype)
        return {self.trait: self.low + (self.high - self.low) * share}

    def inherit(self, state: State, brood: Brood, random: Generator) -> Brood:
        name, rows = self.trait, len(brood)
        parents = brood.trait(state, name)
        draws = (
            normal(random, rows),
            uniform(random, rows, dtype=parents.dtype),
            uniform(random, rows, dtype=torch.float32),
        )
        values = vary_trait(parents, *draws, self.low, self.high, self.step, self.redraw, self.wraps)
        return brood.replace(traits=brood.traits | {name: values})


@lru_cache(maxsize=256, typed=True)
def _trait_name(name: str, *settings: float) -> str:
    return f"{name}{settings}"


def per_child(
    value: float | tuple[float, float] | Inherited, state: State, brood: Brood, random: Generator
) -> RowValues:
    """A number as one value [1] for all rows. Otherwise one for each: uniform within a pair [low, high], or its own."""
    if isinstance(value, Inherited):
        return brood.trait(state, value.trait)
    if isinstance(value, tuple):
        return stretch(uniform(random, len(brood), dtype=state.space.dtype), *value)
    return constant(value, state.space.dtype, state.space.device)
