from dataclasses import dataclass

import torch
from torch import Generator

from composer.components.parameters import Checked, Rate
from composer.engine import Brood, Outcome, Source, State
from composer.engine.brood import ATTEMPTS
from composer.kernels.indexing import sum_by
from composer.kernels.sampling import chance
from composer.kernels.shapes import RowMask


@dataclass(kw_only=True)
class AdaptiveRmp(Checked, Source):
    """Each member has its own chance of transfer, reset after each of its sweeps from what succeeded in it.

    CT-EMT-MOES (Xu et al.). `rate` is the first chance, and the most that success can raise it to.
    """

    rate: Rate = 0.5

    def start(self, state: State, random: Generator) -> None:
        self.rmp = state.members.new_full((len(state.members),), self.rate)
        self.transfers, self.transfer_wins, self.own_wins = (torch.zeros_like(self.rmp) for _ in range(3))

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        transfers = chance(self.rmp.index_select(0, brood.parent), random, len(brood))
        return brood.replace(source=state.space.other_group(brood.group, random).where(transfers, brood.group))

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        def per_member(rows: RowMask) -> torch.Tensor:
            return sum_by(brood.parent, rows.to(self.rmp.dtype), len(self.rmp))

        transfers = self.transfers + per_member(brood.transfers)
        transfer_wins = self.transfer_wins + per_member(brood.transfers & outcome.accepted)
        own_wins = self.own_wins + per_member(~brood.transfers & outcome.accepted)

        dim = state.space.dim.unsqueeze(1).expand(-1, outcome.before.places).flatten()
        if brood.last_gene is None:
            going_on = state.step % dim != 0
        else:
            going_on = per_member(brood.last_gene & (outcome.accepted | (brood.attempt == ATTEMPTS - 1))) == 0

        by_transfer, by_own = (transfer_wins / dim).clamp_(max=1), (own_wins / dim).clamp_(max=1)
        raised = self.rmp + by_transfer
        renewed = torch.where(by_transfer > by_own, raised.clamp(max=self.rate), (raised - 1).clamp_(min=0))
        renewed = torch.where(transfers == 0, self.rmp + 1 - by_own, renewed)

        self.rmp = outcome.carry(self.rmp.where(going_on, renewed))
        self.transfers = outcome.carry(transfers * going_on)
        self.transfer_wins = outcome.carry(transfer_wins * going_on)
        self.own_wins = outcome.carry(own_wins * going_on)
