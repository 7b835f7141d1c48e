"""The geometry of NSGA-III, SPEA2 and MaOES."""

import torch
from torch import Generator, Tensor

from composer.kernels.indexing import indices, true_indices, turn_within
from composer.kernels.routes import has_loop, in_chunks
from composer.kernels.sampling import uniform
from composer.kernels.shapes import GroupObjectives, PerObjective, PlaceIndex, PlaceMask, PlaceValues


def extension_distance(gap: Tensor, scale: Tensor, own_place: Tensor) -> Tensor:
    """The sum of each point's distances to the members, times the square of the smallest, as [points, rows].

    Args:
        gap: from the points to the members, [points, rows, objectives, places]. It is overwritten.
        scale: what each objective is divided by, [rows, objectives].
        own_place: the member that is left out, [rows].
    """
    distance = gap.div_(scale.unsqueeze(2)).square_().sum(2).sqrt_()
    left_out = own_place.view(1, -1, 1).expand(len(gap), -1, 1)
    total = distance.scatter_(2, left_out, 0).sum(2)
    return total * distance.scatter_(2, left_out, torch.inf).amin(2).square_()


def intercepts(f: GroupObjectives, counted: PlaceMask, real: Tensor) -> PerObjective:
    """Where the plane through the extreme points meets the axes, or the largest values if there is no such plane."""
    objectives = f.shape[2]
    largest = f.amax(1)
    if objectives == 1:
        return largest.where(largest > 0, 1)
    top, axis = f.topk(2, dim=2)
    off_axis = torch.where(axis[..., :1] == indices(objectives, f), top[..., 1:], top[..., :1])
    achievement = torch.maximum(f, off_axis * 1e6).masked_fill_(~counted.unsqueeze(2), torch.inf)
    extremes = f.gather(1, achievement.argmin(1).unsqueeze(2).expand(-1, -1, objectives))
    extremes = extremes.where(real.unsqueeze(2), torch.eye(objectives, dtype=f.dtype, device=f.device))
    plane, failed = torch.linalg.solve_ex(extremes, torch.ones_like(largest))
    crossing = plane.reciprocal()
    sound = (failed == 0) & (crossing.isfinite() & (crossing > 1e-6 * largest)).all(1)
    crossing = crossing.where(sound.unsqueeze(1), largest)
    return crossing.where(crossing > 0, 1)


def nearest_direction(f: GroupObjectives, directions: Tensor) -> tuple[PlaceIndex, PlaceValues]:
    """Each point's nearest unit direction, and its squared distance from that ray."""
    cost = f.shape[1] * directions.shape[1]
    niche = in_chunks(lambda points, rays: torch.bmm(points, rays.mT).argmax(2), f, directions, cost=cost)
    ray = directions.gather(1, niche.unsqueeze(2).expand_as(f))
    return niche, (f - (f * ray).sum(2, keepdim=True) * ray).square_().sum(2)


def niche_turns(
    niche: PlaceIndex, distance: PlaceValues, kept: PlaceMask, waiting: PlaceMask, niches: int, random: Generator
) -> PlaceIndex:
    """How many points each point's niche holds when its turn comes.

    Filling by rising turn equals NSGA-III's loop: an empty niche takes its nearest waiting point, others any.
    """
    groups = len(niche)
    nearest = distance.new_full((groups, niches), torch.inf)
    nearest.scatter_reduce_(1, niche, distance.masked_fill(~waiting, torch.inf).masked_fill_(kept, -1), "amin")
    queue = uniform(random, *niche.shape).masked_fill_(distance == nearest.gather(1, niche), -1)
    order = queue.masked_fill_(~waiting, 2).masked_fill_(kept, -2).argsort(stable=True)
    label = torch.add(niche.gather(1, order), indices(groups, niche).unsqueeze(1), alpha=niches)
    return torch.empty_like(order).scatter_(1, order, turn_within(label.flatten(), groups * niches).view_as(order))


def squared_distances(f: GroupObjectives) -> Tensor:
    """Between all points of each group, with infinity on the diagonal."""
    total = f.new_zeros(f.shape[0], f.shape[1], f.shape[1])
    for column in f.permute(2, 0, 1).contiguous():
        gap = column.unsqueeze(2) - column.unsqueeze(1)
        total.addcmul_(gap, gap)
    total.diagonal(dim1=1, dim2=2).fill_(torch.inf)
    return total


@has_loop
def truncate(distances: Tensor, kept: PlaceMask, size: int) -> PlaceMask:
    """Drop the most crowded of the `kept` points, one at a time, until each group has at most `size`.

    Of the closest pair, the one goes whose second neighbour is nearer. `distances[groups, points, points]` is symmetric
    and not negative, with infinity on the diagonal.
    """
    groups, places = kept.shape
    excess = kept.sum(1) - size
    rounds = int(excess.max())
    if rounds <= 0:
        return kept
    distances = distances.flatten(0, 1)
    barred = distances.new_zeros(groups, places).masked_fill_(~kept, torch.inf)
    first = indices(groups, kept) * places
    gap, neighbour = (distances.view(groups, places, places) + barred.unsqueeze(1)).min(2)
    for done in range(rounds):
        one = (gap + barred).argmin(1, keepdim=True)
        pair = torch.cat([one, neighbour.gather(1, one)], 1)
        rows = distances.index_select(0, (pair + first.unsqueeze(1)).flatten()).view(groups, 2, places)
        second = rows.add_(barred.unsqueeze(1)).scatter_(2, pair.flip(1).unsqueeze(2), torch.inf).amin(2)
        victim = pair.gather(1, second.argmin(1, keepdim=True))
        barred.scatter_(1, victim, barred.gather(1, victim).masked_fill_((excess > done).unsqueeze(1), torch.inf))
        stale = true_indices(neighbour == victim)
        renewed = distances.index_select(0, stale).add_(barred.index_select(0, stale // places)).min(1)
        gap.view(-1).index_copy_(0, stale, renewed.values)
        neighbour.view(-1).index_copy_(0, stale, renewed.indices)
    return barred == 0
