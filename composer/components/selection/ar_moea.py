from dataclasses import dataclass
from typing import NamedTuple

import torch
from torch import Generator, Tensor

from composer import State, Survivors
from composer.components.selection.fronts import (
    Cut,
    chosen_first,
    is_feasible,
    least_of,
    reference_directions,
)
from composer.components.selection.ranking import Ranking
from composer.engine import Sizes
from composer.kernels import costs
from composer.kernels.dominance import nondominated, order_by_front, repeats
from composer.kernels.igd_ns import contributors, removal_losses, remove_least_useful
from composer.kernels.indexing import stable_order
from composer.kernels.picking import farthest_first, unit_vectors
from composer.kernels.shapes import GroupObjectives, PlaceIndex, PlaceMask

ARCHIVE_PER_REFERENCE = 3
# Shifted objectives are raised to this, so that every point has a direction. A smaller range counts as none.
TINY = 1e-6


class References(NamedTuple):
    """Unit rays [groups, rays, objectives] from the least values seen, and which of them each group has."""

    rays: Tensor
    valid: Tensor


@dataclass(kw_only=True)
class AdaptiveReferences(Ranking):
    """Keeps whole fronts, and thins the last one by the indicator IGD-NS, whose reference points follow the front.

    AR-MOEA (Tian, Cheng, Zhang, Cheng and Jin, 2018); `kernels.igd_ns` defines the indicator. The front that does not
    fit loses, again and again, the point that IGD-NS misses least. The reference points are those of a simplex lattice
    that lie near an archive of non-dominated objective vectors, filled up from that archive. For the tournaments, the
    survivors stand in the order of how much IGD-NS would miss them.

    Args:
        parents: whether parents win a binary `tournament`, are drawn at random (`uniform`), or take turns (`each`).
    """

    papers = ("tian2018armoea",)

    def bytes_needed(self, sizes: Sizes) -> int:
        """A dozen copies of the archive with the children beside it, and one group's table of pairs."""
        candidates = (ARCHIVE_PER_REFERENCE + 2) * sizes.pop_size
        return 8 * (12 * sizes.groups * candidates * sizes.objectives + 3 * candidates**2)

    def start(self, state: State, random: Generator) -> None:
        self.least = least_of(state.f, state.feasible)
        first = _renew(state, state.space.group, state.f, self.least, state.places)[0]
        self.archive = first.new_full(
            (len(first), ARCHIVE_PER_REFERENCE * state.space.pop_size, first.shape[2]), costs.empty(first.dtype)
        )
        self.archive[:, : first.shape[1]] = first

    def arrange(self, state: State) -> Survivors:
        groups, f, least = state.space.group, state.f, least_of(state.f, state.feasible)
        references = _renew(state, groups, f, least, state.places)[1]
        order = _by_usefulness(state, groups, f, _shifted(state, groups, f, least), references)
        return Survivors(origin=state.member(groups.unsqueeze(1), order), gain=state.f.new_empty(0), best_first=True)

    def order(self, state: State, f: GroupObjectives, groups: Tensor, size: int, random: Generator) -> PlaceIndex:
        cut = Cut(f, size)
        least = torch.minimum(self.least[groups], least_of(f, cut.feasible))
        candidates = torch.cat([self.archive[groups], f[:, state.places :]], 1)
        archive, references = _renew(state, groups, candidates, least, size)
        self.least = self.least.index_copy(0, groups, least)
        self.archive = self.archive.index_copy(0, groups, archive[:, : self.archive.shape[1]])

        points = _shifted(state, groups, f, least)
        chosen = cut.kept | remove_least_useful(points, cut.waiting, *references, size - cut.kept.sum(1))
        order = chosen_first(stable_order(cut.rank.double()), chosen)
        survivors = order[:, :size]
        standing = _by_usefulness(state, groups, _take(f, survivors), _take(points, survivors), references)
        return torch.cat([survivors.gather(1, standing), order[:, size:]], 1)


def _renew(
    state: State, groups: Tensor, candidates: GroupObjectives, least: Tensor, size: int
) -> tuple[GroupObjectives, References]:
    """The new archive, with its members first and the cost of an empty place after them, and the reference points."""
    space, scale = state.space, state.scale[groups].unsqueeze(1)
    lattice = reference_directions(space.task_objectives, size, candidates.device, torch.float64)[space.task[groups]]
    in_lattice = lattice.any(2)
    count = in_lattice.sum(1)
    span = (state.worst[groups].unsqueeze(1) - least).double() / scale
    stretched = unit_vectors(lattice * span.where(span >= TINY, 1))

    present = is_feasible(candidates) & nondominated(candidates) & ~repeats(candidates)
    points = _shifted(state, groups, candidates, least)
    directions = unit_vectors(points)
    contributing, used = contributors(points, present, stretched, in_lattice)
    archived = farthest_first(directions, contributing, present, ARCHIVE_PER_REFERENCE * count)

    # One point says nothing of the front's shape, so until there are two the whole lattice serves.
    adapts = present.sum(1, keepdim=True) > 1
    rays = torch.cat([stretched.where(adapts.unsqueeze(2), lattice), directions], 1)
    from_lattice = torch.cat([used.where(adapts, in_lattice), torch.zeros_like(archived)], 1)
    valid = farthest_first(rays, from_lattice, torch.cat([torch.zeros_like(used), archived], 1), count)
    first = _marked_first(valid)[:, :size]
    archive = candidates.masked_fill(~archived.unsqueeze(2), costs.empty(candidates.dtype))
    return _take(archive, _marked_first(archived)), References(_take(rays, first), valid.gather(1, first))


def _by_usefulness(
    state: State, groups: Tensor, f: GroupObjectives, points: GroupObjectives, references: References
) -> PlaceIndex:
    """Feasible members by falling loss in IGD-NS, and then the others. With one objective, all go by their cost."""
    measured = is_feasible(f) & (state.space.n_obj[groups] > 1).unsqueeze(1)
    losses = removal_losses(points, measured, *references)
    return order_by_front((~measured).long(), torch.where(measured, -losses, f[..., 0].double()))


def _shifted(state: State, groups: Tensor, f: GroupObjectives, least: Tensor) -> GroupObjectives:
    """Feasible points as seen from the least values, in float64. An objective that a task lacks stays 0."""
    points = ((f.double() - least) / state.scale[groups].unsqueeze(1)).masked_fill_(~is_feasible(f).unsqueeze(2), 0)
    return points.clamp_(TINY, 1e100) * state.space.real_objectives[groups].unsqueeze(1)


def _marked_first(mask: PlaceMask) -> PlaceIndex:
    return stable_order((~mask).double())


def _take(values: GroupObjectives, places: PlaceIndex) -> GroupObjectives:
    return values.gather(1, places.unsqueeze(2).expand(-1, -1, values.shape[2]))
