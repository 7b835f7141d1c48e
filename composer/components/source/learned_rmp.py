from dataclasses import dataclass

import torch
from torch import Generator, Tensor

from composer import Brood, Source, State
from composer.engine import Sizes
from composer.kernels.gaussians import likeliest_mixing
from composer.kernels.indexing import as_weight
from composer.kernels.routes import in_chunks
from composer.kernels.sampling import below, chance, normal_like, uniform
from composer.toolbox import Checked, NonNegative, Rate


@dataclass(kw_only=True)
class LearnedMating(Checked, Source):
    """Mates random pairs across tasks, with a probability that is fitted to how much the two populations overlap.

    MFEA-II (Bali et al., 2020). In each step the rmp of each pair of tasks is the one under which a mixture of their
    Gaussians makes their members likeliest. A pair that does not mate breeds within its task.

    Args:
        random_points: how many uniform points join the members when a Gaussian is fitted, as a share of the population.
        noise: the standard deviation of the normal noise on each fitted rmp.
    """

    papers = ("bali2020mfea2",)

    random_points: Rate = 0.1
    noise: NonNegative = 0.01

    def pair_bytes(self, sizes: Sizes) -> int:
        """The rates with their noise, and for one run at a time the densities of each gene and each member."""
        return 8 * (4 * sizes.pairs + sizes.tasks**2 * (4 * sizes.genes + 3 * sizes.pop_size))

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        space = state.space
        rates = self.fit(state, random)
        jitter = normal_like(rates, random).triu_(1)
        rates.add_(jitter + jitter.mT, alpha=self.noise)
        partner = below(space.tasks, random, len(brood))
        mates = chance(rates.take(torch.add(partner, brood.group, alpha=space.tasks)), random, len(brood))
        return brood.replace(source=space.sibling(brood.group, partner).where(mates, brood.group))

    def fit(self, state: State, random: Generator) -> Tensor:
        """The likeliest rates, by run and pair of tasks."""
        space = state.space
        extra = uniform(random, space.groups, max(1, int(self.random_points * state.places)), space.genes)
        size = state.size.unsqueeze(1)
        count = size + extra.shape[1]
        mean = (size * state.mean + extra.sum(1)) / count
        squares = size * (state.variance + (state.mean - mean).square()) + (extra - mean.unsqueeze(1)).square_().sum(1)
        variance = (squares / (count - 1)).clamp_(min=1e-12)
        real = as_weight(space.real_genes[: space.tasks], torch.float64)

        def fit_runs(x: Tensor, alive: Tensor, mean: Tensor, variance: Tensor) -> Tensor:
            # Twice the negative log-density is a quadratic in each gene; sum it over the genes that both tasks have.
            terms = [1 / variance, -2 * mean / variance, mean.square() / variance + variance.log()]
            shared = real * real[:, None]
            square, linear, constant = ((term.unsqueeze(1) - term.unsqueeze(2)) * shared for term in terms)
            excess = square @ x.square().mT + linear @ x.mT + constant.sum(3, keepdim=True)
            return likeliest_mixing(excess.mul_(alive.unsqueeze(2)).mul_(-0.5).clamp_(-50, 50).exp_())

        parts = (state.x.double(), state.alive, mean, variance)
        by_run = (part.unflatten(0, (space.runs, space.tasks)) for part in parts)
        return in_chunks(fit_runs, *by_run, cost=space.tasks**2 * max(state.places, space.genes))
