from dataclasses import replace

import numpy as np
import pytest
import torch

import composer
from composer import Task
from composer.jobs.scoring import summary


class Some(composer.Source):
    def choose(self, state, brood, random):
        return brood.take((torch.rand(len(brood), generator=random) < 0.6).nonzero()[:, 0])


def test_a_run_is_scored_when_its_own_spending_first_reaches_a_point():
    """Against a plain loop. The source drops children at random, so the runs of a block spend at unequal rates."""
    tasks = [Task(lambda x, c=c: ((x - c) ** 2).sum(1), [-4] * 5, [4] * 5) for c in (1, 2)]
    optimizer = composer.Optimizer(tasks, algo="ga", source=Some(), budget=103, pop_size=20, runs=4, history_points=10)
    points, expected, uneven = [20, 30, 41, 51, 61, 72, 82, 92, 103], [[] for _ in range(4)], False
    while not optimizer.done:
        optimizer.tell([task.fn(x) for task, x in zip(tasks, optimizer.ask(), strict=True)])
        now = optimizer.result()
        spent = now.scores["evaluations"].sum(axis=1)
        uneven |= len(set(spent)) > 1
        for run, scores in enumerate(expected):
            while len(scores) < len(points) and spent[run] >= 2 * points[len(scores)]:
                scores.append([now.population(task, run).f.min() for task in (0, 1)])
    result = optimizer.result()
    assert uneven and result.history.evaluations.tolist() == points
    np.testing.assert_array_equal(result.history.scores["best"], expected)
    np.testing.assert_array_equal(result.transfers.made[:, -1].sum(axis=2), result.scores["evaluations"] - 20)
    assert not result.transfers.made[:, 0].any() and (result.transfers.accepted <= result.transfers.made).all()


def test_the_transfer_history_stays_small_with_fifty_tasks():
    tasks = [Task(lambda x: x.sum(1), [0], [1])] * 50
    result = composer.minimize(tasks, algo="mfea", budget=200, pop_size=4)
    assert len(result.history.evaluations) == 50 and result.transfers.made.shape == (1, 11, 50, 50)
    assert result.transfers.evaluations[[0, -1]].tolist() == [4, 200]


def test_hypervolume_in_many_objectives_is_taken_only_at_the_end():
    result = composer.minimize(Task(lambda x: x, [0] * 5, [1] * 5, 5), budget=40, pop_size=10)
    assert result.scores["hv"][0, 0] > 0 and not result.history.scores


def test_a_known_front_always_adds_igd():
    task = Task(lambda x: np.c_[x[:, 0], 1 - x[:, 0]], [0], [1], 2, front=[[0, 1], [1, 0]])
    assert list(composer.minimize(task, budget=20, metrics=["hv"]).scores) == ["hv", "igd", "igd_rss", "evaluations"]


@pytest.fixture(scope="module")
def summed_up():
    result = composer.minimize([Task(lambda x: x.sum(1), [0], [1])] * 3, budget=8)
    return lambda metric, *values: summary([replace(result, scores={metric: np.array([values], dtype=float)})])


def test_the_summary_is_a_geometric_mean_in_which_lower_is_better(summed_up):
    assert summed_up("igd", 1e-4, 1e-2, 1) == pytest.approx(1e-2)
    assert summed_up("hv", 0.25, 0.5, 1) == pytest.approx(-0.5)
    assert summed_up("best", 0, 0, 0) == 0 and summed_up("best", 0, 1, 1) > 0
    assert summed_up("igd", np.inf, 0, 1) == np.inf


def test_improving_any_task_lowers_the_summary(summed_up):
    ladder = [-1e6, -1, -1e-9, 0, 1e-9, 1, 1e6]
    for others in np.random.default_rng(0).choice(ladder, (20, 2)):
        assert (np.diff([summed_up("best", value, *others) for value in ladder]) > 0).all()
