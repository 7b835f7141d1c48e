import torch
from torch import Generator

from composer import Brood, Mutation, State
from composer.engine.brood import ATTEMPTS
from composer.kernels.shapes import Genes
from composer.toolbox import integers


class Precision(Mutation):
    """Multiplies or divides one variable by a round number, or adds or subtracts one.

    CT-EMT-MOES (Xu et al., 2022), as in its authors' code. The number is a digit times 1, 0.1 or 0.01, and the four
    attempts on a gene take the four operations in turn. Without a sweep, the variable and the operation are random.

    It computes in the task's own units, so multiplying pulls towards the origin. A value that leaves the bounds is
    dropped.
    """

    papers = ("xu2022ctemtmoes",)

    def apply(self, state: State, brood: Brood, x: Genes, random: Generator) -> Genes:
        if brood.gene is not None:
            return self._mutate(state, brood, x, random)
        gene = state.space.random_gene(brood.group, random)
        sweep = brood.replace(gene=gene, attempt=integers(ATTEMPTS, random, len(brood)))
        return x.scatter_(1, gene.unsqueeze(1), self._mutate(state, sweep, sweep.narrow(x), random))

    def _mutate(self, state: State, brood: Brood, gene: Genes, random: Generator) -> Genes:
        assert brood.attempt is not None
        lower, upper = brood.read(state.space.lower, brood.group), brood.read(state.space.upper, brood.group)
        value = lower.lerp(upper, gene)
        digits = torch.arange(1, 10, dtype=gene.dtype, device=gene.device)
        delta = torch.cat([digits, digits / 10, digits / 100]).take(integers(27, random, len(brood), 1))
        attempts = torch.cat([value * delta, value / delta, value + delta, value - delta], 1)
        moved = (attempts.gather(1, brood.attempt.unsqueeze(1)) - lower) / (upper - lower)
        return moved.where(moved == moved.clamp(0, 1), gene)
