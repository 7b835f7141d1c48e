from dataclasses import dataclass
from typing import Annotated

from pydantic import Field
from torch import Generator

from composer import Brood, Operator, State
from composer.components.mating import mates_by_rank
from composer.kernels.shapes import Genes
from composer.toolbox import Checked, Wrapper


@dataclass(kw_only=True)
class RankedMates(Checked, Wrapper, Operator):
    """Breeds by `inner`, with mates that are the likelier the better they rank, in place of the selection's.

    The mating of rank-DE, as MTDE-MKTA (Li and Gong, 2025) has it. The mates differ from one another and from the
    parent.

    Args:
        inner: the operator that breeds.
        ranked: how many of the first mates are drawn with a probability proportional to N - rank, among N members. Any
            others are drawn uniformly.
    """

    papers = ("li2025mkta",)

    inner: Operator
    ranked: Annotated[int, Field(ge=0)] = 2

    mates = 0

    def breed(self, state: State, brood: Brood, random: Generator) -> Genes:
        mates = mates_by_rank(state, brood.source, brood.parent, max(self.inner.mates, 1), self.ranked, random)
        return self.inner.breed(state, brood.replace(mates=mates), random)
