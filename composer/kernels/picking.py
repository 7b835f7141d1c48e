"""Choosing well-spread points one at a time, in many groups at once. Of equal candidates, the first is taken.

Angles are compared through the squared distance between unit vectors, which rises with the angle and, unlike the
cosine, keeps its digits where the angle is small. On CUDA each kernel waits once, for its number of rounds.
"""

import torch
from torch import Tensor

from composer.kernels.indexing import indices
from composer.kernels.niching import squared_distances, truncate
from composer.kernels.routes import has_loop, in_chunks
from composer.kernels.shapes import GroupCounts, GroupObjectives, PlaceIndex, PlaceMask, PlaceValues


def unit_vectors(points: Tensor) -> Tensor:
    """Each point over its length, along the last dimension. The origin stays where it is."""
    length = points.square().sum(-1, keepdim=True).sqrt_()
    return points / length.masked_fill_(length == 0, 1)


@has_loop
def farthest_first(points: GroupObjectives, chosen: PlaceMask, waiting: PlaceMask, count: GroupCounts) -> PlaceMask:
    """Add the waiting point that is farthest from the chosen ones, until `count` are chosen or none is waiting."""

    def pick(points: GroupObjectives, chosen: PlaceMask, waiting: PlaceMask, count: GroupCounts) -> PlaceMask:
        gap = _gaps(squared_distances(points), chosen)
        waiting = waiting & ~chosen
        wanted = torch.minimum(count - chosen.sum(1), waiting.sum(1)).unsqueeze(1)
        for done in range(int(wanted.max())):
            farthest = gap.masked_fill(~waiting, -1).argmax(1, keepdim=True)
            added = _only(farthest, waiting) & (wanted > done)
            chosen, waiting = chosen | added, waiting & ~added
            gap = torch.minimum(gap, _from(points, farthest))
        return chosen

    return in_chunks(pick, points, chosen, waiting, count, cost=points.shape[1] ** 2)


@has_loop
def widest_angle_first(
    directions: GroupObjectives, cost: PlaceValues, chosen: PlaceMask, counted: PlaceMask, size: int, close: float
) -> PlaceMask:
    """VaEA's loop, which chooses among the `counted` points until it has `size` of them.

    Each round adds the point that is farthest from the chosen ones. It then takes the closest pair of a waiting and a
    chosen point, and exchanges them if their squared distance is below `close` and the waiting one costs less.
    """

    def pick(directions: GroupObjectives, cost: PlaceValues, chosen: PlaceMask, counted: PlaceMask) -> PlaceMask:
        distances = squared_distances(directions)
        wanted = (counted.sum(1).clamp_(max=size) - chosen.sum(1)).unsqueeze(1)
        for done in range(int(wanted.max())):
            farthest = _gaps(distances, chosen).masked_fill_(chosen | ~counted, -1).argmax(1, keepdim=True)
            chosen = chosen | (_only(farthest, chosen) & (wanted > done))
            gap, rival = _gaps(distances, chosen).masked_fill_(chosen | ~counted, torch.inf).min(1, keepdim=True)
            holder = _from(directions, rival).masked_fill_(~chosen, torch.inf).argmin(1, keepdim=True)
            exchanged = (wanted > done) & (gap < close) & (cost.gather(1, rival) < cost.gather(1, holder))
            chosen = chosen ^ (exchanged & (_only(rival, chosen) | _only(holder, chosen)))
        return chosen

    return in_chunks(pick, directions, cost, chosen, counted, cost=directions.shape[1] ** 2)


@has_loop
def pivot_turns(
    points: GroupObjectives, directions: GroupObjectives, rank: PlaceIndex, first: PlaceMask, wanted: GroupCounts
) -> PlaceIndex:
    """DDEA's loop: the turn in which each point is picked, front by front, until `wanted` picks have been made.

    The pivot is the waiting point whose direction is farthest from those picked in its front. Of the waiting points
    that are at least as near to it as to any picked one, the best along the pivot's direction is picked. The `first`
    points have turn 0, and those that are never picked have the number of places.
    """
    places = points.shape[1]

    def pick(points: Tensor, directions: Tensor, rank: Tensor, first: Tensor, wanted: Tensor) -> PlaceIndex:
        distances = squared_distances(directions).masked_fill_(rank.unsqueeze(1) != rank.unsqueeze(2), torch.inf)
        gap, turn = _gaps(distances, first), (~first).long() * places
        for done in range(int(wanted.max())):
            front = rank.masked_fill(turn < places, places).amin(1, keepdim=True)
            waiting = (turn == places) & (rank == front)
            pivot = gap.masked_fill(~waiting, -1).argmax(1, keepdim=True)
            near = waiting & (_from(directions, pivot) <= gap)
            along = (points / _at(directions, pivot)).amax(2)
            best = along.masked_fill_(~near, torch.inf).argmin(1, keepdim=True)
            turn.masked_fill_(_only(best, turn) & (wanted.unsqueeze(1) > done), done + 1)
            gap = torch.minimum(gap, _from(directions, best)).where(waiting, gap)
        return turn

    return in_chunks(pick, points, directions, rank, first, wanted, cost=places**2)


@has_loop
def thin(points: GroupObjectives, kept: PlaceMask, waiting: PlaceMask, size: int) -> PlaceMask:
    """The `kept` points, and what `truncate` leaves of the waiting ones, among themselves, to make `size` in all."""

    def cut(points: GroupObjectives, kept: PlaceMask, waiting: PlaceMask) -> PlaceMask:
        distances = squared_distances(points).masked_fill_(~(waiting.unsqueeze(1) & waiting.unsqueeze(2)), torch.inf)
        return truncate(distances, kept | waiting, size)

    return in_chunks(cut, points, kept, waiting, cost=points.shape[1] ** 2)


def _gaps(distances: Tensor, chosen: PlaceMask) -> PlaceValues:
    """From each point to the nearest other one that is chosen."""
    return distances.masked_fill(~chosen.unsqueeze(1), torch.inf).amin(2)


def _at(points: GroupObjectives, place: PlaceIndex) -> GroupObjectives:
    return points.gather(1, place.unsqueeze(2).expand(-1, -1, points.shape[2]))


def _from(points: GroupObjectives, place: PlaceIndex) -> PlaceValues:
    """The squared distances from one place [groups, 1] of each group, rounded as `squared_distances` rounds them."""
    total = points.new_zeros(points.shape[:2])
    for gap in (points - _at(points, place)).permute(2, 0, 1).contiguous():
        total.addcmul_(gap, gap)
    return total


def _only(place: PlaceIndex, like: Tensor) -> PlaceMask:
    return indices(like.shape[1], like) == place
