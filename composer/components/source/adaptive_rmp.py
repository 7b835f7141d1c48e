from dataclasses import dataclass

import torch
from torch import Generator

from composer import Brood, Outcome, Source, State
from composer.engine import HasOwnTraits
from composer.engine.brood import ATTEMPTS
from composer.kernels.indexing import lookup, sum_by
from composer.kernels.shapes import RowMask
from composer.toolbox import Checked, Rate, bernoulli


@dataclass(kw_only=True)
class AdaptiveRmp(Checked, HasOwnTraits, Source):
    """Gives each member its own probability of transfer, and resets it after each pass over its genes by what paid.

    CT-EMT-MOES (Xu et al., 2022), equation 4 and Algorithm 3. Let srh and sre be the successes of a pass with and
    without transfer, over the number of genes. After a pass without any transfer, rmp rises by 1 - sre. Otherwise it
    rises by srh if srh > sre, and else falls by 1 - srh, but not below 0.

    Args:
        rate: the first rmp, and the most to which successful transfers can raise it.
    """

    papers = ("xu2022ctemtmoes",)

    rate: Rate = 0.5

    def start(self, state: State, random: Generator) -> None:
        rmp = state.members.new_full((len(state.members),), self.rate)
        counts = {name: torch.zeros_like(rmp) for name in ("transfers", "transfer_wins", "own_wins")}
        self.declare(state, rmp=rmp, **counts)

    def choose(self, state: State, brood: Brood, random: Generator) -> Brood:
        transfers = bernoulli(self.trait(state, "rmp").index_select(0, brood.parent), random, len(brood))
        return brood.replace(source=state.space.other_group(brood.group, random).where(transfers, brood.group))

    def observe(self, state: State, brood: Brood, outcome: Outcome, random: Generator) -> None:
        rmp = self.trait(state, "rmp")

        def per_member(rows: RowMask) -> torch.Tensor:
            """How many of these children each member had. One that has just been born counts its parent's."""
            return lookup(sum_by(brood.parent, rows.to(rmp.dtype), len(outcome.before.members)), outcome.ancestor)

        transfers = self.trait(state, "transfers") + per_member(brood.transfers)
        transfer_wins = self.trait(state, "transfer_wins") + per_member(brood.transfers & outcome.accepted)
        own_wins = self.trait(state, "own_wins") + per_member(~brood.transfers & outcome.accepted)

        dim = state.space.dim.unsqueeze(1).expand(-1, state.places).flatten()
        if brood.last_gene is None:
            going_on = state.step % dim != 0
        else:
            going_on = per_member(brood.last_gene & (outcome.accepted | (brood.attempt == ATTEMPTS - 1))) == 0

        srh, sre = (transfer_wins / dim).clamp(max=1), (own_wins / dim).clamp(max=1)
        rewarded, penalised = (rmp + srh).clamp(max=self.rate), (rmp + srh - 1).clamp(min=0)
        renewed = torch.where(transfers == 0, rmp + 1 - sre, torch.where(srh > sre, rewarded, penalised))
        self.update(
            state,
            rmp=rmp.where(going_on, renewed),
            transfers=transfers * going_on,
            transfer_wins=transfer_wins * going_on,
            own_wins=own_wins * going_on,
        )
