from dataclasses import dataclass
from typing import Literal

from pydantic import InstanceOf
from torch import Generator

from composer import Brood, Operator, State
from composer.components.inherited import Inherited, per_child
from composer.kernels.crossover import binomial
from composer.kernels.indexing import blend
from composer.kernels.sampling import uniform_like
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, NonNegative, Rate

# How many mates each rule needs. With parent x, mates a, b, c, an elite e of the own task and weight F:
RULES = {
    "current": 2,  # x + F (a - b)
    "to_mate": 1,  # x + F (a - x)
    "mate": 1,  # a
    "random": 3,  # a + F (b - c)
    "elite": 2,  # e + F (a - b)
    "to_elite": 2,  # x + F (e - x + a - b)
    "halfway": 3,  # (x + a) / 2 + F (b - c)
    "among_mates": 3,  # a + F (b - c), crossed with a in place of x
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
        return RULES[self.rule]

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        mates = [brood.mate_genes(state, number) for number in range(self.mates)]
        parent = mates[0] if self.rule == "among_mates" else brood.parent_genes(state)
        match self.rule:
            case "current":
                base, step = parent, mates[0].sub_(mates[1])
            case "to_mate":
                base, step = parent, mates[0].sub_(parent)
            case "mate":
                base, step = mates[0], mates[0] * 0
            case "elite":
                base, step = _elite(state, brood, random), mates[0].sub_(mates[1])
            case "to_elite":
                base, step = parent, _elite(state, brood, random).sub_(parent).add_(mates[0]).sub_(mates[1])
            case "halfway":
                base, step = parent.lerp(mates[0], 0.5), mates[1].sub_(mates[2])
            case _:
                base, step = mates[0], mates[1].sub_(mates[2])

        x = step.mul_(per_child(self.weight, state, brood, random)).add_(base)
        if self.crossover != 1:
            x = binomial(x, parent, per_child(self.crossover, state, brood, random), random)
        if self.outside == "redraw":
            x = blend(x != x.clamp(0, 1), uniform_like(x, random), x)
        return x


def _elite(state: State, brood: Brood, random: Generator) -> Genes:
    return brood.read(state.members, state.random_elite(brood.group, random))
