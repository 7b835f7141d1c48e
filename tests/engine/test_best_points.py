"""What a search keeps beside its population: the best points seen, and every constraint value."""

import io

import moocore
import numpy as np
import pytest
import torch

from composer.engine import Selection, Survivors
from composer.kernels.indexing import indices
from tests.support import algorithm, bowl, start


class Generational(Selection):
    """Children replace all members, so the best point is often lost."""

    def survive(self, state, brood, children, size, random):
        origin = len(state.members) + indices(len(brood), brood.group).view(state.space.groups, -1)
        return Survivors(origin=origin, gain=torch.zeros(len(brood), dtype=torch.float64))


def drive(search, task, steps, seen):
    """One task with g = (x1 - 1, -x2) and h = x3, of which only g decides what is feasible."""
    for _ in range(steps):
        x = search.ask().x
        f, g = task.evaluate(x), torch.stack([x[:, 0] - 1, -x[:, 1]], 1)
        seen.append(f[(g <= 0).all(1)].numpy())
        search.tell(f, g.clamp(min=0).sum(1), g, x[:, 2:3])


@pytest.mark.parametrize("n_obj", [1, 2, 3])
def test_the_best_points_are_those_that_no_feasible_point_seen_dominates(n_obj):
    task, seen = bowl(6, n_obj), []
    built = algorithm("ga", selection=Generational(), variation="none")
    search = start(built, [task], runs=1, pop_size=60, budget=420, keep_best=True)
    drive(search, task, 7, seen)
    expected = np.unique(moocore.filter_dominated(np.concatenate(seen)), axis=0) if n_obj > 1 else None
    best = search.best()
    f, x = best.f[0, 0, : best.size[0, 0]], best.x[0, 0, : best.size[0, 0]]
    np.testing.assert_array_equal(np.unique(f, axis=0), expected if n_obj > 1 else [np.concatenate(seen).min(0)])
    np.testing.assert_allclose(task.evaluate(x), f)


def test_a_front_that_outgrows_the_population_keeps_its_ends():
    task, seen = bowl(3, 2, centre=0.3), []
    search = start("nsga2", [task], runs=1, pop_size=6, budget=600, keep_best=True)
    drive(search, task, 100, seen)
    best = search.best()
    assert best.size.item() == 6
    np.testing.assert_array_equal(best.f[0, 0].min(0), np.concatenate(seen).min(0))


@pytest.mark.parametrize("algo", ["nsga2", "moead", "sm_mfea"])
def test_members_keep_each_constraint_value_with_its_sign_also_through_a_checkpoint(algo):
    task = bowl(4, 2)
    search = start(algo, [task], budget=500, keep_best=True)
    drive(search, task, 3, [])
    torch.save(search.state_dict(), file := io.BytesIO())
    restored = start(algo, [task], budget=500, keep_best=True)
    restored.load_state_dict(torch.load(io.BytesIO(file.getvalue())))
    for each in (search, restored):
        drive(each, task, 2, [])
    np.testing.assert_equal(restored.best(), search.best())
    for x, _, _, size, g, h in (restored.solutions(), restored.best()):
        living = np.arange(x.shape[2]) < size[..., None]
        np.testing.assert_allclose(g[living], np.stack([x[..., 0] - 1, -x[..., 1]], -1)[living])
        np.testing.assert_allclose(h[living], x[living][:, 2:3])
