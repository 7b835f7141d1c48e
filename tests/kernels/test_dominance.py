import numpy as np
import pytest
import torch
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from composer.kernels import dominance, niching
from tests.support import generator


@pytest.mark.parametrize("objectives", [1, 2, 3, 6])
@pytest.mark.parametrize("places", [8, 70])
def test_ranks_equal_pymoos_also_with_ties(objectives, places):
    f = np.random.default_rng(0).integers(7, size=(5, places, objectives)).astype(float)
    expected = [NonDominatedSorting().do(points, return_rank=True)[1] for points in f]
    assert np.array_equal(dominance.pareto_rank(torch.tensor(f)), expected)


@pytest.mark.parametrize("objectives", [2, 4])
def test_crowding_equals_pymoos_on_every_front(objectives):
    f = torch.rand(3, 60, objectives, dtype=torch.float64, generator=generator())
    rank = dominance.pareto_rank(f)
    for points, fronts, distance in zip(f, rank, dominance.crowding_distance(f, rank), strict=True):
        for front in (fronts == number for number in fronts.unique() if (fronts == number).sum() > 1):
            assert np.allclose(distance[front], objectives * calc_crowding_distance(points[front].numpy()))


def test_a_padded_objective_changes_no_order():
    f = torch.rand(3, 40, 2, dtype=torch.float64, generator=generator())
    assert torch.equal(dominance.fitness_order(f), dominance.fitness_order(torch.cat([f, 0 * f], 2)))


def test_only_later_copies_are_repeats():
    f = torch.tensor([[[1.0, 2], [1, 3], [1, 2], [0, 3], [1, 3]]])
    assert dominance.repeats(f).tolist() == [[False, False, True, False, True]]


def test_truncation_equals_deleting_the_lexicographically_closest_in_a_loop():
    f = torch.rand(4, 30, 2, dtype=torch.float64, generator=generator())
    kept = torch.rand(4, 30, generator=generator(1)) < torch.tensor([[0.2], [0.6], [0.9], [1.0]])
    for points, before, after in zip(
        f.numpy(), kept, niching.truncate(niching.squared_distances(f), kept, 12), strict=True
    ):
        left = list(np.flatnonzero(before))
        while len(left) > 12:
            left.remove(min(left, key=lambda i: sorted(np.linalg.norm(points[left] - points[i], axis=1))))
        assert list(np.flatnonzero(after)) == left


def test_intercepts_are_those_of_the_plane_through_the_extremes():
    f = torch.tensor([[[2.0, 0, 0], [0, 4, 0], [0.5, 1, 4], [1, 1, 6]]], dtype=torch.float64)
    found = niching.intercepts(f, torch.ones(1, 4, dtype=torch.bool), torch.ones(1, 3, dtype=torch.bool))
    assert np.allclose(found, [[2, 4, 8]])


def test_an_empty_niche_takes_its_nearest_point_before_a_filled_niche_takes_any():
    niche, distance = torch.tensor([[0, 0, 1, 1, 1]]), torch.tensor([[0.5, 0.1, 0.3, 0.2, 0.4]])
    kept = torch.tensor([[True, False, False, False, False]])
    turn = niching.niche_turns(niche, distance, kept, ~kept, 2, generator())[0].tolist()
    assert (turn[1], turn[3], sorted([turn[2], turn[4]])) == (1, 0, [1, 2])
