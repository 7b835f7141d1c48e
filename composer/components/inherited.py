"""A parameter that evolves with the population, for any component that takes one value for each child."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field
from torch import Generator, Tensor

from composer import Brood, State
from composer.engine import HasTraits
from composer.kernels.sampling import chance, normal_like, uniform, uniform_like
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
        return f"{self.name}{self.low, self.high, self.step, self.redraw, self.wraps}"

    def traits(self, state: State, random: Generator) -> dict[str, Tensor]:
        share = uniform(random, len(state.members), dtype=state.space.dtype)
        return {self.trait: self.low + (self.high - self.low) * share}

    def inherit(self, state: State, brood: Brood, random: Generator) -> Brood:
        parents, width = brood.trait(state, self.trait), self.high - self.low
        stepped = parents + self.step * normal_like(parents, random)
        stepped = self.low + (stepped - self.low) % width if self.wraps else stepped.clamp(self.low, self.high)
        drawn = self.low + width * uniform_like(parents, random)
        return brood.with_traits(**{self.trait: drawn.where(chance(self.redraw, random, len(brood)), stepped)})


def per_child(
    value: float | tuple[float, float] | Inherited, state: State, brood: Brood, random: Generator
) -> float | Tensor:
    """A number as it is. Otherwise a column [rows, 1]: uniform within a pair [low, high], or each child's own."""
    if isinstance(value, Inherited):
        return brood.trait(state, value.trait).unsqueeze(1)
    if isinstance(value, tuple):
        low, high = value
        return uniform(random, len(brood), 1, dtype=state.space.dtype).mul_(high - low).add_(low)
    return value
