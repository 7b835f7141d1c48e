from dataclasses import dataclass, replace

import torch
from torch import Generator

from composer import Brood, Children, Selection, State, Survivors
from composer.kernels.decomposition import mates_and_pools
from composer.kernels.niching import nearest_points
from composer.kernels.sampling import uniform
from composer.toolbox import Checked, Rate, Share, Wrapper, share_of


@dataclass(kw_only=True)
class NearMates(Checked, Wrapper, Selection):
    """Lets `inner` choose the survivors, and draws a child's mates from near its parent, to fill the gaps of a front.

    The neighbours are the nearest members by objectives that are scaled to their range. A transfer mates in the whole
    source.

    To fill a gap is worth as much as to advance. So every child that survives has the gain 1, and no place counts as
    improved, under which `transfer_potential` lets all members breed.

    Args:
        inner: the selection of the survivors. It must keep all places filled.
        neighbours: the size of a neighbourhood, as a share of the population.
        locality: the probability that a child's mates are its parent's neighbours.
    """

    inner: Selection
    neighbours: Share = 0.1
    locality: Rate = 0.9

    def choose_mates(self, state: State, brood: Brood, count: int, random: Generator) -> Brood:
        least = state.f.amin(1, keepdim=True)
        reach = state.worst.unsqueeze(1) - least
        points = (state.f - least) / reach.where(reach > 0, 1)
        near = nearest_points(points, share_of(self.neighbours, state.places - 1, least=3)).flatten(0, 1)
        draws = uniform(random, len(brood), count + 1, dtype=torch.float32)
        mates, _ = mates_and_pools(
            draws, brood.parent, brood.source, brood.transfers, near, state.places, self.locality
        )
        return self.inner.choose_mates(state, brood, count, random).replace(mates=mates)

    def survive(self, state: State, brood: Brood, children: Children, size: int, random: Generator) -> Survivors:
        survivors = self.inner.survive(state, brood, children, size, random)
        nothing = state.f.new_zeros(survivors.origin.shape)
        return replace(survivors, gain=torch.ones_like(survivors.gain), improvement=nothing)
