from dataclasses import dataclass

import torch
from torch import Generator, Tensor

from composer import Brood, Operator, State
from composer.engine import HasTraits
from composer.kernels.indexing import lookup
from composer.kernels.picking import unit_vectors
from composer.kernels.sampling import distinct, uniform
from composer.kernels.shapes import Genes, RowIndex
from composer.toolbox import Checked, Count


@dataclass(kw_only=True)
class CompetitiveSwarm(Checked, HasTraits, Operator):
    """Moves each parent, as a particle, towards the one of two good members that is nearer in objective space.

    CMOPSO (Zhang, Zheng, Cheng, Qiu and Jin, 2018). The leader w is the one at the smaller angle to the parent x. With
    r1 and r2 uniform for each gene, the child is x + v', where v' = r1 v + r2 (w - x). It keeps v' as its trait
    `velocity`, which is 0 in the first population. Where there is no angle, with one objective or an infeasible point,
    the better of the two leads. In a transfer the leaders come from the source task.

    Args:
        elites: how many members, by front and crowding distance, may lead.
    """

    papers = ("zhang2018cmopso",)

    elites: Count = 10

    mates = 0

    def traits(self, state: State, random: Generator) -> dict[str, Tensor]:
        return {"velocity": torch.zeros_like(state.members)}

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        x, leader = brood.parent_genes(state), brood.read(state.members, self._leader(state, brood, random))
        before = brood.trait(state, "velocity")
        inertia, pull = uniform(random, 2, *x.shape, dtype=torch.float32).to(x.dtype)
        velocity = inertia * brood.narrow(before) + pull * (leader - x)
        brood.traits["velocity"] = velocity if brood.gene is None else before.scatter(1, brood.gene[:, None], velocity)
        return x + velocity

    def _leader(self, state: State, brood: Brood, random: Generator) -> RowIndex:
        source = brood.source.unsqueeze(1)
        positions = distinct(state.size.clamp(max=self.elites).index_select(0, brood.source), 2, random, len(brood))
        ordered = torch.stack([positions.amin(1), positions.amax(1)], 1)
        pair = state.member(source, state.order.take(state.member(source, ordered)))

        has_angle = (state.feasible & (state.space.n_obj > 1).unsqueeze(1)).flatten()
        points = ((state.f - state.ideal.unsqueeze(1)).double() / state.scale.unsqueeze(1)).flatten(0, 1)
        directions = unit_vectors(points.masked_fill_(~has_angle.unsqueeze(1), 0))
        apart = (lookup(directions, pair) - lookup(directions, brood.parent).unsqueeze(1)).square().sum(2)
        comparable = has_angle.take(brood.parent) & has_angle.take(pair).all(1)
        return torch.where(comparable & (apart[:, 1] < apart[:, 0]), pair[:, 1], pair[:, 0])
