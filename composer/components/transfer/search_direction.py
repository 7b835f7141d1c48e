from dataclasses import dataclass, field

from pydantic import InstanceOf
from torch import Generator

from composer import Brood, Operator, State
from composer.components.directions import Directions
from composer.kernels.indexing import lookup
from composer.kernels.sampling import uniform
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, NonNegative


@dataclass(kw_only=True)
class SearchDirection(Checked, Operator):
    """Moves the parent by a step of its own length, in the direction in which its mate has been moving.

    The transfer of MTEA/D-TSD (Li, Gong and Gu, 2024): x + `reach` U |v_parent| v_mate / |v_mate|, with one uniform U
    for all genes. Where either has not moved yet, there is no step.

    Args:
        reach: the longest step, as a multiple of the length of the parent's own direction.
        directions: what records the members' directions v.
    """

    papers = ("li2024tsd",)

    reach: NonNegative = 2.0
    directions: InstanceOf[Directions] = field(default_factory=Directions)

    mates = 1

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        assert brood.mates is not None
        directions = self.directions.of(state)
        own, lent = lookup(directions, brood.parent), lookup(directions, brood.mates[:, 0])
        length = self.reach * uniform(random, len(brood), 1, dtype=own.dtype) * own.norm(dim=1, keepdim=True)
        heading = (lent / lent.norm(dim=1, keepdim=True)).nan_to_num(0, 0, 0)
        return brood.whole().parent_genes(state) + length * heading
