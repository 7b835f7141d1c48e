from dataclasses import dataclass
from typing import Literal

from pydantic import InstanceOf
from torch import Generator

from composer import Brood, Operator, State
from composer.components.inherited import Inherited, per_child
from composer.kernels.indexing import blend
from composer.kernels.moves import GIVEN, PARENT, Formula, differential
from composer.kernels.sampling import uniform_like
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, NonNegative, Rate

# The parent x, the mates a, b and c, and an elite e of the own task.
X, A, B, C, E = PARENT, 0, 1, 2, GIVEN
RULES = {
    "current": Formula(X, A, B),  # x + F (a - b)
    "to_mate": Formula(X, A, X),  # x + F (a - x)
    "mate": Formula(A, A, A),  # a
    "random": Formula(A, B, C),  # a + F (b - c)
    "elite": Formula(E, A, B),  # e + F (a - b)
    "to_elite": Formula(X, E, X, A, B),  # x + F (e - x + a - b)
    "halfway": Formula(X, B, C, halfway_to=A),  # (x + a) / 2 + F (b - c)
    "among_mates": Formula(A, B, C, kept=A),  # a + F (b - c), crossed with a in place of x
}


@dataclass(kw_only=True)
class DifferentialEvolution(Checked, Operator):
    """Breeds by differential evolution: it makes a point by `rule`, and crosses that with the parent gene by gene.

    Storn and Price (1997). Below, x is the parent, a, b and c are its mates, and e is a random non-dominated member of
    its task. `weight` and `crossover` are each a number, a pair [low, high] within which it is drawn uniformly for each
    child, or an `Inherited` value.

    Args:
        rule: `current` is x + F (a - b), `to_mate` x + F (a - x), `mate` a, `random` a + F (b - c), `elite` e + F (a -
            b), `to_elite` x + F (e - x + a - b), and `halfway` (x + a) / 2 + F (b - c). `among_mates` is `random`,
            crossed with a in place of x.
        weight: F.
        crossover: the probability CR that a gene is taken from the new point. One gene always is.
        outside: whether a gene that leaves the unit cube is clipped or drawn anew.
    """

    papers = ("storn1997de",)

    rule: Literal["current", "to_mate", "mate", "random", "elite", "to_elite", "halfway", "among_mates"] = "current"
    weight: NonNegative | tuple[NonNegative, NonNegative] | InstanceOf[Inherited] = 0.5
    crossover: Rate | tuple[Rate, Rate] | InstanceOf[Inherited] = 0.8
    outside: Literal["clip", "redraw"] = "clip"

    @property
    def mates(self) -> int:
        return max(RULES[self.rule]) + 1

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        formula = RULES[self.rule]
        elite = brood.read(state.members, state.random_elite(brood.group, random)) if E in formula else None
        weight = per_child(self.weight, state, brood, random)
        rate = None if self.crossover == 1 else per_child(self.crossover, state, brood, random)
        x = differential(brood.relatives(state, self.mates), elite, formula, weight, rate, random)
        if self.outside == "redraw":
            x = blend(x != x.clamp(0, 1), uniform_like(x, random), x)
        return x
