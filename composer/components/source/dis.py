from dataclasses import dataclass

import torch
from jaxtyping import Bool
from torch import Generator, Tensor
from torch.nn.functional import pad

from composer import Brood, Source, State
from composer.engine import Sizes
from composer.kernels.indexing import each_column_twice, indices
from composer.kernels.routes import in_chunks
from composer.kernels.sampling import categorical, chance
from composer.toolbox import Checked, Rate

TOLERANCE = {torch.float64: 1e-12, torch.float32: 1e-6}  # a trend below this is rounding


@dataclass(kw_only=True)
class DimensionalInformation(Checked, Source):
    """Offers another task's centroid as the donor, on the pairs of genes where it lies ahead of the own task's drift.

    DIS of MOMFIA (Xu and Zhang, 2021), Algorithm 2. A centroid is the mean of a task's first front. On a pair of
    genes, let c be the norm of the own centroid, c' that of the step before, and s that of another task's centroid.
    That task is ahead if (c - c') (s - c) > 0. With V such pairs over all other tasks, and n_A members that may breed,
    a child transfers with probability V / (V + n_A).

    Args:
        max_rate: the cap on that probability. It is ours; 1 gives the paper's rule.
    """

    papers = ("xu2021momfia",)

    max_rate: Rate = 0.3

    def pair_bytes(self, sizes: Sizes) -> int:
        """The eligible pairs of genes with their votes, and for one run at a time the gaps between centroids."""
        return sizes.pairs * (sizes.genes + 12) + 4 * sizes.tasks**2 * sizes.genes

    def start(self, state: State, random: Generator) -> None:
        self.previous = state.centroid

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        space = state.space
        eligible = self.eligible_pairs(state).flatten(0, 1)
        self.previous = state.centroid

        votes = eligible.view(torch.uint8).sum(2, dtype=torch.int32)
        total = votes.sum(1).index_select(0, brood.group)
        breeders = state.size_of(brood.group) if brood.breeders is None else brood.breeders
        transfers = chance((total / (total + breeders)).clamp(max=self.max_rate), random, len(brood))
        task = categorical(votes, brood.group, random)
        source = space.sibling(brood.group, task).where(transfers, brood.group)

        pairs = eligible.flatten(0, 1).index_select(0, torch.add(task, brood.group, alpha=space.tasks))
        genes = each_column_twice(pairs)[:, : space.genes]
        if min(space.task_dims) < space.genes:
            genes = genes & space.real_genes.index_select(0, source) & space.real_genes.index_select(0, brood.group)
        # The last row is NaN, which leaves the mate of a child that stays at home to the selection.
        centroids = torch.cat([state.centroid, torch.full_like(state.centroid[:1], torch.nan)])
        donors = centroids.index_select(0, source.where(transfers, space.groups))
        return brood.replace(source=source, donors=donors.unsqueeze(1), gene_mask=genes)

    def eligible_pairs(self, state: State) -> Bool[Tensor, "runs target source pairs"]:
        """Whether each source is ahead of each target on each pair of genes."""
        space = state.space
        real = space.real_genes[: space.tasks]
        shared = real[:1, None] if min(space.task_dims) == space.genes else real[:, None] & real
        other_task = indices(space.tasks, real).view(-1, 1, 1) != indices(space.tasks, real).view(-1, 1)

        def pair_norms(genes: Tensor) -> Tensor:
            squares = pad((genes * shared).square(), (0, space.genes % 2))
            return (squares[..., ::2] + squares[..., 1::2]).sqrt()

        def test(now: Tensor, before: Tensor) -> Tensor:
            target = pair_norms(now.unsqueeze(2))
            trend = target - pair_norms(before.unsqueeze(2))
            lead = pair_norms(now.unsqueeze(1)) - target
            return (trend.abs() > TOLERANCE[space.dtype]) & (trend * lead > 0) & other_task

        by_run = (space.runs, space.tasks, -1)
        cost = space.tasks**2 * space.genes
        return in_chunks(test, state.centroid.view(by_run), self.previous.view(by_run), cost=cost)
