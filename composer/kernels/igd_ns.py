"""The indicator IGD-NS of AR-MOEA (Tian, Cheng, Zhang, Cheng and Jin, 2018), for many groups at once.

A reference point lies on its ray, at the foot of the point that is nearest to that ray. A point *contributes* if it
is the nearest to some reference point. IGD-NS sums each reference point's distance to its nearest point, and each
point's distance to its nearest reference point if it does not contribute.

Every kernel takes points[groups, places, objectives] in float64, which of them are `present`, unit
rays[groups, rays, objectives], and which of those are `valid`. A group with a point needs a valid ray.
"""

import torch
from torch import Tensor

from composer.kernels.indexing import indices
from composer.kernels.routes import has_loop, in_chunks
from composer.kernels.shapes import GroupCounts, GroupObjectives, PlaceMask, PlaceValues


@has_loop
def contributors(points: GroupObjectives, present: PlaceMask, rays: Tensor, valid: Tensor) -> tuple[PlaceMask, Tensor]:
    """The points that contribute, and the rays whose reference point is the nearest to one of these."""

    def find(points: GroupObjectives, present: PlaceMask, rays: Tensor, valid: Tensor) -> Tensor:
        distances = _distances(points, present, rays, valid)
        contributing = _marked(distances.argmin(1), valid, points.shape[1]) & present
        return torch.cat([contributing, _marked(distances.argmin(2), contributing, rays.shape[1])], 1)

    found = in_chunks(find, points, present, rays, valid, cost=points.shape[1] * rays.shape[1])
    return found[:, : points.shape[1]], found[:, points.shape[1] :]


@has_loop
def removal_losses(points: GroupObjectives, present: PlaceMask, rays: Tensor, valid: Tensor) -> PlaceValues:
    """By how much IGD-NS would rise without each point. It is infinite for a lone point and for an absent one."""

    def losses(points: GroupObjectives, present: PlaceMask, rays: Tensor, valid: Tensor) -> PlaceValues:
        return _losses(_distances(points, present, rays, valid), present, valid)

    return in_chunks(losses, points, present, rays, valid, cost=points.shape[1] * rays.shape[1])


@has_loop
def remove_least_useful(
    points: GroupObjectives, present: PlaceMask, rays: Tensor, valid: Tensor, count: GroupCounts
) -> PlaceMask:
    """Remove the point without which IGD-NS is least, until `count` are left. The reference points do not move."""

    def remove(points: GroupObjectives, present: PlaceMask, rays: Tensor, valid: Tensor, count: Tensor) -> PlaceMask:
        distances, excess = _distances(points, present, rays, valid), (present.sum(1) - count).unsqueeze(1)
        for done in range(int(excess.max())):
            victim = _losses(distances, present, valid).argmin(1, keepdim=True)
            removed = (indices(points.shape[1], points) == victim) & (excess > done)
            present = present & ~removed
            distances.masked_fill_(removed.unsqueeze(2), torch.inf)
        return present

    return in_chunks(remove, points, present, rays, valid, count, cost=points.shape[1] * rays.shape[1])


def _distances(points: GroupObjectives, present: PlaceMask, rays: Tensor, valid: Tensor) -> Tensor:
    """From each point to each reference point, as [groups, places, rays]; infinite where either is missing."""
    pairs = list(zip(points.unsqueeze(2).unbind(3), rays.unsqueeze(1).unbind(3), strict=True))
    foot = torch.zeros_like(present.unsqueeze(2) & valid.unsqueeze(1), dtype=points.dtype)
    for point, ray in pairs:
        foot += point * ray

    def squares(length: Tensor) -> Tensor:
        """From each point to where each ray has this length."""
        total = torch.zeros_like(foot)
        for point, ray in pairs:
            total += (point - length * ray).square_()
        return total.masked_fill_(~(present.unsqueeze(2) & valid.unsqueeze(1)), torch.inf)

    return squares(foot.gather(1, squares(foot).argmin(1, keepdim=True))).sqrt_()


def _losses(distances: Tensor, present: PlaceMask, valid: Tensor) -> PlaceValues:
    places = indices(distances.shape[1], distances).unsqueeze(1)
    least, nearest = distances.min(1, keepdim=True)
    serves = (places == nearest) & valid.unsqueeze(1)
    second_least, second = distances.masked_fill(serves, torch.inf).min(1)
    contributing, own = serves.any(2), distances.amin(2)

    # Without its nearest point a reference point falls to the second, whose own distance then no longer counts.
    # A point may be the second of several reference points that have the same nearest, and that counts once.
    pair = (nearest.squeeze(1) * len(places) + second).masked_fill_(~valid, -1)
    repeated = (pair.unsqueeze(2) == pair.unsqueeze(1)).tril(-1).any(2)
    relief = own.gather(1, second).masked_fill_(repeated | contributing.gather(1, second), 0)
    change = (second_least - least.squeeze(1) - relief).unsqueeze(1)
    losses = change.where(serves, 0).sum(2).where(contributing, -own)
    return losses.masked_fill_(~present | (present.sum(1, keepdim=True) < 2), torch.inf)


def _marked(index: Tensor, mask: Tensor, width: int) -> Tensor:
    """Which of `width` columns each row of `index` names where `mask` holds."""
    return mask.new_zeros(len(mask), width + 1).scatter_(1, index.masked_fill(~mask, width), True)[:, :width]
